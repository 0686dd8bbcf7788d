"""The public refueling instances as tool parameters."""

import csv
import re

from allocus.benchmarks.instances import DATA
from allocus.tests.support.qgis_session import csv_layer, lines, points

FOLDER = DATA / "frlm"


def _records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[1:]


def _network(places, links, crs):
    """Each link once. Node ids keep lines that cross in the drawing apart."""
    once = [(int(a), int(b), float(km)) for a, b, km in links if int(a) < int(b)]
    starts, ends, lengths = zip(*once)
    paths = [[places[a], places[b]] for a, b, _ in once]
    return lines(paths, crs=crs, u=starts, v=ends, km=lengths)


def twenty_five_nodes():
    """The network, and its nodes with their weights."""
    words = [line.split() for line in (FOLDER / "25node" / "NODES.txt").read_text().splitlines()]
    places = {int(node): (100 * float(x), 100 * float(y)) for node, _, x, y in filter(None, words)}
    weights = [
        float(weight) for _, weight in _records(FOLDER / "25node" / "25-Node_Network_Nodes.csv")
    ]
    network = _network(
        places, _records(FOLDER / "25node" / "25-Node_Network_Edges.csv"), "EPSG:32631"
    )
    return {"NETWORK": network, "COST_FIELD": "km"}, points(
        places.values(), node=list(places), weight=weights
    )


def ireland():
    """The network, its nodes and the existing chargers."""

    def degrees(text):
        whole, minutes, seconds = map(float, re.findall(r"[\d.]+", text))
        return (whole + minutes / 60 + seconds / 3600) * (-1 if "W" in text else 1)

    nodes = _records(FOLDER / "ireland" / "Irish_Highway_Nodes.csv")
    places = {int(node): (degrees(east), degrees(north)) for node, north, east, *_ in nodes}
    network = _network(
        places, _records(FOLDER / "ireland" / "Irish_Highway_Links.csv"), "EPSG:4326"
    )
    chargers = csv_layer(next((FOLDER / "ireland").glob("Existing*")), "Longitude", "Latitude")
    towns = points(places.values(), crs="EPSG:4326", node=list(places))
    return {"NETWORK": network, "COST_FIELD": "km"}, towns, chargers
