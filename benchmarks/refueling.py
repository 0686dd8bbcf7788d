"""Refueling, beside the models of the literature on the same HiGHS."""

import gzip
import itertools
import math
import random
import re

from allocus.benchmarks.harness import heading, row, timed
from allocus.benchmarks.instances import DATA
from allocus.tests.support import corridors
from allocus.tests.support.qgis_session import column, lines, points, run, table

_PEER_SECONDS = 30


def generated(nodes, places, seed):
    """Junctions over 600 by 400, joined to their two nearest and where no third is between."""
    chance = random.Random(seed)
    xy = [(chance.uniform(0, 600), chance.uniform(0, 400)) for _ in range(nodes)]
    apart = [[math.dist(a, b) for b in xy] for a in xy]
    near = [sorted(range(nodes), key=own.__getitem__)[1:12] for own in apart]
    roads = {
        (min(a, b), max(a, b))
        for a in range(nodes)
        for rank, b in enumerate(near[a])
        if rank < 2 or all(max(apart[a][c], apart[b][c]) >= apart[a][b] for c in near[a])
    }
    network = lines([[xy[a], xy[b]] for a, b in sorted(roads)], crs=None)
    towns = points(
        xy[:places], crs=None, people=[chance.lognormvariate(0, 1) for _ in range(places)]
    )
    trips = run("tripflows", PLACES=towns, WEIGHT_FIELD="people", NETWORK=network)["OUTPUT"]
    return {"NETWORK": network, "TRIPS": trips, "FLOW_FIELD": "flow", "RANGE": 160}


def chicago_inputs():
    folder = DATA / "traffic_tntp" / "Chicago-Sketch"

    def records(name):
        rows = (line.split() for line in (folder / name).read_text().splitlines())
        return [words for words in rows if words and words[0].isdigit()]

    xy = {int(w[0]): (float(w[1]), float(w[2])) for w in records("ChicagoSketch_node.tntp")}
    links = [
        (int(w[0]), int(w[1]), 1.609344 * float(w[3])) for w in records("ChicagoSketch_net.tntp")
    ]
    starts, ends, km = zip(*links)
    network = lines(
        [[xy[a], xy[b]] for a, b, _ in links],
        crs="EPSG:3435",
        u=starts,
        v=ends,
        km=km,
        oneway=["yes"] * len(links),
    )
    blocks = (
        gzip.decompress((folder / "ChicagoSketch_trips.tntp.gz").read_bytes())
        .decode()
        .split("Origin")[1:]
    )
    cells = [
        (int(block.split()[0]), int(end), float(flow))
        for block in blocks
        for end, flow in re.findall(r"(\d+)\s*:\s*([\d.]+)", block)
    ]
    zones = points([xy[zone] for zone in range(1, 388)], crs="EPSG:3435", zone=list(range(1, 388)))
    flows = table(**dict(zip(("origin", "destination", "flow"), zip(*cells))))
    trips = run("tripflows", PLACES=zones, PLACE_ID="zone", TABLE=flows)["OUTPUT"]
    return {
        "NETWORK": network,
        "COST_FIELD": "km",
        "TRIPS": trips,
        "FLOW_FIELD": "flow",
        "RANGE": 60,
    }


def table1():
    """MirHassani and Ebrazi's Table 1, all 19 ranges"""
    network, nodes = corridors.twenty_five_nodes()
    trips = run("tripflows", PLACES=nodes, **network)["OUTPUT"]
    runs = [
        timed("refueling", **network, TRIPS=trips, RANGE=reach, SPACING=1, GOAL=2)
        for reach in range(2, 21)
    ]
    heading("Proven optimal", "Solving, in all (s)")
    row(
        sum(each["STATUS"] == "optimal" for each in runs),
        sum(each["SOLVE_SECONDS"] for each in runs),
    )


def florida():
    """302 junctions, 2,701 trips, range 160, beside the two models, each stopped at 30 s"""
    inputs, names = generated(302, 74, 1), ("Automatic", "Arc cover", "Expanded network")
    heading("p", *itertools.chain(*((f"{name} (s)", "Gap (%)") for name in names)))
    totals = [0.0] * 3
    for count in (5, 10, 15, 20, 25):
        runs = [
            timed("refueling", **inputs, P=count, METHOD=method, TIME_LIMIT=_PEER_SECONDS)
            for method in range(3)
        ]
        totals = [total + each["SOLVE_SECONDS"] for total, each in zip(totals, runs)]
        row(
            count, *itertools.chain(*((each["SOLVE_SECONDS"], float(each["GAP"])) for each in runs))
        )
    row("All", *itertools.chain(*((total, "") for total in totals)))


def detours():
    """The same with a detour of 10 %, beside the plain integer program, each stopped at 60 s"""
    inputs = {**generated(302, 74, 1), "DETOUR": 10, "TIME_LIMIT": 60, "STOP_GAP": 1}
    names = ("Automatic", "Arc cover")
    heading("p", *itertools.chain(*((f"{name} (s)", "Served (%)", "Gap (%)") for name in names)))
    for count in (5, 15, 25):
        runs = [timed("refueling", **inputs, P=count, METHOD=method) for method in range(2)]
        row(count, *(each[name] for each in runs for name in ("SECONDS", "SERVED_SHARE", "GAP")))


def curve():
    """320 junctions, 4,950 trips, range 160, the curve for p = 1 to 25"""
    result = timed(
        "refueling",
        **generated(320, 100, 2),
        P=1,
        CURVE="TEMPORARY_OUTPUT",
        CURVE_MAX=25,
        TIME_LIMIT=115,
    )
    heading("Whole run (s)", "Points proven optimal", "Largest gap (%)")
    row(
        result["SECONDS"],
        column(result["CURVE"], "status").count("optimal"),
        max(column(result["CURVE"], "gap")),
    )


def chicago():
    """Chicago Sketch with all its trips, range 60 km, p = 20"""
    inputs = chicago_inputs()
    result = timed("refueling", **inputs, P=20, TIME_LIMIT=80, REPORT="TEMPORARY_OUTPUT")
    heading("Trips", "Whole run (s)", "Solving (s)", "Gap (%)", "QGIS and worker (GB)")
    row(
        f"{inputs['TRIPS'].featureCount():,}",
        result["SECONDS"],
        result["SOLVE_SECONDS"],
        float(result["GAP"]),
        result["GB"],
    )


SUITES = {
    "table1": table1,
    "florida": florida,
    "detours": detours,
    "curve": curve,
    "chicago": chicago,
}
