"""The script that the worker's Python runs: `launch.py [folder of packages]`."""

import importlib
import importlib.util
import os
import sys
from pathlib import Path

# Microsoft's C++ runtime, and one of the libraries of Python's own that OSGeo4W keeps elsewhere.
_LIBRARIES = ("vcruntime140_1.dll", "msvcp140.dll", "sqlite3.dll")


def runtime_folders(path: str) -> list[Path]:
    """Find the first folder on a PATH that holds each library that the worker needs.

    Windows Python does not look on the PATH for libraries. OSGeo4W adds its folders in a start-up
    script, which the worker skips to keep QGIS's packages out.
    """
    folders = [Path(each) for each in path.split(os.pathsep) if Path(each).is_absolute()]
    found = (
        next((f for f in folders if os.access(f / name, os.R_OK)), None) for name in _LIBRARIES
    )
    return list(dict.fromkeys(each for each in found if each is not None))


def main() -> None:
    """Import the plugin as `allocus`, whatever its folder is called, and serve one job."""
    here = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    if len(sys.argv) > 1:
        # The macOS wrapper adds QGIS's packages even under -S.
        own = [entry for entry in sys.path if not entry.endswith("-packages")]
        sys.path[:] = [sys.argv[1], *own]
        if sys.platform == "win32":
            for folder in runtime_folders(os.environ.get("PATH", "")):
                os.add_dll_directory(str(folder))
    spec = importlib.util.spec_from_file_location("allocus", here.parents[1] / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError("The plugin's folder is incomplete.")
    sys.modules["allocus"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["allocus"])
    importlib.import_module("allocus.algorithms.worker.child").serve()


if __name__ == "__main__":
    main()
