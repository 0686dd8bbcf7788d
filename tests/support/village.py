"""One seeded village with a small job for each tool, and the ways in which its data may come."""

import itertools
import random

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import lines, points

OPTIMISERS = (
    *("pmedian", "robustpmedian", "pcenter", "maxcoverage", "setcover", "fixedcharge"),
    *("refueling", "districts", "routes"),
)
TOOLS = (*OPTIMISERS, "checknetwork", "costmatrix", "tripflows", "servicedays")
# These came after the first release, or read their layers in a way of their own.
EVERY_TOOL = (
    *TOOLS,
    "corridors",
    "stationsize",
    "marketshare",
    "attendance",
    "dispersion",
    "serviceareas",
)
# The number that stands for each tool's answer, where that is not OBJECTIVE.
_ANSWERS = {
    "checknetwork": "MAIN_SHARE",
    "tripflows": "TOTAL_FLOW",
    "servicedays": "LATE_COUNT",
    "stationsize": "PLUG_COUNT",
    "serviceareas": "SERVED_WEIGHT",
}


def answer(tool, results):
    if tool == "costmatrix":
        return sum(each["cost"] for each in results["OUTPUT"].getFeatures())
    return results[_ANSWERS.get(tool, "TRAVEL_TIME" if tool == "routes" else "OBJECTIVE")]


class Village:
    """A crooked 4 by 4 grid of streets, two of them one-way, 1.5 km across.

    `redrawn` shuffles every layer, turns two-way roads round, and splits roads in two. `edit` may
    change each layer's columns before the layer is made.
    """

    def __init__(self, seed=0, *, redrawn=False, edit=lambda columns: columns):
        self._chance, self._redrawn, self._edit = random.Random(seed), redrawn, edit
        chance = self._chance
        cells = itertools.product(range(4), repeat=2)
        self._corners = {
            (x, y): (500 * x + chance.uniform(-90, 90), 500 * y + chance.uniform(-90, 90))
            for x, y in cells
        }
        self._streets = [
            (self._corners[x, y], self._corners[end], way, chance.choice([20, 30, 50]))
            for x, y in self._corners
            for end, way in (((x + 1, y), "no"), ((x, y + 1), ("no", "yes", "-1", "no")[x]))
            if end in self._corners
        ]
        homes, plots = self._roadside(12), self._roadside(8)
        self.layers = {
            "roads": self._roads(),
            "homes": self._made(
                points,
                "homes",
                homes,
                code=[f"h{n}" for n in range(12)],
                people=self._amounts(12),
                daytime=self._amounts(12),
                asked=[f"2026-03-{n + 2:02}" for n in range(12)],
            ),
            "plots": self._made(
                points, "plots", plots, code=[f"p{n}" for n in range(8)], price=self._amounts(8)
            ),
            "calls": self._made(
                points, "calls", homes[:6], code=list("abcdef"), minutes=self._amounts(6)
            ),
            "yard": self._made(points, "yard", plots[:1], code=["yard"]),
            "trips": self._made(
                lines,
                "trips",
                list(zip(homes, homes[3:])),
                code=[f"t{n}" for n in range(9)],
                flow=self._amounts(9),
            ),
            "wards": self._made(
                rectangles,
                "wards",
                [(w - 200, s - 200, e - 200, n - 200) for w, s, e, n in grid_boxes(3, 3, 640)],
                code=[f"w{n}" for n in range(9)],
                people=self._amounts(9),
            ),
        }

    def job(self, tool):
        """The tool's parameters. The first layer is the one that its messages begin with."""
        own = self.layers
        roads = {"NETWORK": own["roads"]}
        demand = {"DEMAND": own["homes"], "DEMAND_ID": "code", "CANDIDATES": own["plots"]}
        siting = {**demand, "CANDIDATE_ID": "code", **roads}
        weighted = {**siting, "WEIGHT_FIELD": "people"}
        return {
            "pmedian": {**weighted, "P": 3, "STRATEGY": 1},
            "robustpmedian": {**siting, "WEIGHT_FIELDS": ["people", "daytime"], "P": 2},
            "pcenter": {**weighted, "P": 2},
            "maxcoverage": {**weighted, "P": 2, "RADIUS": 0.9},
            "setcover": {**weighted, "RADIUS": 1.3, "SITE_COST_FIELD": "price"},
            "fixedcharge": {**weighted, "SITE_COST_FIELD": "price"},
            "marketshare": {**weighted, "COMPETITORS": own["yard"], "P": 2},
            "attendance": {**weighted, "P": 2, "RADIUS": 1.2},
            "dispersion": {"CANDIDATES": own["plots"], "CANDIDATE_ID": "code", **roads, "P": 3},
            "serviceareas": {
                "DEMAND": own["homes"],
                "WEIGHT_FIELD": "people",
                "SITES": own["plots"],
                "SITE_ID": "code",
                **roads,
                "BREAKS": "0.2, 0.5",
            },
            "refueling": {
                "TRIPS": own["trips"],
                "TRIP_ID": "code",
                "FLOW_FIELD": "flow",
                **roads,
                "CANDIDATES": own["plots"],
                "RANGE": 3,
                "P": 2,
            },
            "corridors": {
                "EXISTING": own["homes"],
                "EXISTING_ID": "code",
                "POWER_FIELD": "people",
                "MIN_POWER": 15,
                **roads,
                "CANDIDATES": own["plots"],
                "CANDIDATE_ID": "code",
                "ACCESS_DISTANCE": 30,
                "MAX_GAP": 2.5,
                "P": 4,
            },
            "stationsize": {
                "STATIONS": own["homes"],
                "STATION_ID": "code",
                "ARRIVALS_FIELD": "people",
            },
            "districts": {
                "INPUT": own["wards"],
                "UNIT_ID": "code",
                "WORKLOAD_FIELD": "people",
                "DISTRICT_COUNT": 3,
                "COMPACTNESS": 2,
            },
            "routes": {
                "JOBS": own["calls"],
                "JOB_ID": "code",
                "SERVICE_FIELD": "minutes",
                **roads,
                "DEPOTS": own["yard"],
                "SHIFT": 120,
                "GOAL": 1,
            },
            "checknetwork": {**roads, "POINTS": own["homes"]},
            "costmatrix": {"ORIGINS": own["homes"], "ORIGIN_ID": "code", **roads, "STRATEGY": 1},
            "tripflows": {
                "PLACES": own["homes"],
                "PLACE_ID": "code",
                "WEIGHT_FIELD": "people",
                **roads,
            },
            "servicedays": {
                "JOBS": own["homes"],
                "JOB_ID": "code",
                "DATE_FIELD": "asked",
                "DISTRICTS": own["wards"],
                "DISTRICT_ID": "code",
                "DEADLINE": 1,
            },
        }[tool]

    def _amounts(self, size):
        return [self._chance.randint(20, 160) / 4 for _ in range(size)]

    def _roadside(self, size):
        return [
            _between(start, end, self._chance.uniform(0.2, 0.8), off=4)
            for start, end, _, _ in self._chance.sample(self._streets, size)
        ]

    def _roads(self):
        pieces, chance = [], random.Random(1)
        for start, end, way, speed in self._streets:
            path = [start, end]
            if self._redrawn and chance.random() < 0.5:
                path.insert(1, _between(start, end, chance.uniform(0.1, 0.9)))
            for piece in zip(path, path[1:]):
                is_turned = self._redrawn and way == "no" and chance.random() < 0.5
                pieces.append((piece[:: -1 if is_turned else 1], way, speed))
        paths, ways, speeds = map(list, zip(*pieces))
        return self._made(lines, "roads", paths, oneway=ways, speed_kph=speeds)

    def _made(self, make, name, shapes, **columns):
        order = list(range(len(shapes)))
        if self._redrawn:
            random.Random(2).shuffle(order)
        columns = {field: [values[at] for at in order] for field, values in columns.items()}
        return make([shapes[at] for at in order], name=name, **self._edit(columns))


def _between(start, end, share, off=0):
    return tuple(a + share * (b - a) + off for a, b in zip(start, end))
