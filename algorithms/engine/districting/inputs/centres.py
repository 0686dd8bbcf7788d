"""Given centres, and the travel from units to centres."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ....errors import AllocusError
from ....requests.districting import Compactness, DistrictsRequest
from ....requests.travel import TravelOptions
from ....tables import Table
from ...core.arrays import Ints
from ...core.run import Run
from ...core.words import count
from ...costs.base import Costs
from ...inputs.polygons import Units
from .groups import Groups
from .hosts import find_hosts
from .numbering import Numbering


@dataclass(frozen=True)
class Centres:
    """The row of each district's centre in the layer, and the unit that it belongs to."""

    rows: Ints
    units: Ints


@dataclass(frozen=True)
class Journeys:
    """The cost from each unit to each district's given centre, or else to each unit."""

    costs: Costs
    unit: str


def read_centres(
    run: Run, table: Table, units: Units, numbering: Numbering, groups: Groups
) -> Centres:
    """Give each centre the unit that it lies in or nearest to, and a district.

    That is the district that its unit is locked to or in today, if it is free, and else the next.
    """
    lost = np.flatnonzero(~np.isfinite(table.positions).all(axis=1))
    if len(lost):
        raise AllocusError(
            f"Layer '{table.name}': {table.features(lost)} has no geometry. Give each centre a "
            "position, or filter it out."
        )
    own = units.holding(table, units.usual_tolerance())
    outside = np.flatnonzero(own < 0)
    if len(outside):
        spots = units.flatten(shapely.points(table.positions[outside]))
        own[outside] = shapely.STRtree(units.measured_shapes()).nearest(spots)
        run.warn(
            f"Layer '{table.name}' has {count(len(outside), 'centre')} outside the units "
            f"({table.features(outside)}). Each one's district starts from the nearest unit."
        )
    locks = numbering.locks[own]
    _require_apart(table, groups.of_unit[own], "belong to one unit or group. Move or remove one")
    distinct = np.where(locks < 0, -1 - np.arange(len(own)), locks)
    _require_apart(table, distinct, "are in units that are locked to one district. Clear a lock")
    rows = np.full(len(table), -1)
    for wishes in (locks, numbering.homes[own]):
        for row, district in enumerate(wishes.tolist()):
            if 0 <= district < len(rows) and rows[district] < 0 and row not in rows:
                rows[district] = row
    rows[rows < 0] = np.setdiff1d(np.arange(len(rows)), rows)
    return Centres(rows, own[rows])


def read_journeys(
    run: Run, request: DistrictsRequest, units: Units, centres: Centres | None
) -> Journeys:
    """Prepare the costs, which are along the roads only for `Compactness.TRAVEL`."""
    # These are slow to import.
    from ...costs.road import RoadCosts
    from ...costs.travel import read_travel

    origins = replace(units.table, points=units.positions())
    options = request.travel if request.compactness is Compactness.TRAVEL else TravelOptions()
    ends = request.centres or origins
    travel = read_travel(run, options, origins, [ends])
    pieces = np.zeros(len(origins), dtype=np.int64)
    if isinstance(travel.costs, RoadCosts):
        pieces = travel.costs.pieces()[0]
    rows = units.rows[find_hosts(run, units, pieces[units.rows], links_scraps=request.link_islands)]
    if centres is None:
        return Journeys(travel.costs.select(rows, rows), travel.unit)
    lost = [*travel.column_reasons]
    if lost:
        raise AllocusError(
            f"Layer '{ends.name}': travel is unknown for {count(len(lost), 'centre')} "
            f"({ends.features(lost)}); the first is {travel.column_reasons[lost[0]]}. Move them, "
            "or raise the largest snapping distance (MAX_SNAP)."
        )
    return Journeys(travel.costs.select(rows, centres.rows), travel.unit)


def _require_apart(table: Table, labels: Ints, fault: str) -> None:
    values, sizes = np.unique(labels, return_counts=True)
    if sizes.max() > 1:
        rows = np.flatnonzero(labels == values[sizes.argmax()])
        raise AllocusError(f"Layer '{table.name}': the centres {table.features(rows)} {fault}.")
