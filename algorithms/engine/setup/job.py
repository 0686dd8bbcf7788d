"""The set-up job: do everything slow that a first run would otherwise do."""

from __future__ import annotations

import importlib
import itertools
from pathlib import Path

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
    """Import every package, and compile this worker's half of the kernels."""
    if request.is_second_half:
        run = Run()
    else:
        run.phase("Checking packages", 45, 55)
        for package in _PACKAGES:
            importlib.import_module(package)
    run.phase("Compiling the solvers", 55, 100)
    files = _halves(kernel_files())[request.is_second_half]
    for done, path in enumerate(files):
        run.progress(done / len(files))
        module = ".".join(path.relative_to(ENGINE).with_suffix("").parts)
        importlib.import_module(f"..{module}", __package__)
    return Outcome()


def _halves(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """Share the files evenly by size. Those of a folder import each other, and stay together."""

    def size(paths: list[Path]) -> int:
        return sum(path.stat().st_size for path in paths)

    folders = [[*own] for _, own in itertools.groupby(files, lambda path: path.parent)]
    halves: tuple[list[Path], list[Path]] = ([], [])
    for own in sorted(folders, key=size, reverse=True):
        min(halves, key=size).extend(own)
    return halves
