"""Where stations may stand, and where each trip passes them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....memory import require_memory
from ...core.arrays import FloatGrid, Floats, Ints, least_of_each, offsets, owners, spans
from ...core.words import count
from ...network.graph import Network
from ...network.segments import Segments
from .loops import DISTANCE, Loops

_BYTES_A_VISIT = 150


@dataclass(frozen=True)
class Visits:
    """For each trip, the sites that its loop passes and how far round each is, in order."""

    starts: Ints
    site: Ints
    at: Floats
    lengths: Floats

    def only(self, keep: np.ndarray) -> Visits:
        """The visits to the sites that are flagged."""
        kept = keep[self.site]
        starts = offsets(np.bincount(owners(self.starts)[kept], minlength=len(self.lengths)))
        return Visits(starts, self.site[kept], self.at[kept], self.lengths)

    def longest_gaps(self) -> Floats:
        """Each loop's longest stretch between visits, infinite if it has none."""
        trip, following = owners(self.starts), np.arange(len(self.at)) + 1
        wraps = following == self.starts[trip + 1]
        following[wraps] = self.starts[trip[wraps]]
        longest = np.where(np.diff(self.starts) > 0, 0.0, np.inf)
        np.maximum.at(longest, trip, self.at[following] - self.at + wraps * self.lengths[trip])
        return longest


def road_lengths(network: Network) -> Floats:
    return np.minimum(network.forward[:, DISTANCE], network.backward[:, DISTANCE])


def mid_road_positions(network: Network, spacing: float) -> Floats:
    """A road longer than `spacing` gets ceil(length / spacing) - 1 evenly spaced sites."""
    pieces = np.maximum(np.ceil(road_lengths(network) / spacing - 1e-9), 1)
    require_memory(
        float(pieces.sum()) * 4 * _BYTES_A_VISIT,
        f"A spacing that gives {count(int(pieces.sum()), 'site')}",
        "Use a wider spacing. It is in the unit of the range.",
    )
    extra = pieces.astype(np.int64) - 1
    edge = owners(offsets(extra))
    fraction = (spans(np.ones_like(extra), extra)) / pieces[edge]
    low, high = network.measure_at(network.begin[edge]), network.measure_at(network.end[edge])
    positions = network.position_at(low + fraction * (high - low))
    return np.clip(positions, network.begin[edge], network.end[edge])


def find_visits(loops: Loops, positions: Floats, xy: FloatGrid, access: float) -> Visits:
    """A site is passed at its position on the network, and wherever a loop comes within `access`.

    `positions` is NaN for a site that is not on the network. `access` is in the ground's unit.
    """
    network, plain = loops.network, loops.plain_edges
    edge, fraction, site, gap = _spots(network, np.unique(plain), positions, xy, access)
    by_edge = offsets(np.bincount(edge, minlength=len(network.tail)))
    sizes = np.diff(by_edge)[plain]
    require_memory(
        float(sizes.sum()) * _BYTES_A_VISIT,
        f"Following {count(len(loops.same_way_back), 'trip')} past every candidate",
        "Keep only the largest trips, or give a layer of fewer candidates.",
    )
    spot, step = (
        np.argsort(edge, kind="stable")[spans(by_edge[plain], sizes)],
        owners(offsets(sizes)),
    )
    share = np.where(loops.edges[step] < 0, 1 - fraction[spot], fraction[spot])
    leg = owners(loops.starts)[step]

    def along(distances: Floats) -> Floats:
        running = np.append(0, np.cumsum(distances))
        return running[step] - running[loops.starts[leg - leg % 2]] + share * distances[step]

    # Going by a site touches several edges in a row, but is one visit, at the nearest point.
    on_ground = along(network.length[plain])
    order = np.argsort(leg * len(positions) + site[spot], kind="stable")
    is_new = (np.diff(leg[order], prepend=-1) != 0) | (np.diff(site[spot][order], prepend=-1) != 0)
    is_new |= np.diff(on_ground[order], prepend=0) > 2 * access + 1e-7
    kept = (
        order[is_new] if not access else order[least_of_each(np.cumsum(is_new), gap[spot][order])]
    )
    kept = kept[np.lexsort((share[kept], step[kept]))]
    starts = offsets(np.bincount(leg[kept] // 2, minlength=len(loops.same_way_back)))
    return Visits(starts, site[spot[kept]], along(loops.edge_distances())[kept], loops.lengths())


def _spots(
    network: Network, used: Ints, positions: Floats, xy: FloatGrid, access: float
) -> tuple[Ints, Floats, Ints, Floats]:
    """Where sites touch the used edges: the edge, the fraction along it, the site and the gap."""
    placed = np.flatnonzero(~np.isnan(positions))
    by_begin = np.argsort(network.begin)
    edge = by_begin[np.searchsorted(network.begin[by_begin], positions[placed], side="right") - 1]
    at_tail, at_head = (
        positions[placed] <= network.begin[edge],
        positions[placed] >= network.end[edge],
    )
    inside = ~at_tail & ~at_head
    edges, places, sites = [edge[inside]], [positions[placed[inside]]], [placed[inside]]

    # A site on a junction is at the end of every edge that meets there.
    node = np.where(at_tail, network.tail[edge], network.head[edge])[~inside]
    by_node = offsets(np.bincount(node, minlength=network.node_count))
    for ends, where in ((network.tail, network.begin), (network.head, network.end)):
        sizes = np.diff(by_node)[ends[used]]
        edges.append(np.repeat(used, sizes))
        places.append(where[edges[-1]])
        sites.append(
            placed[~inside][np.argsort(node, kind="stable")][spans(by_node[ends[used]], sizes)]
        )
    gaps = [np.zeros(sum(map(len, sites)))]
    if access and len(used):
        asking, near = Segments(network, used).within(xy[placed], access)
        best = least_of_each(asking * len(network.tail) + near.edge, near.distance)
        edges, places = [*edges, near.edge[best]], [*places, near.position[best]]
        sites, gaps = [*sites, placed[asking[best]]], [*gaps, near.distance[best] + 1e-12]
    edge = np.concatenate(edges)
    low, high = network.measure_at(network.begin[edge]), network.measure_at(network.end[edge])
    along = network.measure_at(np.concatenate(places)) - low
    fraction = np.divide(
        along, high - low, out=1.0 * (np.concatenate(places) >= network.end[edge]), where=high > low
    )
    return edge, fraction, np.concatenate(sites), np.concatenate(gaps)
