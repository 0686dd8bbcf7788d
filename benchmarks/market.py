"""Market share, dispersion, backup cover and service areas, each beside a peer."""

import time

import numpy as np
from qgis.core import QgsProcessingContext, QgsProject

from allocus.benchmarks import instances, porto
from allocus.benchmarks.harness import beside_peer, heading, on_peers, on_runtime, row, timed
from allocus.tests.support.qgis_session import points, processing, run

_SECONDS = 15


def logit():
    """Haase and Mueller's instances, 15 s each, beside their linear program on HiGHS at p = 5"""
    heading(
        "Sites",
        "Beta",
        "Cases",
        "Proven",
        "Below the reference",
        "Slowest (s)",
        "At p = 5 (s)",
        "Program (s)",
    )
    references = instances.references("siting_market_share")
    for name, beta in dict.fromkeys((each["instance"], each["beta"]) for each in references):
        cases = [each for each in references if (each["instance"], each["beta"]) == (name, beta)]
        given = [(float(each["alpha"]), int(each["p"])) for each in cases]
        found = on_runtime("on_engine:logit", name, float(beta), given, _SECONDS)["cases"]
        below = sum(
            own["objective"] < float(each["best_known"]) * (1 - 1e-4)
            for own, each in zip(found, cases)
        )
        proven = sum(own["bound"] <= own["objective"] * (1 + 1e-4) for own in found)
        ours = found[given.index((0.1, 5))]["seconds"]
        peer, _ = beside_peer(ours, _SECONDS, "peers:logit_program", name, float(beta), 0.1, 5)
        row(
            name.split("_")[-1],
            beta,
            len(cases),
            proven,
            below,
            max(own["seconds"] for own in found),
            ours,
            peer,
        )


def huff():
    """Porto's roads: 20,000 x 1,000 with 100 competitors, p = 20"""
    heading("Decay", "Rate", "Whole run (s)", "Share (%)", "Gap (%)", "GB")
    given = {**porto.siting(20_000, 1000), "COMPETITORS": porto.scattered(100, 3), "P": 20}
    for name, decay, rate in (("Power", 0, 2), ("Exponential", 1, 1)):
        found = timed("marketshare", **given, DECAY=decay, DECAY_RATE=rate, TIME_LIMIT=45)
        row(name, rate, *(found[each] for each in ("SECONDS", "SHARE", "GAP", "GB")))


def spread():
    """Dispersion and backup cover on random points, as Allocus / spopt"""
    heading("Points", "Least gap, p = 5", "Sites to cover twice", "Points covered twice")
    for size in (20, 30, 40):
        xy, radius = np.random.default_rng(size).uniform(0, 100, (size, 2)), 40
        peer = on_peers("peers:spopt_spread", xy.tolist(), 5, radius)
        places = points(xy, None)
        cover = {"DEMAND": places, "CANDIDATES": places, "RADIUS": radius, "TIMES_COVERED": 2}
        ours = {
            "dispersion": run("dispersion", CANDIDATES=places, P=5),
            "twice": run("setcover", **cover),
            "backup": run("maxcoverage", **cover, P=round(peer["sites"])),
        }
        row(size, *(f"{own['OBJECTIVE']:.4g} / {peer[name]:.4g}" for name, own in ours.items()))


def areas():
    """Three bands of up to 3 km round 50 sites in Porto, beside QGIS's tool for one band's roads"""
    given = {"SITES": porto.scattered(50, 4), "NETWORK": porto.roads(), "BREAKS": "1, 2, 3"}
    first, later = (timed("serviceareas", **given, TRAVEL_DIRECTION=1)["SECONDS"] for _ in range(2))
    start = time.perf_counter()
    processing.run(
        "native:serviceareafromlayer",
        {
            "INPUT": porto.roads(),
            "START_POINTS": given["SITES"],
            "TRAVEL_COST2": 3000,
            "DIRECTION_FIELD": "oneway",
            "VALUE_FORWARD": "yes",
            "VALUE_BACKWARD": "-1",
            "OUTPUT_LINES": "TEMPORARY_OUTPUT",
        },
        context=_on_the_ellipsoid(),
    )
    theirs = time.perf_counter() - start
    heading("First run (s)", "Later run (s)", "QGIS (s)", "Times faster, first", "Later")
    row(first, later, theirs, theirs / first, theirs / later)


def _on_the_ellipsoid():
    context = QgsProcessingContext()
    # QGIS 3.22's tool crashes without a project.
    context.setProject(QgsProject.instance())
    context.setEllipsoid("WGS84")
    return context


SUITES = {"logit": logit, "huff": huff, "spread": spread, "areas": areas}
