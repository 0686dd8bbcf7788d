"""The example town's gas company: a depot, a few teams, and a month of work orders."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...tables import Column, ResultTable
from . import land

# The six types of Atasagun and others, each with its crew, its minutes and its share of orders.
_TYPES = {
    "installation check": ("meters", 30, 0.62),
    "meter removal": ("meters", 25, 0.02),
    "meter fitting": ("meters", 35, 0.02),
    "cut-off at contract end": ("supply", 15, 0.08),
    "cut-off for debt": ("supply", 15, 0.14),
    "reconnection": ("supply", 20, 0.12),
}
_ORDERS = 1200
# Monday to Saturday, from the last such day of February, so that the work falls in March.
_REQUEST_DAYS = np.busday_offset(np.datetime64("2026-02-28"), np.arange(25), weekmask="1111110")


def order_layers(rng: np.random.Generator) -> dict[str, ResultTable]:
    xy = rng.choice(land.scatter(rng, 1500, 40, 0.3), _ORDERS, replace=False)
    types = rng.choice(list(_TYPES), _ORDERS, p=[share for _, _, share in _TYPES.values()])
    crews, minutes, _ = zip(*(_TYPES[name] for name in types))
    days = np.sort(rng.choice(_REQUEST_DAYS, _ORDERS))
    orders = [
        Column("order", "Order", "text", [f"W{number:04}" for number in range(1, _ORDERS + 1)]),
        Column("requested", "Requested on", "date", days.astype(str).tolist()),
        Column("type", "Job type", "text", types.tolist()),
        Column("crew", "Crew", "text", list(crews)),
        Column("minutes", "Service time (min)", "int", list(minutes)),
    ]
    teams = [
        Column("name", "Name", "text", [f"Van {letter}" for letter in "ABCDEF"]),
        Column("starts", "Start", "text", ["08:30"] * 4 + ["07:00", "12:30"]),
        Column("ends", "End", "text", ["17:30"] * 4 + ["13:00", "18:30"]),
        Column("skills", "Skills", "text", ["meters"] * 2 + ["supply"] + ["meters, supply"] * 3),
    ]
    yard = land.to_wkb(shapely.points([[-1900.0, -1450.0]]))
    first = np.flatnonzero(days == _REQUEST_DAYS[1])
    one_day = [replace(each, values=[each.values[row] for row in first]) for each in orders]
    return {
        "one_day": ResultTable(one_day, "point", shapes=land.to_wkb(shapely.points(xy[first]))),
        "work_orders": ResultTable(orders, "point", shapes=land.to_wkb(shapely.points(xy))),
        "depot": ResultTable([Column("name", "Name", "text", ["Gasworks"])], "point", shapes=yard),
        "teams": ResultTable(teams),
    }
