"""District design."""

from concurrent.futures import ThreadPoolExecutor

from qgis.core import QgsProcessingException

from allocus.benchmarks import instances, porto
from allocus.benchmarks.harness import heading, on_peers, on_runtime, row, timed
from allocus.tests.support.maps import voronoi_town


def cut_edges():
    """Fewest cut edges within 0.5 %, beside GerryChain's short bursts for the same time"""
    known = instances.references("districting/us2010")
    known.append({"instance": "IL_tract", "units": 3121, "k": 18, "best_cut_edges": "-"})
    cases = [
        (each["instance"], int(each["k"]), 20 if "county" in each["instance"] else 60)
        for each in known
    ]
    # GerryChain uses one core, so two of its runs go side by side.
    with ThreadPoolExecutor(2) as pool:
        peers = list(pool.map(lambda case: on_peers("peers:short_bursts", *case, cap=120), cases))
    heading("Instance", "Units", "k", "Seconds", "Best known", "Allocus", "Bound", "GerryChain")
    for each, case, peer in zip(known, cases, peers):
        ours = on_runtime("on_engine:cut_edges", *case)
        found = ours["objective"], round(ours["bound"]), peer["objective"] if peer else "stuck"
        row(case[0], each["units"], case[1], ours["seconds"], each["best_cut_edges"], *found)


def boxes():
    """136 generated units into 3 by bounding box, beside the paper's program for 10 minutes"""
    heading("Method", "Whole run (s)", "Least workload", "Its bound", "Largest box (km)", "Status")
    given = {"INPUT": voronoi_town(136, 7), "WORKLOAD_FIELD": "jobs", "DISTRICT_COUNT": 3}
    for name, method, seconds in (("Automatic", 0, 8), ("Integer program", 1, 600)):
        try:
            found = timed("districts", **given, METHOD=method, TIME_LIMIT=seconds)
        except QgsProcessingException:
            row(name, seconds, "-", "-", "-", "no plan")
            continue
        names = ("SECONDS", "BALANCE_OBJECTIVE", "BALANCE_BOUND", "OBJECTIVE", "STATUS")
        row(name, *(found[each] for each in names))


def many_units():
    """30,000 generated polygons into 50 within 1 %, every output written"""
    heading("Whole run (s)", "Solving (s)", "Deviation (%)", "Gap (%)", "QGIS and worker (GB)")
    given = {"INPUT": voronoi_town(30_000, 1), "WORKLOAD_FIELD": "jobs", "MAX_DEVIATION": 1}
    found = timed("districts", **given, DISTRICT_COUNT=50, REPORT="TEMPORARY_OUTPUT")
    row(*(found[each] for each in ("SECONDS", "SOLVE_SECONDS", "DEVIATION", "GAP", "GB")))


def territories():
    """Porto's roads: 20,000 customers into 30 territories by road, within 2 % of the mean"""
    heading("Centres", "Limit (s)", "Whole run (s)", "Deviation (%)", "Mean (km)", "Gap (%)", "GB")
    size = 20_000
    given = {"INPUT": porto.scattered(size, 1), "NETWORK": porto.roads(), "DISTRICT_COUNT": 30}
    given |= {"COMPACTNESS": 3, "MAX_DEVIATION": 2, "TIME_LIMIT": 90}
    for name, centres in (("Chosen", None), ("Given", porto.scattered(30, 5))):
        found = timed("districts", **given, CENTRES=centres)
        figures = found["DEVIATION"], found["OBJECTIVE"] / size, found["GAP"], found["GB"]
        row(name, given["TIME_LIMIT"], found["SECONDS"], *figures)


SUITES = {
    "territories": territories,
    "cutedges": cut_edges,
    "boxes": boxes,
    "manyunits": many_units,
}
