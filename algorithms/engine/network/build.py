"""From a line layer to a network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import AllocusError
from ...requests.travel import TravelOptions
from ...road_fields import DRIVE_SIDE
from ...tables import Table
from ..core.arrays import FloatGrid, Floats, Ints, owners, sums
from ..core.ground import Ground, require_degrees
from ..core.run import Run
from ..core.words import count, number
from .access import settle_access_roads
from .classes import FERRY, group_of
from .closures import close_roads
from .directions import BACKWARD, BOTH, FORWARD
from .gaps import close_gaps
from .graph import Network
from .junctions import label_junctions, label_places
from .levels import part_by_level
from .lines import Lines, read_lines
from .recognition import recognise
from .road_ends import RoadEdges
from .rules import Rules
from .stored_rules import part_at_barriers, read_stored_turns
from .tags import RoadTable, first_field, read_flags
from .timing import FeatureCosts, can_push_back, feature_costs
from .topology import Unjoined, find_unjoined, join_unjoined, warn_of_unjoined
from .tracing import HEADING_KM, Tracer, end_headings
from .turn_table import read_turn_table
from .twins import merge_twins
from .usage import Usage, read_usage

# Gives the features' costs from the layer, the options, their lengths and their usage.
Costing = Callable[[Run, RoadTable, TravelOptions, Floats, Usage], FeatureCosts]


@dataclass(frozen=True)
class Survey:
    """A network with what was found in building it. `parted` are vertices that heights parted."""

    table: RoadTable
    network: Network
    unjoined: Unjoined | None
    parted: Ints


def build_network(
    run: Run,
    table: Table,
    options: TravelOptions,
    users: list[Table],
    costing: Costing = feature_costs,
) -> Network:
    """Read a line layer. `users` are the point layers that will be placed on it."""
    network = survey_network(run, table, options, costing).network
    network.check_frames(run, table, users)
    return network


def survey_network(
    run: Run, layer: Table, options: TravelOptions, costing: Costing = feature_costs
) -> Survey:
    """Read a line layer, and keep the findings."""
    table = recognise(run, layer, options)
    usage = read_usage(run, table, options)
    lines = read_lines(run, table, usage.is_used)
    require_degrees(table, lines.xy)
    ground = Ground.around(lines.xy, planar=table.planar)
    lines = replace(lines, xy=ground.unwrap(lines.xy))
    space, places = ground.in_space(lines.xy), label_places(lines, planar=table.planar)
    by_ids = label_junctions(run, table, lines, places, space)
    junctions, parted = part_by_level(run, table, lines, places if by_ids is None else by_ids)
    drawn = _cut_at_junctions(table, lines, ground, space, junctions)

    whole = sums(drawn.row, drawn.length, len(table))
    length = _feature_lengths(run, table, whole)
    costs = costing(run, table, options, length, usage)
    directions = np.where(can_push_back(table, options), BOTH, usage.directions)
    network = _with_costs(drawn, whole, length, costs, directions)
    network, became = merge_twins(
        network, places, usage.for_access[drawn.row], row_per_direction=table.is_graph
    )
    if options.tolerance > 0:
        network = _apply_tolerance(run, network, options.tolerance / ground.small_units)
    unjoined = None
    is_noded = table.format.is_noded or by_ids is not None or bool(table.level_fields)
    at_grade = ~usage.is_structure[network.row]
    if (options.join_crossings or not is_noded) and at_grade.any():
        unjoined = find_unjoined(network, at_grade, lines.heights, to_join=options.join_crossings)
        if options.join_crossings:
            network, unjoined = join_unjoined(run, network, unjoined), None
        else:
            warn_of_unjoined(run, table, network, unjoined)
    network = _with_rules(run, RoadEdges(network, table, drawn.row, became), options, costs, usage)
    if options.closures is not None:
        network = close_roads(run, network, table, options.closures)
    network = settle_access_roads(network, usage.for_access[network.row])
    run.note(
        f"Network '{table.name}': {count(network.node_count, 'node')}, "
        f"{count(len(network.tail), 'road')}, {number(network.length.sum())} {ground.unit}."
    )
    return Survey(table, network, unjoined, parted)


def _cut_at_junctions(
    table: Table, lines: Lines, ground: Ground, space: FloatGrid, junctions: Ints
) -> Network:
    """The edges as they are drawn, with their lengths for costs."""
    steps = np.append(0, ground.arc(np.linalg.norm(np.diff(space, axis=0), axis=1)))
    steps[lines.first] = 0
    is_node = np.bincount(junctions)[junctions] > 1
    is_node[lines.first] = is_node[lines.last] = True
    stops = np.flatnonzero(is_node)
    line = owners(lines.starts)[stops]
    same_line = line[:-1] == line[1:]
    begin, end, row = stops[:-1][same_line], stops[1:][same_line], lines.row[line[1:][same_line]]
    node = np.unique(junctions[stops], return_inverse=True)[1]

    # Between one edge's end and the next one's beginning the steps are zero.
    drawn = np.add.reduceat(steps, begin + 1)
    return Network(
        name=table.name,
        ground=ground,
        xy=lines.xy,
        measure=np.cumsum(steps),
        node_count=int(node.max()) + 1,
        tail=node[:-1][same_line],
        head=node[1:][same_line],
        begin=begin.astype(np.float64),
        end=end.astype(np.float64),
        length=drawn,
        forward=drawn[:, None],
        backward=drawn[:, None],
        row=row,
        origin=np.arange(len(row)),
        closed=np.zeros(len(row), dtype=bool),
        for_access=np.zeros((len(row), 2), dtype=bool),
    )


def _with_costs(
    drawn: Network, whole: Floats, length: Floats, costs: FeatureCosts, directions: Ints
) -> Network:
    """Share each feature's length and costs among its edges. `whole` is its length as drawn."""
    row, direction = drawn.row, directions[drawn.row, None]
    share = np.divide(drawn.length, whole[row], out=1 / np.bincount(row)[row], where=whole[row] > 0)
    return replace(
        drawn,
        length=length[row] * share,
        forward=np.where(direction == BACKWARD, np.inf, costs.forward[row] * share[:, None]),
        backward=np.where(direction == FORWARD, np.inf, costs.backward[row] * share[:, None]),
    )


def _feature_lengths(run: Run, table: RoadTable, drawn: Floats) -> Floats:
    """OSMnx's own lengths where they still fit the line, so that costs equal its graph's."""
    if table.planar or not table.is_graph:
        return drawn
    field = first_field(table, ["length"])
    try:
        stated = np.array(table.columns[field], dtype=np.float64) / 1000
    except ValueError:
        return drawn
    fits = np.abs(stated - drawn) <= 0.01 * drawn + 1e-6
    run.note(f"Lengths come from '{field}' for {count(int(fits.sum()), 'line')} that it fits.")
    return np.where(fits, stated, drawn)


def _with_rules(
    run: Run, edges: RoadEdges, options: TravelOptions, costs: FeatureCosts, usage: Usage
) -> Network:
    """The network parted at its barriers, with its turn restrictions and turn delays."""
    network, row, classes = edges.network, edges.network.row, usage.classes
    reach = HEADING_KM * 1000 / network.ground.small_units
    flat = network.ground.flatten(network.xy)
    headings = end_headings(flat, network.measure, network.begin, network.end, reach)
    tracer = Tracer(network.tail, network.head, headings)
    restrictions = read_stored_turns(run, edges, tracer)
    if options.turns is not None:
        restrictions += read_turn_table(run, options.turns, edges, tracer, options)
    network, barriers = part_at_barriers(run, edges)
    groups = {name: group_of(name) for name in set(classes)}
    rules = Rules(
        group=np.array([groups[name] for name in classes], dtype=np.int64)[row],
        is_ferry=(np.array(classes) == FERRY)[row],
        aloof=usage.aloof[row],
        buried=usage.buried[row],
        keeps_left=read_flags(edges.table, DRIVE_SIDE, ("left",))[row],
        headings=headings,
        delays=costs.delays[row],
        times_of_day=costs.times_of_day,
        is_time=costs.is_time,
        restrictions=restrictions,
        barriers=barriers,
    )
    return replace(network, origin=np.arange(len(row)), rules=rules)


def _apply_tolerance(run: Run, network: Network, distance: float) -> Network:
    ground, typical = network.ground, float(np.median(network.length))
    if distance > typical:
        raise AllocusError(
            f"The topology tolerance, {number(distance * ground.small_units)} {ground.small_unit}, "
            f"is longer than most roads in '{network.name}' "
            f"({number(typical * ground.small_units)} {ground.small_unit}) and would merge them. "
            "Use a smaller one. It is in the units of the layer's CRS."
        )
    network, joins = close_gaps(network, distance)
    run.note(f"The topology tolerance closed {count(joins, 'gap')}.")
    return network
