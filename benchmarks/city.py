"""Siting and cost tables on a whole city's roads."""

import gc
import os
import statistics
import subprocess
import tempfile
import time

from allocus.benchmarks import porto
from allocus.benchmarks.harness import heading, on_osrm, on_runtime, row, timed

_REPEATS = 5
# Total capacity over total weight.
_CAPACITY_SLACK = 1.1
_COLUMNS = ("Tool", "Demand", "Candidates", "p", "Limit (s)", "Whole run (s)", "Gap (%)", "GB")


def _site(tool, demand, candidates, count, limit, *, with_capacities=False):
    """A row for one run on prepared roads, with the dialog's usual outputs and the report."""
    given = {**porto.siting(demand, candidates), "P": count, "TIME_LIMIT": limit}
    if with_capacities:
        given["CAPACITY"] = _CAPACITY_SLACK * porto.addresses(demand, 1)[:, 2].sum() / count
    timed("costmatrix", ORIGINS=porto.scattered(100, 3), NETWORK=porto.roads())
    gc.collect()
    found = timed(tool, **given)
    name = f"{tool} with capacities" if with_capacities else tool
    sizes = f"{demand:,}", f"{candidates:,}" if candidates else "None"
    row(name, *sizes, count, limit, found["SECONDS"], found["GAP"], found["GB"])


def city():
    """p-median on a city's roads, at full size and at a tenth"""
    heading(*_COLUMNS)
    for case in ((2000, 0, 10, 30), (20_000, 0, 10, 30)):
        _site("pmedian", *case)
    for case in ((20_000, 500, 50, 60), (200_000, 5000, 50, 60)):
        _site("pmedian", *case)


def million():
    """A million addresses, and a tenth of that"""
    heading(*_COLUMNS)
    for case in ((100_000, 1000, 100, 60), (1_000_000, 10_000, 100, 300)):
        _site("pmedian", *case)


def harder():
    """Capacities and the p-center on a city's roads"""
    heading(*_COLUMNS)
    for count in (10, 20, 50):
        _site("pmedian", 20_000, 2000, count, 50, with_capacities=True)
    for count in (10, 50):
        _site("pcenter", 20_000, 2000, count, 50)


def tables():
    """Cost tables on roads that were used before, beside GDAL and straight lines"""
    heading("Table", "First run (s)", "Later runs (s)", "Beside", "Its time (s)", "Ratio")
    ten = {"ORIGINS": porto.scattered(10, 1)}
    first = timed("costmatrix", **ten, NETWORK=porto.roads())["SECONDS"]
    ours, straight = _by_turns(
        lambda: timed("costmatrix", **ten, NETWORK=porto.roads())["SECONDS"],
        lambda: timed("costmatrix", **ten)["SECONDS"],
    )
    row("10 x 10", first, ours, "Straight lines", straight, ours / straight)

    ends = {"ORIGINS": porto.scattered(1000, 1), "DESTINATIONS": porto.scattered(1000, 2)}
    written = []

    def write():
        written.append(porto.new_file("table.gpkg"))
        return timed("costmatrix", **ends, NETWORK=porto.roads(), OUTPUT=written[-1])["SECONDS"]

    def copy():
        start = time.perf_counter()
        subprocess.run(["ogr2ogr", porto.new_file("copy.gpkg"), written[-1]], check=True)
        return time.perf_counter() - start

    ours, gdal = _by_turns(write, copy)
    row("1,000 x 1,000 to a GeoPackage", "", ours, "ogr2ogr's copy of it", gdal, ours / gdal)


def search():
    """The search alone for 1,000 x 1,000 driving times, beside OSRM's table service"""
    if not os.environ.get("ALLOCUS_OSRM_PYTHON"):
        print("Skipped: OSRM_PYTHON does not name a Python of 3.12 or newer.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, seed in (("origins", 1), ("destinations", 2)):
            porto.addresses(1000, seed)[:, :2].tofile(f"{folder}/{name}")
        arguments = str(porto.EXTRACT), folder, _REPEATS
        ours = on_runtime("on_engine:table_search", *arguments)["median"]
        osrm = on_osrm("osrm_peer:table_search", *arguments)
    heading("Allocus (s)", "OSRM, one call (s)", "OSRM, half on each core (s)", "Times faster")
    row(ours, osrm["one"], osrm["two"], min(osrm["one"], osrm["two"]) / ours)


def _by_turns(*contenders):
    """The median of each one's seconds, when they take turns."""
    rounds = [[each() for each in contenders] for _ in range(_REPEATS)]
    return [statistics.median(own) for own in zip(*rounds)]


SUITES = {"tables": tables, "search": search, "city": city, "million": million, "harder": harder}
