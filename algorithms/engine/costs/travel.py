"""Choosing the source of travel costs that a request names."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...clock import clock_text
from ...errors import AllocusError
from ...requests.travel import TravelOptions
from ...tables import Table
from ..core.arrays import FloatGrid, Ints
from ..core.ground import Ground, check_frames
from ..core.run import Run
from ..core.words import number, unit_of_field
from ..inputs.ids import id_text, require_unique
from ..inputs.strays import find_strays
from ..inputs.times import minutes_in
from ..network.basis import traffic_words
from ..network.traffic import default_profile
from .base import Costs, straight_lines
from .straight import StraightCosts
from .table import CostTable, from_grid, join_costs

# The costs among so few places are quicker to find without the kernels than to load those.
_FEW_PLACES = 64


@dataclass(frozen=True)
class Travel:
    """Costs between one layer (the rows) and some others (the columns, end to end).

    Places that could not be used keep their row or column, with no way to anywhere, and have a
    reason. With `reverse`, travel runs from the columns to the rows.
    """

    scenarios: list[Costs]
    scenario_names: list[str]
    unit: str
    source: str
    row_xy: FloatGrid
    column_xy: FloatGrid
    ground: Ground
    reverse: bool
    row_reasons: dict[int, str] = field(default_factory=dict)
    column_reasons: dict[int, str] = field(default_factory=dict)

    @property
    def costs(self) -> Costs:
        return self.scenarios[0]

    def lines(self, rows: Ints, columns: Ints, *, straight: bool, scenario: int = 0) -> list[bytes]:
        """A WKB line for each pair, along the roads if there are any."""
        paths = None if straight else self.scenarios[scenario].paths(rows, columns)
        if paths is not None:
            return paths
        ends = [self.ground.unwrap(self.row_xy[rows]), self.ground.unwrap(self.column_xy[columns])]
        return straight_lines(*ends[:: -1 if self.reverse else 1])


def read_travel(
    run: Run, options: TravelOptions, rows: Table, columns: list[Table], *, reverse: bool = False
) -> Travel:
    """Prepare the costs from a cost table, along a network, or else in straight lines."""
    xy = (rows.positions, np.vstack([layer.positions for layer in columns]))
    ground = Ground.around(xy[0], planar=rows.planar)
    layers = list({layer.parameter: layer for layer in (rows, *columns)}.values())
    if options.matrix is not None:
        ends = options.matrix_from, options.matrix_to
        source = CostTable(options.matrix, *ends, [*options.matrix_cost], options.matrix_scenario)
        if not source.cost_fields:
            source = from_grid(run, source.table, layers)
        else:
            fields = "', '".join([source.from_field, source.to_field, *source.cost_fields])
            run.note(f"Table '{source.table.name}' is read by its fields '{fields}'.")
        joined, scale = (
            join_costs(run, source, rows, columns, reverse=reverse),
            options.traffic_factor,
        )
        if options.in_minutes:
            scale *= minutes_in(
                run, source.table, source.cost_fields[0], options.cost_unit.key, "COST_UNIT"
            )
        costs: list[Costs] = [each.times(scale) for each in joined]
        factor = traffic_words(options, assumed=False)
        run.state_basis(f"Costs are those of the table '{source.table.name}'{factor}.")
        names = [name for name, _, _ in source.scenarios()]
        unit = (
            unit_of_field(source.cost_fields[0]) if len(source.cost_fields) == 1 else "cost units"
        )
        unit = "min" if options.in_minutes else unit
        return Travel(costs, names, unit, f"the table '{source.table.name}'", *xy, ground, reverse)

    if options.network is not None:
        costs, unit, reasons = _by_road(run, options, layers, rows, columns, reverse=reverse)
        origin = f"the network '{options.network.name}'"
    else:
        costs, unit, reasons = _in_straight_lines(run, options, layers, ground, [rows], columns)
        origin = "straight lines"
    column_reasons, first = {}, 0
    for layer in columns:
        column_reasons.update({first + row: why for row, why in reasons[layer.parameter].items()})
        first += len(layer)
    names = _scenario_names(options, len(costs))
    row_reasons = reasons[rows.parameter]
    return Travel(costs, names, unit, origin, *xy, ground, reverse, row_reasons, column_reasons)


def _scenario_names(options: TravelOptions, size: int) -> list[str]:
    """Each scenario's field, its time of day, or both, whichever differ between them."""
    lists = (
        options.scenario_costs or options.scenario_speeds,
        [*map(clock_text, options.scenario_times)],
    )
    varying = [names for names in lists if len(names) == size]
    return [" ".join(parts) for parts in zip(*varying)] or [""]


def read_travel_among(run: Run, options: TravelOptions, layers: list[Table]) -> Travel:
    """Costs from every place of some layers, end to end, to every other."""
    if options.matrix is not None:
        every = _as_one(layers)
        return read_travel(run, options, every, [every])
    travel = read_travel(run, options, layers[0], layers)
    return replace(
        travel,
        scenarios=[travel.costs.among_columns()],
        row_xy=travel.column_xy,
        row_reasons=travel.column_reasons,
    )


def _as_one(layers: list[Table]) -> Table:
    """For a cost table, whose two id fields each name places of all the layers."""
    owners: dict[str, Table] = {}
    for layer in layers:
        require_unique(layer)
        for row, text in enumerate(map(id_text, layer.ids)):
            if text and owners.setdefault(text, layer) is not layer:
                raise AllocusError(
                    f"Layer '{layer.name}', {layer.feature(row)}: '{owners[text].name}' has the "
                    "same id, so the cost table cannot tell the two apart. Choose id fields whose "
                    "values differ between the layers."
                )
    ids = [value for layer in layers for value in layer.ids]
    is_one_frame = len({layer.planar for layer in layers}) == 1
    drawn = np.vstack([layer.positions for layer in layers]) if is_one_frame else None
    name = "' and '".join(layer.name for layer in layers)
    id_field = "id" if all(layer.id_field for layer in layers) else ""
    return Table(name, "", ids, {"id": ids}, id_field, drawn, planar=layers[0].planar)


_Found = tuple[list[Costs], str, dict[str, dict[int, str]]]


def _by_road(
    run: Run,
    options: TravelOptions,
    layers: list[Table],
    rows: Table,
    columns: list[Table],
    *,
    reverse: bool,
) -> _Found:
    # Loading these takes time that other jobs need not spend.
    from ..network.places import NOWHERE, Places
    from ..network.prepared import PreparedRoads
    from ..network.snapping import Snapper, reasons_unplaced, snap_layer
    from .road import RoadCosts

    roads = PreparedRoads(run, options, layers)
    network, snapper = roads.network, Snapper(roads.network, options, roads.roles)
    snapped = {layer.parameter: snap_layer(run, snapper, layer) for layer in layers}
    if not options.max_snap:
        find_strays(run, layers, leave_out=False)
    run.state_basis(roads.basis)

    def places_of(side: list[Table]) -> Places:
        own = [snapped[layer.parameter] for layer in side]
        edges = np.concatenate([np.where(each.placed, each.edge, NOWHERE) for each in own])
        return Places.at(network, edges, np.concatenate([each.position for each in own]))

    sides, is_small = (places_of([rows]), places_of(columns)), sum(map(len, layers)) <= _FEW_PLACES
    costs: list[Costs] = [
        RoadCosts(roads, scenario, *sides, reverse, is_small)
        for scenario in range(network.forward.shape[1])
    ]
    reasons = {name: reasons_unplaced(network, options, each) for name, each in snapped.items()}
    return costs, roads.unit, reasons


def _in_straight_lines(
    run: Run,
    options: TravelOptions,
    layers: list[Table],
    ground: Ground,
    *sides: list[Table],
) -> _Found:
    reasons = {}
    for layer in layers:
        lost = np.flatnonzero(~np.isfinite(layer.positions).all(axis=1))
        if len(lost) == len(layer):
            raise AllocusError(
                f"Layer '{layer.name}' has no geometry. Give it points, or supply a cost table."
            )
        reasons[layer.parameter] = dict.fromkeys(lost.tolist(), "no geometry")
    check_frames(run, [(layer, layer.positions) for layer in layers])
    for parameter, own in find_strays(run, layers).items():
        reasons[parameter].update(own)
    for layer in layers[1:]:
        _warn_if_apart(run, ground, layers[0], layer)
    factors, unit = [1.0], ground.unit
    basis = "Distances are in straight lines, not along roads."
    if options.fastest:
        pace = 60 / options.default_speed / (1000 if ground.planar else 1) * options.traffic_factor
        profile = default_profile("secondary")
        factors, unit = (
            [pace * profile.at(time) for time in options.scenario_times] or [pace],
            "min",
        )
        basis = (
            f"Times rest on straight lines at {options.default_speed:g} km/h, not on roads"
            f"{traffic_words(options, assumed=True)}."
        )
    run.state_basis(basis)

    def in_space(layer: Table) -> FloatGrid:
        space = ground.in_space(layer.positions)
        space[list(reasons[layer.parameter])] = np.nan
        return space

    spaces = [np.vstack([in_space(layer) for layer in side]) for side in sides]
    return (
        [StraightCosts(ground, spaces[0], spaces[1], factor) for factor in factors],
        unit,
        reasons,
    )


def _warn_if_apart(run: Run, ground: Ground, first: Table, second: Table) -> None:
    spaces = [ground.in_space(layer.positions) for layer in (first, second)]
    centres = [np.nanmean(space, axis=0) for space in spaces]
    extent = sum(np.nanmax(np.linalg.norm(s - c, axis=1)) for s, c in zip(spaces, centres))
    apart = ground.arc(np.linalg.norm(np.diff(centres, axis=0), axis=1))[0]
    if extent > 0 and apart > 10 * extent:
        run.warn(
            f"Layer '{second.name}' lies {number(apart)} {ground.unit} from '{first.name}'. Check "
            "that both have the right CRS, and that latitude and longitude are not swapped."
        )
