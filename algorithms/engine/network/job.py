"""The job that finds what is wrong with a network."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...requests.network import CheckNetworkRequest
from ...requests.travel import TravelOptions
from ...tables import Column, Outcome, ResultTable, Table
from ..core.arrays import FloatGrid, Floats, Ints, least_of_each
from ..core.run import Run
from ..core.words import count, number, percent
from .basis import cost_unit, network_basis
from .build import Survey, survey_network
from .components import Parts, connect, find_parts
from .gaps import find_gaps
from .graph import Network
from .snapping import Snapper, why_unplaced
from .speeds import read_speeds, stated_speeds
from .tags import RoadTable
from .topology import has_many_crossings


@dataclass(frozen=True)
class _Problem:
    kind: str
    table: Table
    row: int
    xy: Any
    detail: str


def checknetwork(run: Run, request: CheckNetworkRequest) -> Outcome:
    """Give the roads as they were understood, and a point for each thing to look at."""
    options, points = request.travel, request.points
    run.phase("Building the network", 15, 45)
    survey = survey_network(run, run.read(options.roads), options)
    roads, network = survey.table, survey.network
    network.check_frames(run, roads, [] if points is None else [points])
    run.state_basis(network_basis(roads, options))
    run.phase("Looking for problems", 45, 80)
    parts = find_parts(network)
    problems = [
        *_separate_parts(network, roads, parts),
        *_traps(network, roads, parts),
        *_near_misses(network, roads, request.near_miss),
        *_crossings(survey),
        *_unreadable_speeds(run, network, roads, options),
        *_empty_features(roads),
        *([] if points is None else _far_points(network, points, options)),
    ]
    for kind, amount in Counter(problem.kind for problem in problems).items():
        run.warn(f"Found {amount:,} of the kind '{kind}'.")
    usable = network.length[parts.main & (parts.part == 0)].sum()
    run.answer(
        f"{count(len(problems), 'problem')}. The main network holds "
        f"{percent(usable, network.length.sum())} of the length."
    )
    values = {
        "PROBLEM_COUNT": len(problems),
        "PART_COUNT": int(parts.part.max()) + 1,
        "MAIN_SHARE": 100 * usable / (network.length.sum() or 1),
    }
    layers = {"OUTPUT": _roads(network, roads, parts, options), "PROBLEMS": _points(problems)}
    return Outcome(values, layers)


def _middles(network: Network, edges: Ints) -> FloatGrid:
    return network.xy_at((network.begin[edges] + network.end[edges]) / 2)


def _groups(network: Network, edges: Ints, labels: Ints) -> list[tuple[int, Any, str]]:
    """For each group of edges: its longest one's feature and middle, and the group's size."""
    longest = least_of_each(labels, -network.length[edges])
    sizes, lengths = np.bincount(labels), np.bincount(labels, network.length[edges])
    unit = network.ground.unit
    return [
        (network.row[edge], xy, f"{count(sizes[label], 'road')}, {number(lengths[label])} {unit}")
        for edge, label, xy in zip(
            edges[longest], labels[longest], _middles(network, edges[longest])
        )
    ]


def _separate_parts(network: Network, roads: Table, parts: Parts) -> list[_Problem]:
    edges = np.flatnonzero(parts.part > 0)
    advice = "not joined to the main network. Join it, unless it is a real island."
    return [
        _Problem("disconnected part", roads, row, xy, f"{size}, {advice}")
        for row, xy, size in _groups(network, edges, parts.part[edges])
    ]


def _traps(network: Network, roads: Table, parts: Parts) -> list[_Problem]:
    edges = np.flatnonzero(parts.trapped)
    labels = connect(network.node_count, network.tail[edges], network.head[edges])
    advice = "that one-way rules or banned turns allow no way into or out of. Check them."
    return [
        _Problem("one-way trap", roads, row, xy, f"{size}, {advice}")
        for row, xy, size in _groups(network, edges, labels[network.tail[edges]])
    ]


def _near_misses(network: Network, roads: Table, reach: float) -> list[_Problem]:
    ground, ends = network.ground, np.append(network.tail, network.head)
    dead_ends = np.flatnonzero(network.degrees() == 1)
    if network.rules is not None:
        dead_ends = np.setdiff1d(dead_ends, network.rules.barriers)
    nodes, spots = find_gaps(network, dead_ends, reach / ground.small_units)
    row_at = np.zeros(network.node_count, dtype=np.int64)
    row_at[ends] = np.tile(network.row, 2)
    return [
        _Problem(
            "near-miss end",
            roads,
            row_at[node],
            xy,
            f"Ends {number(round(gap, 2))} {ground.small_unit} from {roads.feature(other)} "
            "without joining it. Snap them together, or set a topology tolerance.",
        )
        for node, xy, gap, other in zip(
            nodes,
            network.node_xy()[nodes],
            spots.distance * ground.small_units,
            network.row[spots.edge],
        )
    ]


def _crossings(survey: Survey) -> list[_Problem]:
    """Where lines cross and do not join, unless the layer plainly means a bridge."""
    network, roads, found = survey.network, survey.table, survey.unjoined
    by_begin = np.argsort(network.begin)

    def at(kind: str, positions: Floats, detail: str) -> list[_Problem]:
        edges = by_begin[
            np.maximum(np.searchsorted(network.begin[by_begin], positions, "right") - 1, 0)
        ]
        return [
            _Problem(kind, roads, row, xy, detail)
            for row, xy in zip(network.row[edges], network.xy_at(positions))
        ]

    problems = at(
        "heights differ",
        survey.parted.astype(np.float64),
        "The lines share a vertex at different heights, so they do not join. If it is no bridge, "
        "correct the Z values.",
    )
    if found is not None and has_many_crossings(network, found):
        advice = (
            "Two lines cross with no vertex. If it is no bridge, add one, or join lines "
            "wherever they cross (JOIN_CROSSINGS)."
        )
        problems += at("crossing without vertex", found.crossing_positions[:, 0], advice)
    return problems


def _unreadable_speeds(
    run: Run, network: Network, roads: RoadTable, options: TravelOptions
) -> list[_Problem]:
    field = [*options.scenario_speeds, ""][0]
    name, stated = stated_speeds(roads, field)
    if stated is None:
        return []
    speeds = read_speeds(run, roads, field, options)
    rows, edges = np.unique(network.row, return_index=True)
    wrong = speeds.unreadable[rows]
    return [
        _Problem(
            "unreadable speed",
            roads,
            row,
            xy,
            f"Field '{name}' holds '{stated[row]}', so {speeds.values[row]:g} km/h is used.",
        )
        for row, xy in zip(rows[wrong], _middles(network, edges[wrong]))
    ]


def _empty_features(roads: Table) -> list[_Problem]:
    return [
        _Problem("no geometry", roads, row, None, "The feature has no line, and is left out.")
        for row, shape in enumerate(roads.shapes or [])
        if not shape
    ]


def _far_points(network: Network, points: Table, options: TravelOptions) -> list[_Problem]:
    snapped, xy = Snapper(network, options).snap(points.positions), points.positions
    kept_off = "Nearest to a tunnel, a bridge, a motorway or a path, so it snaps to another road."
    moved = "Nearest to a stray fragment or a one-way trap, so it snaps to the main network."
    return [
        *(
            _Problem(
                "far point", points, row, xy[row], why_unplaced(network, options, snapped, row)
            )
            for row in np.flatnonzero(~snapped.placed).tolist()
        ),
        *(
            _Problem("moved point", points, row, xy[row], moved)
            for row in np.flatnonzero(snapped.moved).tolist()
        ),
        *(
            _Problem("moved point", points, row, xy[row], kept_off)
            for row in np.flatnonzero(snapped.kept_off).tolist()
        ),
    ]


def _points(problems: list[_Problem]) -> ResultTable:
    columns = [
        Column("problem", "Problem", "text", [each.kind for each in problems]),
        Column("detail", "What to do", "text", [each.detail for each in problems]),
        Column("layer", "Layer", "text", [each.table.name for each in problems]),
        Column("feature_id", "Feature id", "int", [p.table.feature_ids[p.row] for p in problems]),
    ]
    shapes = [
        b"" if each.xy is None or np.isnan(each.xy).any() else shapely.Point(each.xy).wkb
        for each in problems
    ]
    return ResultTable(columns, "point", shapes=shapes)


def _roads(network: Network, roads: Table, parts: Parts, options: TravelOptions) -> ResultTable:
    status = np.select(
        [network.closed, parts.trapped, parts.part == 0, parts.main],
        ["closed", "one-way trap", "main", "island"],
        "fragment",
    )
    unit = cost_unit(network.ground, options)
    forward, backward = (
        np.where(np.isinf(costs[:, 0]) | network.closed, np.nan, costs[:, 0])
        for costs in (network.forward, network.backward)
    )
    columns = [
        Column("feature_id", "Feature id", "int", np.array(roads.feature_ids)[network.row]),
        Column("status", "Status", "text", status.tolist()),
        Column("part", "Connected part, longest first", "int", parts.part + 1),
        Column("cost_fwd", f"Cost as drawn ({unit})", "float", forward),
        Column("cost_back", f"Cost the other way ({unit})", "float", backward),
    ]
    shapes = list(shapely.to_wkb(network.edge_lines(np.arange(len(network.tail)))))
    return ResultTable(columns, "line", shapes=shapes)
