"""From a line layer to a network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from ..arrays import FloatGrid, Floats, Ints, label_rows, owners, sums
from ..ground import Ground, check_frames
from ..inputs.numbers import read_required
from ..run import Run
from ..words import count, number
from .directions import BACKWARD, FORWARD, read_directions
from .graph import Network
from .junctions import label_junctions, label_places
from .lines import read_lines
from .options import NetworkOptions
from .speeds import read_speeds
from .tags import find_field, is_osmnx_export


def build_network(run: Run, table: Table, options: NetworkOptions, users: list[Table]) -> Network:
    """Read a line layer. `users` are the point layers that will be placed on it."""
    lines = read_lines(run, table)
    check_frames(run, [(table, lines.xy), *((each, each.positions) for each in users)])
    ground = Ground.around(lines.xy, planar=table.planar)
    lines = replace(lines, xy=ground.unwrap(lines.xy))
    space = ground.in_space(lines.xy)
    steps = np.append(0, ground.arc(np.linalg.norm(np.diff(space, axis=0), axis=1)))
    steps[lines.first] = 0
    places = label_places(lines, planar=table.planar)
    junctions = label_junctions(run, table, lines, places, space)

    is_node = np.bincount(junctions)[junctions] > 1
    is_node[lines.first] = is_node[lines.last] = True
    stops = np.flatnonzero(is_node)
    line = owners(lines.starts)[stops]
    same_line = line[:-1] == line[1:]
    begin, end, row = stops[:-1][same_line], stops[1:][same_line], lines.row[line[1:][same_line]]
    node = np.unique(junctions[stops], return_inverse=True)[1]

    # Between one edge's end and the next one's beginning the steps are zero.
    drawn = np.add.reduceat(steps, begin + 1)
    whole = sums(row, drawn, len(table))
    share = np.divide(drawn, whole[row], out=1 / np.bincount(row)[row], where=whole[row] > 0)
    length = _feature_lengths(run, table, whole)
    costs = _feature_costs(run, table, options, length)[row] * share[:, None]
    direction = read_directions(run, table, options)[row][:, None]
    network = Network(
        name=table.name,
        ground=ground,
        xy=lines.xy,
        measure=np.cumsum(steps),
        node_count=int(node.max()) + 1,
        tail=node[:-1][same_line],
        head=node[1:][same_line],
        begin=begin.astype(np.float64),
        end=end.astype(np.float64),
        length=length[row] * share,
        forward=np.where(direction == BACKWARD, np.inf, costs),
        backward=np.where(direction == FORWARD, np.inf, costs),
        row=row,
    )
    network = _merge_twins(network, places, row_per_direction=is_osmnx_export(table))
    if options.tolerance > 0:
        network = _apply_tolerance(run, network, options.tolerance / ground.small_units)
    run.note(
        f"Network '{table.name}': {count(network.node_count, 'node')}, "
        f"{count(len(network.tail), 'road')}, {number(network.length.sum())} {ground.unit}."
    )
    return network


def cost_unit(ground: Ground, options: NetworkOptions) -> str:
    """The unit of a network's costs."""
    if options.cost_fields:
        return options.cost_fields[0] if len(set(options.cost_fields)) == 1 else "cost units"
    return "min" if options.fastest else ground.unit


def _feature_lengths(run: Run, table: Table, drawn: Floats) -> Floats:
    """OSMnx's own lengths where they still fit the line, so that costs equal its graph's."""
    if table.planar or not is_osmnx_export(table):
        return drawn
    field = find_field(table, "length")
    try:
        stated = np.array(table.columns[field], dtype=np.float64) / 1000
    except ValueError:
        return drawn
    fits = np.abs(stated - drawn) <= 0.01 * drawn + 1e-6
    run.note(f"Lengths come from '{field}' for {count(int(fits.sum()), 'line')} that it fits.")
    return np.where(fits, stated, drawn)


def _feature_costs(run: Run, table: Table, options: NetworkOptions, length: Floats) -> FloatGrid:
    if options.with_distance:
        if options.cost_fields:
            length = read_required(table, options.cost_fields[0], "length")
        plain = replace(options, with_distance=False, cost_fields=())
        return np.column_stack([_feature_costs(run, table, plain, length), length])
    if options.cost_fields:
        return np.column_stack([read_required(table, name, "cost") for name in options.cost_fields])
    if not options.fastest:
        return length[:, None]
    if table.planar:
        run.warn(f"Layer '{table.name}' has no CRS, so travel times take its units to be metres.")
        length = length / 1000
    fields = options.speed_fields or [""]
    speeds = [read_speeds(run, table, name, options.default_speed).values for name in fields]
    return 60 * length[:, None] / np.column_stack(speeds)


def _merge_twins(network: Network, places: Ints, *, row_per_direction: bool) -> Network:
    """Make one edge of those drawn over each other, so that a point on it can go either way."""
    begin, end = network.begin.astype(np.int64), network.end.astype(np.int64)
    tail, head = network.tail, network.head
    flipped = (tail > head) | ((tail == head) & (places[begin + 1] > places[end - 1]))
    # Sums of scrambled labels wrap round, and identify the vertices in either order.
    scrambled = (places.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    running = np.cumsum(np.append(np.uint64(0), scrambled ^ (scrambled >> np.uint64(29))))
    shape = running[end + 1] - running[begin]
    group = label_rows(np.minimum(tail, head), np.maximum(tail, head), shape)
    keep = np.unique(group, return_index=True)[1]
    if len(keep) == len(group):
        return network
    opposed = flipped != flipped[keep][group]
    own_way, other_way = network.forward, network.backward
    if row_per_direction:
        has_opposite = np.bincount(group, opposed)[group] > 0
        other_way = np.where(has_opposite[:, None] & np.isfinite(own_way), np.inf, other_way)
    forward, backward = np.full((2, len(keep), own_way.shape[1]), np.inf)
    np.minimum.at(forward, group, np.where(opposed[:, None], other_way, own_way))
    np.minimum.at(backward, group, np.where(opposed[:, None], own_way, other_way))
    kept = ("tail", "head", "begin", "end", "length", "row")
    fields = {name: getattr(network, name)[keep] for name in kept}
    return replace(network, forward=forward, backward=backward, **fields)


def _apply_tolerance(run: Run, network: Network, distance: float) -> Network:
    from .gaps import close_gaps  # scipy.spatial is slow to import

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
