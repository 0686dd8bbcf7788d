"""Which parts of a network hang together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..arrays import Flags, Ints
from .graph import Network

# A separate part this large is a real island, and not a stray fragment.
_ISLAND_SHARE = 0.2
_ISLAND_KM = 10.0


@dataclass(frozen=True)
class Parts:
    """For each edge: its connected part, numbered from the longest, and its standing.

    `main` edges are those that points should snap to. `trapped` edges are attached to main ones,
    but one-way rules allow no way there or no way back.
    """

    part: Ints
    main: Flags
    trapped: Flags


def connect(size: int, first: Ints, second: Ints) -> Ints:
    """Label `size` items so that the two of each pair share a label."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def find_parts(network: Network) -> Parts:
    """Sort the edges into the main network, real islands, fragments and one-way traps."""
    weak = connect(network.node_count, network.tail, network.head)[network.tail]
    part = np.argsort(np.argsort(-np.bincount(weak, network.length), kind="stable"))[weak]
    part_length = np.bincount(part, network.length)
    enough = _ISLAND_SHARE * part_length[0]
    if not network.ground.planar:
        enough = min(enough, _ISLAND_KM)
    real = part_length[part] >= enough

    strong = connected_components(network.arcs().as_matrix(), connection="strong")[1]
    inside = strong[network.tail] == strong[network.head]
    loop_length = np.bincount(strong[network.tail], network.length * inside)[strong[network.tail]]
    core = inside & (loop_length > 0.5 * part_length[part])
    # A part with no core, such as a pipeline tree, is one-way by design.
    has_core = np.bincount(part, core)[part] > 0
    main = real & (core | ~has_core)
    return Parts(part, main, real & ~main)
