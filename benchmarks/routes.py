"""Route planning."""

import math
import os
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from allocus.benchmarks import porto
from allocus.benchmarks.harness import heading, on_peers, on_runtime, row, timed
from allocus.benchmarks.routing_cases import best_known
from allocus.tests.support.qgis_session import run

_SECONDS = 20
_FEWEST, _LEAST_TRAVEL, _EVEN = range(3)
_CORES = len(os.sched_getaffinity(0))


def _pyvrp(name, goal, seconds):
    """PyVRP uses one core, so it gets a run on each, and the best counts."""

    def once(seed):
        return on_peers("routing_peers:plain_pyvrp", name, seconds, goal == _FEWEST, seed)

    with ThreadPoolExecutor(_CORES) as pool:
        plans = [each for each in pool.map(once, range(_CORES)) if "travel" in each]
    return min(plans, key=lambda p: (p["teams"] * (goal == _FEWEST), p["travel"]), default={})


def _vroom(name, goal, seconds):
    """VROOM can overrun its limit, and is stopped at twice that."""
    arguments = name, seconds, goal == _FEWEST, _CORES
    return on_peers("routing_peers:vroom_at_its_best", *arguments, cap=2 * seconds) or {}


_PEERS = {"PyVRP": _pyvrp, "VROOM": _vroom}


def _above_best_known(known, peers=tuple(_PEERS), seconds=_SECONDS):
    names = (f"{name} (%)" for name in ("Allocus", *peers))
    heading("Instance", "Reference", "Seconds", *names, "Proven gap (%)")
    table = []
    for name, best in known.items():
        ours = on_runtime("on_engine:routes", name, _LEAST_TRAVEL, seconds)
        if ours.get("bound", 0) > best + 0.01:
            raise AssertionError(f"The bound on {name} passes its reference value.")
        found = [ours, *(_PEERS[peer](name, _LEAST_TRAVEL, seconds) for peer in peers)]
        above = [round(100 * (each.get("travel", math.nan) / best - 1), 3) + 0.0 for each in found]
        table.append([*above, 100 * (1 - ours.get("bound", math.nan) / ours.get("travel", 1))])
        row(
            name,
            f"{best:,g}",
            ours["seconds"],
            *("no plan" if math.isnan(c) else c for c in table[-1]),
        )
    means = (
        statistics.fmean([c for c in own if not math.isnan(c)] or [math.nan]) for own in zip(*table)
    )
    row("Mean", "", "", *means)


def _x_instances(least, most):
    """Those with so many customers, smallest first."""
    known = best_known("vrp_capacitated")
    sizes = {name: int(name.split("-")[1][1:]) - 1 for name in known if name.startswith("X")}
    return [
        (name, known[name]) for name in sorted(sizes, key=sizes.get) if least <= sizes[name] <= most
    ]


def capacitated():
    """Every third X instance up to 400 customers: travel above the best known, in 20 s"""
    _above_best_known(dict(_x_instances(0, 400)[2::3]))


def small_bounds():
    """Every X instance up to 200 customers: the proven gap, in 20 s"""
    _above_best_known(dict(_x_instances(0, 200)), peers=())


def thousand():
    """The X instance with 1,000 customers, in 60 s"""
    _above_best_known(dict(_x_instances(1000, 1000)), seconds=60)


def timed_sets():
    """Time windows and duration limits: travel above the best known, in 20 s"""
    known = best_known("vrp_time_windows") | best_known("vrp_duration_limit")
    _above_best_known({name: known[name] for name in ("R209", "RC105", "CMT10", "Golden_1")})


def pairs():
    """Pickup and delivery, with the fewest teams known, in 20 s"""
    _above_best_known(best_known("vrp_pickup_delivery"))


def reloads():
    """Several trips a team, with release times, in 20 s. VROOM has no reloading"""
    _above_best_known(best_known("vrp_multi_trip"), peers=["PyVRP"])


def open_routes():
    """Routes that end at their last job, with the fewest teams, in 20 s"""
    _above_best_known(best_known("vrp_open"))


def periodic():
    """Visiting patterns over several days, in 30 s. Neither peer has them"""
    _above_best_known(best_known("vrp_periodic"), peers=(), seconds=30)


def example_month():
    """The example's month of orders on the districts' calendar, and with days chosen, in 60 s"""
    with tempfile.TemporaryDirectory() as folder:
        path = run("exampledata", OUTPUT=str(Path(folder) / "town.gpkg"))["OUTPUT"]
        orders, areas, depot, roads = (
            f"{path}|layername={name}"
            for name in ("work_orders", "neighbourhoods", "depot", "roads")
        )
        dated = run(
            "servicedays",
            JOBS=orders,
            DATE_FIELD="requested",
            TYPE_FIELD="type",
            DISTRICTS=run("districts", INPUT=areas, POINTS=orders, TIME_LIMIT=5)["OUTLINES"],
            WAITING_TYPES="installation check",
            WEEKDAY_TYPES="meter removal, cut-off for debt",
        )["OUTPUT"]
        given = {"JOBS": dated, "SERVICE_FIELD": "minutes", "DEPOTS": depot, "NETWORK": roads}
        spans = {
            "FIRST_DAY_FIELD": "first_day",
            "DUE_FIELD": "due_day",
            "WORKING_DAYS": [*range(6)],
        }
        calendars = {"Fixed": {"GROUP_FIELDS": ["service_day"]}, "Chosen": spans}
        heading("Days", "Teams on the busiest day", "Team-days", "Their bound", "Travel (min)")
        for name, days in calendars.items():
            found = run("routes", **given, **days)
            figures = ("BUSIEST_DAY_TEAMS", "TEAMS_USED", "TEAMS_BOUND", "TRAVEL_TIME")
            row(name, *(f"{found[each]:,.0f}" for each in figures))


def fewest_teams():
    """Fewest teams and then least travel, in 10 s"""
    columns = (f"{name}: {what}" for name in ("Allocus", *_PEERS) for what in ("teams", "travel"))
    heading("Instance", "Bound", *columns)
    for name in ("field-300-2", "field-800-3", "R105", "RC203", "X-n195-k51"):
        found = [on_runtime("on_engine:routes", name, _FEWEST, 10)]
        found += [peer(name, _FEWEST, 10) for peer in _PEERS.values()]
        cells = (f"{one.get(what, math.nan):,.0f}" for one in found for what in ("teams", "travel"))
        row(name, round(found[0]["bound"]), *cells)


def even_days():
    """Even days over as many teams as the least travel takes, in 10 s each"""
    heading("Instance", "Teams", "Longest above mean (%)", "Without (%)", "More travel (%)")
    for name in ("field-40-7", "field-75-8", "field-150-9", "field-400-10", "CMT6"):
        least = on_runtime("on_engine:routes", name, _LEAST_TRAVEL, 10)
        even = on_runtime("on_engine:routes", name, _EVEN, 10, least["teams"])
        more = 100 * (even["travel"] / least["travel"] - 1)
        row(name, even["teams"], even["unevenness"], least["unevenness"], more)


def many_jobs():
    """2,000 jobs of 15 minutes on Porto's roads, every output written"""
    heading("Whole run (s)", "Solving (s)", "Teams", "Bound", "Left out", "QGIS and worker (GB)")
    given = {"JOBS": porto.scattered(2000, 1), "DEPOTS": porto.scattered(1, 2)}
    found = timed(
        "routes", **given, NETWORK=porto.roads(), SERVICE_TIME=15, REPORT="TEMPORARY_OUTPUT"
    )
    names = ("SECONDS", "SOLVE_SECONDS", "TEAMS_USED", "TEAMS_BOUND", "UNSERVED_COUNT", "GB")
    row(*(found[each] for each in names))


SUITES = {
    "x": capacitated,
    "xgap": small_bounds,
    "x1000": thousand,
    "windows": timed_sets,
    "pairs": pairs,
    "reloads": reloads,
    "open": open_routes,
    "periodic": periodic,
    "month": example_month,
    "teams": fewest_teams,
    "even": even_days,
    "manyjobs": many_jobs,
}
