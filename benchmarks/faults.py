"""How promptly the tools keep their limits and give way to the user."""

import collections
import random
import time

from qgis.core import QgsProcessingException

from allocus.benchmarks import instances, porto
from allocus.benchmarks.harness import heading, row
from allocus.tests.support.maps import voronoi_town
from allocus.tests.support.processes import StarvingLog
from allocus.tests.support.qgis_session import Background, algorithm, application, points, run

_LIMITS = (2, 8)
_STARVED_RUNS = 500
_INTO_THE_PHASE = 0.25


def _scattered(size, seed):
    chance = random.Random(seed)
    places = [(chance.uniform(0, 9e3), chance.uniform(0, 9e3)) for _ in range(size)]
    amounts = {name: [chance.randint(1, 99) for _ in places] for name in ("day", "night", "price")}
    return points(places, **amounts)


def _hard_jobs():
    """Too hard for any method to finish, and small enough for every method to begin."""
    siting = {"DEMAND": _scattered(1500, 1), "CANDIDATES": _scattered(500, 2)}
    weighted = {**siting, "WEIGHT_FIELD": "day"}
    places = {"PLACES": porto.scattered(60, 3), "WEIGHT_FIELD": "weight"}
    trips = {"TRIPS": run("tripflows", **places)["OUTPUT"], "FLOW_FIELD": "flow"}
    stations = {"NETWORK": porto.roads(), "CANDIDATES": porto.scattered(3000, 4)}
    return [
        ("pmedian", {**weighted, "P": 90}),
        ("pmedian", {**weighted, "P": 30, "CAPACITY": 2600}),
        ("robustpmedian", {**siting, "WEIGHT_FIELDS": ["day", "night"], "CRITERION": 1, "P": 30}),
        ("pcenter", {**weighted, "P": 60}),
        ("maxcoverage", {**weighted, "P": 60, "RADIUS": 0.7}),
        ("setcover", {**weighted, "RADIUS": 0.9}),
        ("fixedcharge", {**weighted, "SITE_COST": 150}),
        ("refueling", {**trips, **stations, "ACCESS_DISTANCE": 100, "RANGE": 8, "P": 25}),
        (
            "districts",
            {"INPUT": voronoi_town(600, 1), "WORKLOAD_FIELD": "jobs", "DISTRICT_COUNT": 8},
        ),
        ("routes", {"JOBS": _scattered(150, 5), "DEPOTS": _scattered(1, 6), "SERVICE_TIME": 30}),
    ]


def time_limits():
    """Seconds from the start of solving to its end, for every method"""
    heading("Tool", "Method", *(f"Limit {limit} s" for limit in _LIMITS))
    for tool, job in _hard_jobs():
        for method, name in enumerate(algorithm(tool).parameterDefinition("METHOD").options()):
            if not ("CAPACITY" in job and method == 1):
                spent = [_solving(tool, {**job, "METHOD": method}, limit) for limit in _LIMITS]
                row(tool + " with capacities" * ("CAPACITY" in job), name, *spent)


def _solving(tool, job, limit):
    start = time.monotonic()
    try:
        return run(tool, **job, TIME_LIMIT=limit, STOP_GAP=0)["SOLVE_SECONDS"]
    except QgsProcessingException:
        return f"no plan, after {time.monotonic() - start:.2f} in all"


def _large_jobs():
    roads = {"NETWORK": porto.roads()}
    places = {"PLACES": porto.scattered(400, 3), "WEIGHT_FIELD": "weight"}
    trips = {"TRIPS": run("tripflows", **places, TOP_N=5000)["OUTPUT"], "FLOW_FIELD": "flow"}
    short = {"TIME_LIMIT": 3}
    return {
        "importroads": {"FILE": str(instances.DATA / "roads_osm" / "porto_portugal.osm.pbf")},
        "checknetwork": roads,
        "costmatrix": {"ORIGINS": porto.scattered(1000, 1), **roads},
        "pmedian": {**porto.siting(20_000, 500), "P": 20, **short},
        "tripflows": places,
        "refueling": {
            **trips,
            **roads,
            "CANDIDATES": porto.scattered(2000, 4),
            "RANGE": 20,
            **short,
        },
        "districts": {"INPUT": voronoi_town(20_000, 1), "DISTRICT_COUNT": 20, "TIME_LIMIT": 8},
        "routes": {
            "JOBS": porto.scattered(1000, 1),
            "DEPOTS": porto.scattered(1, 2),
            **roads,
            **short,
        },
    }


def promptness():
    """Background runs on large layers: the main thread's longest stall, and the slowest Cancel"""
    heading("Tool", "Longest stall (s)", "Phases cancelled", "Slowest Cancel (s)", "In the phase")
    for tool, job in _large_jobs().items():
        # Apart from the clock, since this also frees the last tool's result layers.
        task = Background(tool, **job)
        stall, last = 0.0, time.monotonic()
        while task.succeeded is None:
            application.processEvents()
            time.sleep(0.005)
            stall, last = max(stall, time.monotonic() - last), time.monotonic()
        assert task.succeeded, task.log.errors
        firsts = {phase.split()[0]: phase for phase in reversed(task.log.phases)}
        waits = {phase: _cancelling(tool, job, phase) for phase in firsts.values()}
        slowest = max(waits, key=waits.get)
        row(tool, stall, len(waits), waits[slowest], slowest.split()[0])


def _cancelling(tool, job, phase):
    task = Background(tool, **job)
    task.wait(until=lambda: phase in task.log.phases)
    due = time.monotonic() + _INTO_THE_PHASE
    task.wait(until=lambda: time.monotonic() > due)
    if task.succeeded is None:
        task.task.cancel()
        task.wait()
    return max(time.monotonic() - due, 0.0)


def starved():
    """Runs in a row whose worker runs out of memory as it loads its solver or starts threads"""
    chance, endings = random.Random(0), collections.Counter()
    demand = points([(chance.uniform(0, 9000), chance.uniform(0, 9000)) for _ in range(4000)])
    for done in range(_STARVED_RUNS):
        log = StarvingLog(("Computing", "Choosing")[done % 2])
        task = Background("pmedian", log, DEMAND=demand, P=150).wait()
        (error,) = task.log.errors[:1] or ["No error"]
        is_clear = "memory" in error and "fault of its own" not in error
        endings[error.split(".")[0] if is_clear else error] += 1
    heading("The run ended with", "Runs")
    for ending in endings.most_common():
        row(*ending)


SUITES = {"timelimits": time_limits, "promptness": promptness, "starved": starved}
