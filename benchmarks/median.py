"""p-median beside spopt and QGIS's own network tools."""

import statistics
import time

from qgis.analysis import (
    QgsGraphAnalyzer,
    QgsGraphBuilder,
    QgsNetworkDistanceStrategy,
    QgsVectorLayerDirector,
)

from allocus.benchmarks import instances, porto
from allocus.benchmarks.harness import beside_peer, heading, row, timed
from allocus.tests.support import published
from allocus.tests.support.towns import gas_example

_SAMPLED_SOURCES = 20


def orlib():
    """OR-Library p-median, beside spopt with HiGHS from 300 nodes up"""
    heading("Instance", "Nodes", "p", "Optimum proven", "Solving (s)", "spopt (s)", "Times faster")
    total = 0.0
    for each in instances.references("pmedian_orlib"):
        name = each["instance"]
        ours = timed("pmedian", **published.orlib(name), STOP_GAP=0, LINES=None)
        seconds = ours["SOLVE_SECONDS"]
        total += seconds
        proven = ours["OBJECTIVE"] == ours["BOUND"] == float(each["pmedian_optimum"])
        peer = ["", ""]
        if int(each["nodes"]) >= 300:
            peer = beside_peer(seconds, max(10, 120 * seconds), "peers:spopt_pmedian", name)
        row(name, each["nodes"], each["p"], proven, seconds, *peer)
    print(f"\nAll 20: {total:.2f} s of solving.")


def roads():
    """Porto, 1,000 points and 1,000 candidates, p = 20, beside QGIS's cost matrix alone"""
    inputs = porto.siting(1000, 1000)
    runs = [timed("pmedian", **inputs, P=20) for _ in range(3)]
    seconds = statistics.median(each["SECONDS"] for each in runs)
    building, searching = _qgis_cost_matrix(inputs)
    heading("Whole run (s)", "Status", "QGIS graph (s)", "QGIS searches (s)", "Times faster")
    row(seconds, runs[0]["STATUS"], building, searching, (building + searching) / seconds)


def tiny():
    """Four towns on a network, worker start included"""
    heading("Outputs", "Median of 5 (s)")
    for name, more in (("Layers", {}), ("Layers and report", {"REPORT": "TEMPORARY_OUTPUT"})):
        runs = [timed("pmedian", **gas_example(), P=2, **more) for _ in range(5)]
        row(name, statistics.median(each["SECONDS"] for each in runs))


def _qgis_cost_matrix(inputs):
    """Seconds to build QGIS's graph, and to search it from every candidate, from a sample."""
    network = inputs["NETWORK"]
    demand, sites = (
        [feature.geometry().asPoint() for feature in inputs[name].getFeatures()]
        for name in ("DEMAND", "CANDIDATES")
    )
    start = time.perf_counter()
    field, both = network.fields().lookupField("oneway"), QgsVectorLayerDirector.DirectionBoth
    director = QgsVectorLayerDirector(network, field, "yes", "-1", "no", both)
    director.addStrategy(QgsNetworkDistanceStrategy())
    builder = QgsGraphBuilder(network.crs())
    tied = director.makeGraph(builder, sites + demand)
    graph = builder.graph()
    built = time.perf_counter()
    sources = [graph.findVertex(point) for point in tied[:_SAMPLED_SOURCES]]
    found = time.perf_counter()
    for source in sources:
        QgsGraphAnalyzer.dijkstra(graph, source, 0)
    return built - start, (time.perf_counter() - found) * len(sites) / _SAMPLED_SOURCES


SUITES = {"tiny": tiny, "roads": roads, "orlib": orlib}
