"""Set up the runtime with the plugin's own code, and run the engine's tests on it, with no QGIS."""

import os
import subprocess
import sys

from allocus.algorithms.worker.install import install
from allocus.algorithms.worker.runtime import Runtime


class Console:
    """A feedback that prints."""

    setProgressText = pushInfo = pushWarning = staticmethod(print)

    def isCanceled(self):
        return False

    def setProgress(self, percent):
        pass


if __name__ == "__main__":
    runtime = Runtime.current()
    install(runtime, Console(), {})
    variables = {
        "PYTHONPATH": os.pathsep.join([str(runtime.packages), os.environ["PYTHONPATH"]]),
        "NUMBA_CACHE_DIR": str(runtime.cache / "numba"),
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUTF8": "1",
    }
    command = [
        sys.executable,
        "-S",
        "-m",
        "pytest",
        *(sys.argv[1:] or ["tests/engine", "tests/api", "-n", "2"]),
    ]
    sys.exit(subprocess.run(command, env={**os.environ, **variables}).returncode)
