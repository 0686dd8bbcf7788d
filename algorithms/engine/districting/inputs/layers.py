"""From the user's layers and settings to a problem."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ....errors import AllocusError
from ...core.run import Run
from ...core.words import count as counted
from ...inputs.polygons import Units, read_units
from ..problem import Band, Problem
from . import workload
from .borders import Borders, find_borders
from .links import Links, link_units
from .numbering import Numbering, read_numbering


@dataclass(frozen=True)
class Request:
    """The tool's settings. Deviations, the slack and `max_moved` are in percent."""

    count: int
    measure: int = 0
    slack: float = 10
    max_deviation: float | None = None
    workload_field: str = ""
    point_field: str = ""
    second_field: str = ""
    second_deviation: float = 10
    current_field: str = ""
    max_moved: float | None = None
    lock_field: str = ""
    tolerance: float | None = None
    link_islands: bool = True


@dataclass(frozen=True)
class Study:
    request: Request
    units: Units
    borders: Borders
    links: Links
    workload: workload.Workload
    numbering: Numbering
    problem: Problem


def read_study(run: Run, layers: dict[str, Any], request: Request) -> Study:
    """`layers` holds `units`, and `points`, `connectors` and `barriers` or None for each."""
    run.phase("Finding neighbours", 10, 25)
    others = [layers[name] for name in ("points", "connectors", "barriers") if layers[name]]
    units = read_units(run, layers["units"], others)
    if request.count > len(units):
        raise AllocusError(
            f"{request.count:,} districts were asked for, but layer '{units.table.name}' has only "
            f"{counted(len(units), 'unit')} with an area. Ask for fewer, or use smaller units."
        )
    borders = find_borders(units, request.tolerance)
    links = link_units(run, units, borders, layers, islands=request.link_islands)
    if layers["points"]:
        work = workload.from_points(
            run, units, layers["points"], request.point_field, borders.tolerance
        )
    else:
        work = workload.from_field(run, units, request.workload_field)
    seconds, second_band, band = np.zeros(len(units)), Band(), Band()
    if request.second_field:
        seconds = workload.from_field(run, units, request.second_field).loads
        second_band = Band.around(seconds.sum() / request.count, request.second_deviation)
    if request.max_deviation is not None:
        band = Band.around(work.loads.sum() / request.count, request.max_deviation)
    fields, cap = (request.current_field, request.lock_field), request.max_moved
    numbering = read_numbering(
        run, units, fields, work.loads, request.count, capped=cap is not None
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
        request.count,
        request.measure,
        band,
        second_band,
        math.inf if cap is None else work.loads.sum() * cap / 100,
    )
    return Study(request, units, borders, links, work, numbering, problem)
