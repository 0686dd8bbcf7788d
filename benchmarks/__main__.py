"""Run the benchmarks: `make bench`, or `make bench ARGS="orlib porto"` for some of them."""

import os
import sys

from allocus.benchmarks import (
    city,
    districts,
    europe,
    faults,
    instances,
    market,
    median,
    models,
    refueling,
    robust,
    routes,
    scale,
    travel_times,
)

_FAMILIES = (
    travel_times,
    city,
    median,
    scale,
    robust,
    models,
    market,
    refueling,
    europe,
    districts,
    routes,
    faults,
)
SUITES = {name: suite for family in _FAMILIES for name, suite in family.SUITES.items()}

if not instances.DATA.is_dir():
    sys.exit("Skipped: ALLOCUS_DATA does not name the folder of public test data.")
unknown = set(sys.argv[1:]) - SUITES.keys()
if unknown:
    sys.exit(f"No such benchmark: {', '.join(unknown)}. Choose from {', '.join(SUITES)}.")
for name in sys.argv[1:] or SUITES:
    print(f"\n## {name}: {SUITES[name].__doc__}\n")
    SUITES[name]()
sys.stdout.flush()
# Python would free QGIS before the layers that the suites have cached.
os._exit(0)
