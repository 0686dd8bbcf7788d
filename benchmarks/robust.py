"""Robust siting at the size of Serra and Marianov's Barcelona case."""

import math
import random

from qgis.core import QgsGeometry

from allocus.benchmarks.harness import heading, row, timed
from allocus.benchmarks.instances import DATA
from allocus.tests.support.qgis_session import csv_layer, rows, table

_SCENARIOS = 7


def _zones(size):
    """Centres and residents of Barcelona's census sections, merged by their codes into zones."""
    folder = DATA / "districting" / "barcelona"
    people = {
        int(r["Seccio_Censal"]): r["Valor"] for r in rows(csv_layer(folder / "2025_pad_mdbas.csv"))
    }
    sections = sorted(
        (1000 * int(r["codi_districte"]) + int(r["codi_seccio_censal"]), r["geometria_etrs89"])
        for r in rows(csv_layer(folder / "BarcelonaCiutat_SeccionsCensals.csv"))
    )
    zones = []
    for zone in range(size):
        own = sections[zone * len(sections) // size : (zone + 1) * len(sections) // size]
        shape = QgsGeometry.collectGeometry([QgsGeometry.fromWkt(wkt) for _, wkt in own])
        centre = shape.centroid().asPoint()
        zones.append(((centre.x() / 1000, centre.y() / 1000), sum(people[code] for code, _ in own)))
    return zones


def _inputs(size):
    """In each scenario people crowd into one part of town, and traffic slows in another."""
    chance, zones = random.Random(size), _zones(size)
    places = [xy for xy, _ in zones]

    def swell(height):
        middle = chance.choice(places)
        return [1 + height * math.exp(-(math.dist(xy, middle) ** 2) / 8) for xy in places]

    pairs = [(a, b) for a in range(size) for b in range(size)]
    weights, costs = {}, {}
    for k in range(_SCENARIOS):
        weights[f"w{k}"] = [factor * people for factor, (_, people) in zip(swell(2), zones)]
        slow = swell(1)
        costs[f"c{k}"] = [
            math.dist(places[a], places[b]) * (slow[a] + slow[b]) * chance.uniform(0.9, 1.1)
            for a, b in pairs
        ]
    starts, ends = zip(*pairs)
    return {
        "DEMAND": table(n=list(range(size)), **weights),
        "DEMAND_ID": "n",
        "WEIGHT_FIELDS": list(weights),
        "MATRIX": table(origin_id=starts, destination_id=ends, **costs),
        "MATRIX_COST": list(costs),
    }


def robust():
    """Barcelona, 7 scenarios, p = 4, beside the paper's integer program with 30 s"""
    names = [
        f"{method}: {part}"
        for method in ("Automatic", "Program")
        for part in ("value", "gap (%)", "seconds")
    ]
    heading("Zones", "Criterion", *names)
    for size in (20, 201):
        inputs = _inputs(size)
        for criterion, name in enumerate(("Worst average", "Worst regret")):
            cells = []
            for method in (0, 2):
                ours = timed(
                    "robustpmedian",
                    **inputs,
                    P=4,
                    CRITERION=criterion,
                    METHOD=method,
                    TIME_LIMIT=30,
                )
                cells += [f"{ours['OBJECTIVE']:.4f}", float(ours["GAP"]), ours["SOLVE_SECONDS"]]
            row(size, name, *cells)


SUITES = {"robust": robust}
