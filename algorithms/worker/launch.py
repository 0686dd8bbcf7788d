"""The script that the worker's Python runs: `launch.py [folder of packages]`."""

import importlib
import importlib.util
import sys
from pathlib import Path


def main() -> None:
    """Import the plugin as `allocus`, whatever its folder is called, and serve one job."""
    here = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    if len(sys.argv) > 1:
        # The macOS wrapper adds QGIS's packages even under -S.
        own = [entry for entry in sys.path if not entry.endswith("-packages")]
        sys.path[:] = [sys.argv[1], *own]
    spec = importlib.util.spec_from_file_location("allocus", here.parents[1] / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError("The plugin's folder is incomplete.")
    sys.modules["allocus"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["allocus"])
    importlib.import_module("allocus.algorithms.worker.child").serve()


if __name__ == "__main__":
    main()
