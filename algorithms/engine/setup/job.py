"""The set-up job: do everything slow that a first run would otherwise do."""

from __future__ import annotations

import importlib

from ...fingerprints import ENGINE, kernel_files
from ...requests.setup import SetupRequest
from ...tables import Outcome
from ..core.run import Run

_PACKAGES = (
    "scipy.sparse",
    "shapely",
    "highspy",
    "pulp",
    "osmium",
    "osmnx",
    "psutil",
    "jinja2",
    "pyvrp",
)


def setup(run: Run, request: SetupRequest) -> Outcome:
    """Import every package and compile every kernel."""
    run.phase("Checking packages", 45, 55)
    for package in _PACKAGES:
        importlib.import_module(package)
    run.phase("Compiling the solvers", 55, 100)
    files = kernel_files()
    for done, path in enumerate(files):
        run.progress(done / len(files))
        module = ".".join(path.relative_to(ENGINE).with_suffix("").parts)
        importlib.import_module(f"..{module}", __package__)
    return Outcome()
