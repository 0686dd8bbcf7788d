"""From the user's layers and settings to a problem."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count
from ...inputs.polygons import Units, read_shapes, read_units
from ..problem import Band, Measure, Problem
from .borders import Borders, find_borders
from .centres import Centres, read_centres
from .groups import Groups, check_groups, merged, read_groups
from .links import Links, link_units
from .numbering import Numbering, read_numbering
from .points import read_point_units
from .workload import Workload, read_amounts, read_workload


@dataclass(frozen=True)
class Inputs:
    """The problem, and what the outputs must know of where it came from."""

    units: Units
    borders: Borders
    links: Links
    workload: Workload
    numbering: Numbering
    groups: Groups
    centres: Centres | None
    problem: Problem

    @property
    def for_solving(self) -> tuple[Problem, Units]:
        """Give the problem in which each group is one unit, and the units that name those."""
        return merged(self.problem, self.groups), self.groups.first_units(self.units)


def read_inputs(run: Run, request: DistrictsRequest) -> Inputs:
    """Read the units, with their neighbours, workloads and limits."""
    run.phase("Finding neighbours", 10, 25)
    overlays = (request.points, request.connectors, request.barriers, request.centres)
    others = [table for table in overlays if table]
    units = _read_any_units(run, request.input, others)
    if request.district_count > len(units):
        raise AllocusError(
            f"{request.district_count:,} districts were asked for, but layer '{units.table.name}' "
            f"has only {count(len(units), 'unit')} to divide. Ask for fewer, or use smaller "
            "units."
        )
    # The cells of points fit exactly.
    borders = find_borders(units, request.border_tolerance if units.spots is None else 0)
    groups = read_groups(units, request.together_field)
    links = link_units(run, request, units, borders, groups.ties)
    workload = read_workload(run, request, units, borders.tolerance)
    second_loads = np.zeros(len(units))
    second_band = Band()
    if request.second_field:
        second_loads = read_amounts(run, units, request.second_field)
        second_band = _band(second_loads, request.district_count, request.second_deviation)
    numbering = read_numbering(run, request, units, workload.loads)
    centres, locks = None, numbering.locks.copy()
    if request.centres is not None:
        centres = read_centres(run, request.centres, units, numbering, groups)
        locks[centres.units] = np.arange(request.district_count)
    most_moved = math.inf
    if request.max_moved is not None:
        most_moved = workload.loads.sum() * request.max_moved / 100
    shapes = units.measured_shapes()
    problem = Problem(
        edges=links.pairs,
        borders=links.lengths,
        boxes=shapely.bounds(shapes),
        centres=shapely.get_coordinates(shapely.centroid(shapes)),
        loads=workload.loads,
        second_loads=second_loads,
        locks=locks,
        homes=numbering.homes,
        count=request.district_count,
        # The table of travel comes later, once there are centres.
        measure=Measure.DISTANCE if request.is_by_travel else Measure[request.compactness.name],
        band=_band(workload.loads, request.district_count, request.max_deviation),
        second_band=second_band,
        most_moved=most_moved,
    )
    check_groups(request, problem, units, groups)
    return Inputs(
        units=units,
        borders=borders,
        links=links,
        workload=workload,
        numbering=numbering,
        groups=groups,
        centres=centres,
        problem=problem,
    )


def with_workload_limit(
    run: Run, request: DistrictsRequest, inputs: Inputs, limit: float
) -> Inputs:
    """Pose the problem again, for the request's number of districts and a limit on each."""
    numbering = read_numbering(run, request, inputs.units, inputs.workload.loads)
    problem = replace(
        inputs.problem, count=request.district_count, homes=numbering.homes, band=Band(0.0, limit)
    )
    return replace(inputs, numbering=numbering, problem=problem)


def _read_any_units(run: Run, table: Table, others: list[Table]) -> Units:
    dimension = shapely.get_dimensions(read_shapes(table)).max(initial=-1)
    if dimension not in (0, 2):
        raise AllocusError(
            f"Layer '{table.name}' has no polygons or points. Choose a layer that has."
        )
    return (read_units if dimension else read_point_units)(run, table, others)


def _band(amounts: Floats, district_count: int, percent: float | None) -> Band:
    return Band() if percent is None else Band.around(amounts.sum() / district_count, percent)
