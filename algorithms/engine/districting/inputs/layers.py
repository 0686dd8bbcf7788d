"""From the user's layers and settings to a problem."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ...core.run import Run
from ...core.words import count as counted
from ...inputs.polygons import Units, read_units
from ..problem import Band, Problem
from . import workload
from .borders import Borders, find_borders
from .links import Links, link_units
from .numbering import Numbering, read_numbering


@dataclass(frozen=True)
class Inputs:
    units: Units
    borders: Borders
    links: Links
    workload: workload.Workload
    numbering: Numbering
    problem: Problem


def read_inputs(run: Run, request: DistrictsRequest) -> Inputs:
    """Read the units, their neighbours, workloads and limits."""
    run.phase("Finding neighbours", 10, 25)
    others = [table for table in (request.points, request.connectors, request.barriers) if table]
    units = read_units(run, request.input, others)
    if request.district_count > len(units):
        raise AllocusError(
            f"{request.district_count:,} districts were asked for, but layer "
            f"'{units.table.name}' has only "
            f"{counted(len(units), 'unit')} with an area. Ask for fewer, or use smaller units."
        )
    borders = find_borders(units, request.border_tolerance)
    links = link_units(run, units, borders, request)
    if request.points:
        work = workload.from_points(
            run, units, request.points, request.point_field, borders.tolerance
        )
    else:
        work = workload.from_field(run, units, request.workload_field)
    seconds, second_band, band = np.zeros(len(units)), Band(), Band()
    if request.second_field:
        seconds = workload.from_field(run, units, request.second_field).loads
        second_band = Band.around(seconds.sum() / request.district_count, request.second_deviation)
    if request.max_deviation is not None:
        band = Band.around(work.loads.sum() / request.district_count, request.max_deviation)
    fields, cap = (request.current_field, request.lock_field), request.max_moved
    numbering = read_numbering(
        run, units, fields, work.loads, request.district_count, capped=cap is not None
    )
    problem = Problem(
        links.pairs,
        links.lengths,
        shapely.bounds(units.flat),
        shapely.get_coordinates(shapely.centroid(units.flat)),
        work.loads,
        seconds,
        numbering.locks,
        numbering.homes,
        request.district_count,
        request.compactness,
        band,
        second_band,
        math.inf if cap is None else work.loads.sum() * cap / 100,
    )
    return Inputs(units, borders, links, work, numbering, problem)
