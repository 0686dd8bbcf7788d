"""Route planning."""

import math
import statistics
from concurrent.futures import ThreadPoolExecutor

from allocus.benchmarks import instances, porto
from allocus.benchmarks.harness import heading, on_peers, on_runtime, row, timed

_SECONDS = 20
_PEERS = ("routing_peers:plain_pyvrp", "routing_peers:guided_local_search")
_FEWEST, _LEAST_TRAVEL, _EVEN = range(3)


def _beside_peers(name, goal, seconds):
    """Each peer uses one core, so the two run side by side."""
    ours = on_runtime("on_engine:routes", name, goal, seconds)
    with ThreadPoolExecutor(2) as pool:
        return [
            ours,
            *pool.map(lambda peer: on_peers(peer, name, seconds, goal == _FEWEST), _PEERS),
        ]


def _above_best_known(references):
    heading(
        "Instance", "Best known", "Seconds", "Allocus (%)", "PyVRP (%)", "OR-Tools (%)", "Bound (%)"
    )
    table = []
    for each in references:
        best = float(each["best_known"] or each["value_in_comment"])
        found = _beside_peers(each["instance"], _LEAST_TRAVEL, _SECONDS)
        travel = [*(one.get("travel", math.nan) for one in found), found[0]["bound"]]
        table.append([100 * (amount / best - 1) for amount in travel])
        row(each["instance"], f"{best:,g}", found[0]["seconds"], *table[-1])
    row("Mean", "", "", *map(statistics.fmean, zip(*table)))


def capacitated():
    """Every second X instance up to 400 customers: travel above the best known, in 20 s"""
    known = instances.references("vrp_capacitated")
    _above_best_known([each for each in known if int(each["customers"]) <= 400][1::2])


def timed_sets():
    """Time windows and duration limits: travel above the best known, in 20 s"""
    chosen = ("R103", "R209", "RC105", "RC203", "C1_2_1", "CMT10", "CMT13", "Golden_1", "Golden_7")
    known = instances.references("vrp_time_windows") + instances.references("vrp_duration_limit")
    _above_best_known([each for each in known if each["instance"] in chosen])


def fewest_teams():
    """Fewest teams and then least travel, in 10 s"""
    names = ("Allocus", "PyVRP", "OR-Tools")
    heading(
        "Instance", "Bound", *(f"{name}: {what}" for name in names for what in ("teams", "travel"))
    )
    for name in ("field-100-1", "field-300-2", "field-800-3", "R105", "RC203", "X-n195-k51"):
        found = _beside_peers(name, _FEWEST, 10)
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
    "windows": timed_sets,
    "teams": fewest_teams,
    "even": even_days,
    "manyjobs": many_jobs,
}
