"""Lines that touch or cross without sharing a vertex, and so do not join."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import AllocusError
from ..core.arrays import Flags, Floats, Ints, values_at
from ..core.run import Run
from ..core.words import count
from .gaps import find_gaps, merge_nodes
from .graph import Network
from .segments import Segments, Spots
from .tags import RoadTable

# An end this near a line, in metres, was drawn onto it. A straight line bends this much when it
# is reprojected.
_TOUCH_METRES = 0.25
# With no CRS, it is this share of a typical road's length.
_TOUCH_SHARE = 1e-6
# Fewer crossings than this, or than this share of the junctions, are taken for bridges.
_FEWEST_CROSSINGS, _LEAST_SHARE = 2, 0.1
_MOST_COUNTED, _MOST_JOINED = 10_000, 2_000_000
# Lines further apart in height than this, in metres, pass over each other.
CLEARANCE = 3.0


@dataclass(frozen=True)
class Unjoined:
    """Dead `ends` with the spots on other lines that they `touch`, and the crossings.

    The crossings have a row each, with a column for each of the two lines.
    """

    ends: Ints
    touched: Spots
    crossing_edges: Ints
    crossing_positions: Floats
    # Whether the search for crossings stopped early.
    is_partial: bool


def find_unjoined(
    network: Network, at_grade: Flags, heights: Floats | None, *, to_join: bool
) -> Unjoined:
    """Look among the edges that are `at_grade`: not known to be bridges, tunnels or on levels."""
    ground, segments = network.ground, Segments(network, np.flatnonzero(at_grade))
    reach = _TOUCH_SHARE * np.median(network.length) if ground.planar else _TOUCH_METRES / 1000
    ends = np.intersect1d(
        np.flatnonzero(network.degrees() == 1), [network.tail[at_grade], network.head[at_grade]]
    )
    ends, touched = find_gaps(network, ends, float(reach), segments)
    enough = _MOST_JOINED if to_join else max(_MOST_COUNTED, network.node_count)
    edges, positions = segments.crossings(enough)
    is_partial = len(edges) >= enough
    if heights is not None:
        rise = np.diff(values_at(heights, positions.ravel()).reshape(-1, 2), axis=1)[:, 0]
        is_level = ~(np.abs(rise) > CLEARANCE)
        edges, positions = edges[is_level], positions[is_level]
    return Unjoined(ends, touched, edges, positions, is_partial)


def has_many_crossings(network: Network, found: Unjoined) -> bool:
    """Whether there are too many crossings for all to be bridges."""
    junctions = int((network.degrees() > 2).sum())
    return len(found.crossing_edges) >= max(_FEWEST_CROSSINGS, _LEAST_SHARE * junctions)


def warn_of_unjoined(run: Run, table: RoadTable, network: Network, found: Unjoined) -> None:
    remedy = (
        "To join them, tick 'Join lines wherever they cross or touch' (JOIN_CROSSINGS). "
        "Check a road network shows where they are."
    )
    if len(found.ends):
        is_own = np.isin(network.tail, found.ends) | np.isin(network.head, found.ends)
        run.warn(
            f"Layer '{table.name}': {count(len(found.ends), 'line end lies', 'line ends lie')} on "
            f"another line that has no vertex there, and so cannot join it "
            f"({table.features(np.unique(network.row[is_own]))}). {remedy}"
        )
    if has_many_crossings(network, found):
        rows = np.unique(network.row[found.crossing_edges])
        run.warn(
            f"Layer '{table.name}' has {'at least ' * found.is_partial}"
            f"{count(len(found.crossing_edges), 'crossing')} with no "
            f"vertex ({table.features(rows)}), which are taken for bridges. {remedy}"
        )


def join_unjoined(run: Run, network: Network, found: Unjoined) -> Network:
    """Make a junction of each touch and each crossing."""
    if found.is_partial:
        raise AllocusError(
            f"Layer '{network.name}' has over {_MOST_JOINED:,} crossings with no vertex, which is "
            "too many to join. Clip it, or leave them unjoined (JOIN_CROSSINGS)."
        )
    edges = np.append(found.touched.edge, found.crossing_edges.T)
    cut, nodes = network.cut(edges, np.append(found.touched.position, found.crossing_positions.T))
    touched, (first, second) = nodes[: len(found.ends)], nodes[len(found.ends) :].reshape(2, -1)
    run.note(f"Joined {count(len(found.ends), 'line end')} and {count(len(first), 'crossing')}.")
    return merge_nodes(cut, np.append(found.ends, first), np.append(touched, second))
