"""Building a contraction hierarchy on all cores."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..core.arrays import Flags, Floats, Ints, offsets, owners, spans
from ..core.machine import on_all_cores
from .contraction_kernels import Lists, as_lists, contract
from .graph import Arcs
from .hierarchy import Hierarchy
from .upward import Upward


@dataclass(frozen=True)
class ContractionParams:
    # A graph of at least this many vertices is contracted in two parts side by side.
    least_to_split: int = 20_000
    # The share of a part's vertices that is left for when the parts are joined again.
    left_share: float = 0.02
    # The most arcs that witness searches may relax for each arc of the graph. Roads need far
    # fewer. A graph that is no map keeps an uncontracted core instead.
    work_an_arc: float = 2000.0


_PARAMS = ContractionParams()


class _ArcList(NamedTuple):
    """Arcs in any order, each in the list of its `owner`."""

    owner: Ints
    other: Ints
    costs: Floats

    @staticmethod
    def join(parts: list[_ArcList]) -> _ArcList:
        return _ArcList(*map(np.concatenate, zip(*parts)))

    def where(self, keep: Flags) -> _ArcList:
        return _ArcList(self.owner[keep], self.other[keep], self.costs[keep])


class _Contracted(NamedTuple):
    """The arcs out of and into the vertices that were removed, and the graph that is left."""

    is_removed: Flags
    outward: _ArcList
    inward: _ArcList
    rest: _ArcList


def build_hierarchy(arcs: Arcs) -> Hierarchy:
    """Contract a graph: as far as it goes if it is a map, and else down to a core."""
    # Neighbours get close numbers. That keeps a search in the processor's cache, and makes each
    # range of numbers a region, which can be contracted apart if its border stays.
    links = replace(arcs, costs=np.ones(len(arcs.costs))).as_matrix()
    number = np.argsort(reverse_cuthill_mckee(links))
    graph = _ArcList(number[owners(arcs.starts)], number[arcs.heads], arcs.costs)
    levels, is_left = np.zeros(arcs.size, dtype=np.int64), np.ones(arcs.size, dtype=bool)
    most_work = _PARAMS.work_an_arc * len(arcs.costs)
    steps = []
    if arcs.size >= _PARAMS.least_to_split:
        steps = _contract_halves(graph, levels, most_work / 2)
        graph = _ArcList.join([each.rest for each in steps])
        is_left = ~(steps[0].is_removed | steps[1].is_removed)
    steps.append(_contract(graph, ~is_left, levels, leave=0, most_work=most_work))
    is_core, core = is_left & ~steps[-1].is_removed, steps[-1].rest

    levels[is_core] = levels.max() + 1
    rank = np.argsort(np.argsort(levels, kind="stable"))
    reverse_core = _ArcList(core.other, core.owner, core.costs)
    return Hierarchy(
        rank=rank[number].astype(np.int32),
        level_starts=offsets(np.bincount(levels[~is_core])),
        forward=_upward([core, *(each.outward for each in steps)], rank),
        backward=_upward([reverse_core, *(each.inward for each in steps)], rank),
    )


def _contract_halves(graph: _ArcList, levels: Ints, most_work: float) -> list[_Contracted]:
    half = np.arange(len(levels)) * 2 // len(levels)
    on_border = np.zeros(len(levels), dtype=bool)
    crosses = half[graph.owner] != half[graph.other]
    on_border[graph.owner[crosses]] = on_border[graph.other[crosses]] = True

    def shrink(which: int) -> _Contracted:
        # Each half reads and writes only the levels of its own vertices.
        own, stays = graph.where(half[graph.owner] == which), on_border | (half != which)
        leave = int(_PARAMS.left_share * (~stays).sum())
        return _contract(own, stays, levels, leave=leave, most_work=most_work)

    return list(on_all_cores(shrink, range(2)))


def _contract(
    graph: _ArcList, stays: Flags, levels: Ints, *, leave: int, most_work: float
) -> _Contracted:
    lists = as_lists(len(stays), *graph)
    is_removed = contract(lists, stays, levels, leave, most_work)
    removed, rest = np.flatnonzero(is_removed), np.flatnonzero(~is_removed)
    return _Contracted(
        is_removed, _read(lists, 2 * removed), _read(lists, 2 * removed + 1), _read(lists, 2 * rest)
    )


def _read(lists: Lists, which: Ints) -> _ArcList:
    sizes = lists.size[which].astype(np.int64)
    slots = spans(lists.first[which], sizes)
    return _ArcList(
        np.repeat(which // 2, sizes), lists.other[slots].astype(np.int64), lists.cost[slots]
    )


def _upward(parts: list[_ArcList], rank: Ints) -> Upward:
    owner, other, costs = _ArcList.join(parts)
    order = np.lexsort((costs, rank[owner]))
    starts = offsets(np.bincount(rank[owner], minlength=len(rank)))
    return Upward(starts.astype(np.int32), rank[other[order]].astype(np.int32), costs[order])
