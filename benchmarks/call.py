"""Run one benchmark function: call.py MODULE:FUNCTION JSON_ARGUMENTS

The function prepares its input and returns the work to be timed, which returns a dictionary.
"""

import importlib
import json
import sys
import time

module, name = sys.argv[1].split(":")
work = getattr(importlib.import_module(f"allocus.benchmarks.{module}"), name)(
    *json.loads(sys.argv[2])
)
print("ready", flush=True)
start = time.perf_counter()
result = work()
print(json.dumps({"seconds": time.perf_counter() - start, **result}))
