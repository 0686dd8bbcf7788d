"""Each unit's workload: a field, the points in it, or one for each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ....tables import Table
from ...core.arrays import Floats, Ints, sums
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_weights
from ...inputs.polygons import Units


@dataclass(frozen=True)
class Workload:
    """Each unit's workload, and its source in words.

    If it comes from points, `outside` holds the rows of those that count for no unit.
    """

    loads: Floats
    source: str
    outside: Ints | None = None


def read_workload(run: Run, request: DistrictsRequest, units: Units, tolerance: float) -> Workload:
    """Read each unit's workload. A point counts if it is within `tolerance`, in ground units."""
    if request.points:
        return _sum_points(
            run, units, request.points, field=request.point_field, tolerance=tolerance
        )
    field = request.workload_field
    source = f"the field '{field}'" if field else "one for each unit"
    return Workload(read_amounts(run, units, field), source)


def read_amounts(run: Run, units: Units, field: str) -> Floats:
    """Read a field to be balanced. With no field, each unit has 1."""
    amounts = read_weights(run, units.table, field, "workload")[units.rows]
    _require_some(amounts, units.table, field)
    return amounts


def _sum_points(run: Run, units: Units, table: Table, *, field: str, tolerance: float) -> Workload:
    weights = read_weights(run, table, field, "workload")
    _require_some(weights, table, field)
    unit = units.holding(table, tolerance)
    inside = unit >= 0
    outside = np.flatnonzero(~inside)
    if not weights[inside].any():
        raise units.far_from(table, "workload")
    if len(outside):
        run.warn(
            f"Layer '{table.name}': left out {count(len(outside), 'point')} in no unit, with a "
            f"workload of {number(weights[outside].sum())} ({table.features(outside)})."
        )
    source = f"the field '{field}' of" if field else "the number of points in"
    return Workload(
        sums(unit[inside], weights[inside], len(units)), f"{source} '{table.name}'", outside
    )


def _require_some(loads: Floats, table: Table, field: str) -> None:
    if not loads.any():
        raise AllocusError(
            f"Layer '{table.name}', field '{field}': every value is zero or NULL, so there is "
            "nothing to balance. Choose another field, or none to count each feature once."
        )
