"""Every way along the roads that is a little longer than the largest gap.

An arc is a road in one direction: 2r along the axis and 2r + 1 against it. A way passes no junction
twice, and does not turn round, either on one road or onto its other carriageway.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx
import numpy as np

from ....errors import AllocusError
from ...core.arrays import Floats, Ints, least_of_each, offsets, owners, spans
from ...core.run import Run
from ...core.words import count
from ..problem import NO_PIECE, Ways
from .contacts import Contacts
from .roads import Roads

_MOST_WAYS, _MOST_SHORTEST_WAYS = 40_000, 150_000
_ROUNDING = 1e-9


def list_arcs(run: Run, roads: Roads, max_gap: float, reach: float) -> list[list[int]]:
    """List the arcs of each way: a first one, and others until they are `reach` long or end."""
    graph = _Graph(roads, max_gap)
    for most, is_shortest in ((_MOST_WAYS, False), (_MOST_SHORTEST_WAYS, True)):
        ways = [way for _, way in zip(range(most + 1), graph.ways(reach, is_shortest=is_shortest))]
        if len(ways) <= most:
            if is_shortest:
                run.warn(
                    f"Layer '{roads.network.name}' has too many ways round its junctions to follow "
                    "them all, so the rule is held on the shortest ways. Leave out ramps and minor "
                    "roads to hold it on every way."
                )
            return ways
    raise AllocusError(
        f"Layer '{roads.network.name}' is too dense a mesh for corridors: its "
        f"{count(len(roads.tail), 'road')} make over {_MOST_SHORTEST_WAYS:,} ways. Filter it down "
        "to the roads that the rule holds on."
    )


class _Graph:
    def __init__(self, roads: Roads, max_gap: float) -> None:
        self._max_gap = max_gap
        self._arcs = np.flatnonzero(roads.is_open).tolist()
        self._lengths = np.repeat(roads.lengths, 2).tolist()
        self._ends = np.column_stack([roads.head, roads.tail]).ravel().tolist()
        self._leaving: dict[int, list[int]] = defaultdict(list)
        self._nodes = nx.MultiDiGraph()
        for arc in self._arcs:
            self._leaving[self._ends[arc ^ 1]].append(arc)
            self._nodes.add_edge(self._ends[arc ^ 1], self._ends[arc], weight=self._lengths[arc])
        self._opposite = {arc: {arc ^ 1} for arc in range(len(self._ends))}
        pairs = roads.carriageway_pairs()
        for one, other in (2 * pairs + roads.is_open[pairs, 1]).T.tolist():
            self._opposite[one].add(other)
            self._opposite[other].add(one)

    def ways(self, reach: float, *, is_shortest: bool) -> Iterator[list[int]]:
        """With `is_shortest`, a way ends with the first arc that is on no shortest way."""
        for first in self._arcs:
            start = self._ends[first]
            least = (
                nx.single_source_dijkstra_path_length(self._nodes, start, reach)
                if is_shortest
                else {}
            )
            waiting, is_reached = [([first], {start}, 0.0)], set[int]()
            while waiting:
                arcs, passed, length = waiting.pop()
                onward = self._onward(arcs, length)
                if not onward:
                    yield arcs
                for arc in onward:
                    node, longer = self._ends[arc], length + self._lengths[arc]
                    goes_on = longer <= reach and node not in passed
                    if is_shortest and goes_on:
                        goes_on = longer <= least[node] * (1 + _ROUNDING) and node not in is_reached
                        is_reached |= {node} if goes_on else set()
                    if goes_on:
                        waiting.append(([*arcs, arc], passed | {node}, longer))
                    else:
                        yield [*arcs, arc]

    def _onward(self, arcs: list[int], length: float) -> list[int]:
        # A way may come round to its first arc again, if no stretch that counts would overlap.
        may_lap = length + self._lengths[arcs[0]] > self._max_gap
        return [
            arc
            for arc in self._leaving[self._ends[arcs[-1]]]
            if self._opposite[arc].isdisjoint(arcs) and (may_lap or arc != arcs[0])
        ]


def follow_arcs(
    ways: list[list[int]],
    roads: Roads,
    cuts: Floats,
    contacts: Contacts,
    *,
    reach: float,
    same_visit: float,
) -> Ways:
    """Mark out the ways by the `cuts`, which are sorted places on the axis, and find their visits.

    Piece k lies between cuts k and k + 1. A site that a way passes twice within `same_visit` counts
    once, where it is nearer.
    """
    arcs, arc_starts = np.concatenate(ways), offsets(np.array([*map(len, ways)]))
    road, is_back = arcs // 2, arcs % 2 == 1
    low, high = (np.searchsorted(cuts, ends)[road] for ends in (roads.begins, roads.ends))
    # A step is one cut of one arc. The last of each arc is the same mark as the first of the next.
    sizes = high - low + 1
    arc, step = owners(offsets(sizes)), spans(np.zeros_like(sizes), sizes)
    cut, way = np.where(is_back[arc], high[arc] - step, low[arc] + step), owners(arc_starts)[arc]
    before = np.cumsum(roads.lengths[road]) - roads.lengths[road]
    before -= before[arc_starts[:-1]][owners(arc_starts)]
    at = before[arc] + np.abs(cuts[cut] - cuts[np.where(is_back, high, low)][arc])
    piece = np.where(step == sizes[arc] - 1, NO_PIECE, cut - is_back[arc])

    limit = roads.lengths[road[arc_starts[:-1]]][way] + reach
    is_kept = (np.append(0, at[:-1]) <= limit) | (np.diff(way, prepend=-1) != 0)
    cut, way, at, piece = cut[is_kept], way[is_kept], at[is_kept], piece[is_kept]
    is_last = np.diff(way, append=-1) != 0
    is_mark = (piece != NO_PIECE) | is_last
    mark, starts = np.cumsum(is_mark) - is_mark, offsets(np.bincount(way[is_mark]))

    contact_cut = np.searchsorted(cuts, contacts.place)
    of_cut = offsets(np.bincount(contact_cut, minlength=len(cuts)))
    counts = np.diff(of_cut)[cut]
    contact = np.argsort(contact_cut, kind="stable")[spans(of_cut[cut], counts)]
    own = owners(offsets(counts))
    kept = _nearest_passes(
        way[own], contacts.site[contact], at[own], contacts.gap[contact], same_visit
    )
    piece[is_last] = NO_PIECE
    return Ways(starts, at[is_mark], piece[is_mark], mark[own[kept]], contacts.site[contact[kept]])


def _nearest_passes(way: Ints, site: Ints, at: Floats, gap: Floats, same_visit: float) -> Ints:
    order = np.lexsort((site, way))
    is_new = (np.diff(way[order], prepend=-1) != 0) | (np.diff(site[order], prepend=-1) != 0)
    is_new |= np.diff(at[order], prepend=0) > same_visit
    return np.sort(order[least_of_each(np.cumsum(is_new), gap[order])])
