"""OSRM's table service, with its own car profile and contraction hierarchy."""

import array
import multiprocessing
import shutil
import statistics
import subprocess
import time
from pathlib import Path

import osrm

_HOME = Path(osrm.__file__).parent
_engine = None


def table_search(extract, folder, repeats):
    """Median seconds in one call and on two cores, less those for placing the points."""
    global _engine
    copy, prepared = shutil.copy(extract, f"{folder}/city.osm.pbf"), f"{folder}/city.osrm"
    profile = _HOME / "share" / "profiles" / "car.lua"
    for tool, *arguments in (("osrm-extract", "-p", profile, copy), ("osrm-contract", prepared)):
        subprocess.run([_HOME / "bin" / tool, *arguments], check=True, capture_output=True)
    _engine = osrm.OSRM(storage_config=prepared, algorithm="CH", use_shared_memory=False)
    origins, destinations = (_places(Path(folder, name)) for name in ("origins", "destinations"))
    halves = [(origins[start::2], destinations) for start in (0, 1)]

    def measure():
        one = statistics.median(_search(origins, destinations) for _ in range(repeats))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            two = statistics.median(max(pool.starmap(_search, halves)) for _ in range(repeats))
        return {"one": one, "two": two}

    return measure


def _places(path):
    numbers = array.array("d", path.read_bytes())
    return list(zip(numbers[::2], numbers[1::2]))


def _search(origins, destinations):
    places, size = origins + destinations, len(origins)

    def seconds(sources, targets):
        asked = osrm.TableParameters(coordinates=places, sources=sources, destinations=targets)
        start = time.perf_counter()
        _table = _engine.Table(asked)
        return time.perf_counter() - start

    # A table of one cell still places every point.
    return seconds([*range(size)], [*range(size, len(places))]) - seconds([0], [size])
