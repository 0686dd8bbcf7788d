"""Which parts of a network hang together."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ..core.arrays import Flags, Floats, Ints, owners, sums
from .graph import Network
from .moves import list_moves

# A separate part this large is a real island, and not a stray fragment.
_ISLAND_SHARE = 0.2
_ISLAND_KM = 10.0


@dataclass(frozen=True)
class Parts:
    """For each edge: its connected part, numbered from the longest, and its standing.

    `main` edges are those that points should snap to. `trapped` edges are attached to main ones,
    but one-way rules and turn restrictions allow no way there or no way back.
    """

    part: Ints
    main: Flags
    trapped: Flags


def connect(size: int, first: Ints, second: Ints) -> Ints:
    """Label `size` items so that the two of each pair share a label."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def is_real_part(network: Network, lengths: Floats, longest: Floats) -> Flags:
    """Whether parts of these lengths are more than fragments, beside the longest part."""
    enough = np.minimum(_ISLAND_SHARE * longest, np.inf if network.ground.planar else _ISLAND_KM)
    return np.asarray(lengths >= enough)


def find_parts(network: Network) -> Parts:
    """Sort the edges into the main network, real islands, fragments and one-way traps.

    Closures play no part: a point must not change roads because a bridge is shut.
    """
    weak = connect(network.node_count, network.tail, network.head)[network.tail]
    length = network.length * ~network.is_ferry
    part = np.argsort(np.argsort(-np.bincount(weak, length), kind="stable"))[weak]
    part_length = sums(part, length)
    real = is_real_part(network, part_length[part], part_length[:1])

    nothing = np.zeros_like(network.for_access)
    strong, inside = _strong_parts(replace(network, closed=nothing[:, 0], for_access=nothing))
    loop_length = np.bincount(strong, length * inside)[strong]
    core = inside & (loop_length > 0.5 * part_length[part])
    # A part with no core, such as a pipeline tree, is one-way by design.
    has_core = np.bincount(part, core)[part] > 0
    main = real & (core | ~has_core)
    return Parts(part, main, real & ~main)


def _strong_parts(network: Network) -> tuple[Ints, Flags]:
    """A strongly connected component for each edge, and whether the edge lies inside it."""
    bans = [each for each in network.rules.restrictions if not each.hours] if network.rules else []
    if not bans:
        strong = connected_components(network.arcs().as_matrix(), connection="strong")[1]
        return strong[network.tail], strong[network.tail] == strong[network.head]
    moves = list_moves(replace(network, rules=None), bans, np.zeros(0, dtype=np.int64))
    matrix = moves.arcs(np.ones(len(moves.heads))).as_matrix()
    strong = connected_components(matrix, connection="strong")[1]
    looping = np.flatnonzero(strong[owners(moves.starts)] == strong[moves.heads])
    # The two directions of an edge may lie in different components. The larger one counts.
    labels = strong[moves.heads[looping]]
    by_size = np.argsort(np.bincount(strong)[labels], kind="stable")
    of_edge = np.full(len(network.tail), len(strong))
    of_edge[network.undirected(moves.edge[looping[by_size]])] = labels[by_size]
    return of_edge, of_edge < len(strong)
