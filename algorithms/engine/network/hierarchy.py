"""A contraction hierarchy, and tables of costs from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...threads import Task
from ..core.arrays import FloatGrid, Ints, SmallInts, owners, spans
from ..core.machine import core_count, on_all_cores
from .upward import LANES, Seeds, Upward


@dataclass(frozen=True)
class Hierarchy:
    """Every shortest path climbs by `forward` arcs and then descends against `backward` ones.

    The arcs number vertices by `rank`. Ranks are grouped in levels, within which there are no
    arcs. Any vertices after the last level are the core, which was not contracted.
    """

    rank: SmallInts
    level_starts: Ints
    forward: Upward
    backward: Upward

    @property
    def has_core(self) -> bool:
        return bool(self.level_starts[-1] < len(self.rank))

    def reversed(self) -> Hierarchy:
        """The hierarchy of the graph with every arc turned round."""
        return replace(self, forward=self.backward, backward=self.forward)

    def table(
        self, sources: Seeds, targets: Seeds, limit: float = np.inf, *, in_parallel: bool = False
    ) -> FloatGrid:
        """The cost from each source to each target. Those above `limit` may be overstated."""
        from .sweep_kernels import restrict, sweep

        is_turned = sources.size > targets.size
        graphs = self.reversed() if is_turned else self
        few, many = map(self._ranked, (targets, sources) if is_turned else (sources, targets))
        core, table = int(self.level_starts[-1]), np.empty((sources.size, targets.size))
        # Unlike the kernels' own zeros, numpy's cost nothing until they are touched.
        descent = restrict(graphs.backward, core, limit, many, np.zeros(len(self.rank), np.int32))
        batches = -(-few.size // LANES)
        parts = max(min(core_count() if in_parallel else 1, batches), 1)
        ends = np.minimum(np.arange(parts + 1) * batches // parts * LANES, few.size)

        def fill(part: int) -> None:
            slots = np.zeros(len(self.rank), np.int32)
            own = few.part(ends[part], ends[part + 1])
            sweep(graphs.forward, core, limit, own, descent, slots, table, ends[part], is_turned)

        list(on_all_cores(fill, range(parts)) if parts > 1 else map(fill, [0]))
        return table

    def small_table(self, sources: Seeds, targets: Seeds) -> FloatGrid:
        """As `table`, for a few places and no core. It is done before the kernels would load."""
        climbing = Task(self._climb, self.forward, self._ranked(sources))
        back, to_targets = self._climb(self.backward, self._ranked(targets))
        out, from_sources = climbing.result()
        _, here, there = np.intersect1d(out, back, assume_unique=True, return_indices=True)
        table, to_targets = np.empty((sources.size, targets.size)), to_targets[there]
        for row, labels in zip(table, from_sources[here].T):
            row[:] = (to_targets + labels[:, None]).min(axis=0, initial=np.inf)
        return table

    def _ranked(self, seeds: Seeds) -> Seeds:
        return seeds._replace(vertices=self.rank[seeds.vertices])

    def _climb(self, graph: Upward, seeds: Seeds) -> tuple[Ints, FloatGrid]:
        """The vertices above some seeds, and each place's cost to them by upward arcs alone."""

        def arcs_of(vertices: Ints) -> Ints:
            first = graph.starts[vertices].astype(np.int64)
            return spans(first, graph.starts[vertices + 1] - first)

        is_found, fresh = np.zeros(len(self.rank), dtype=bool), seeds.vertices.astype(np.int64)
        while len(fresh):
            is_found[fresh] = True
            heads = graph.heads[arcs_of(fresh)]
            fresh = np.flatnonzero(np.bincount(heads[~is_found[heads]]))
        vertices, slot = np.flatnonzero(is_found), np.zeros(len(self.rank), dtype=np.int64)
        slot[vertices] = np.arange(len(vertices))
        labels = np.full((len(vertices), seeds.size), np.inf)
        np.minimum.at(labels, (slot[seeds.vertices], owners(seeds.starts)), seeds.costs)
        arcs = arcs_of(vertices)
        tails = np.repeat(slot[vertices], graph.starts[vertices + 1] - graph.starts[vertices])
        cells = slot[graph.heads[arcs], None] * seeds.size + np.arange(seeds.size)
        ends = np.searchsorted(tails, np.searchsorted(vertices, self.level_starts)).tolist()
        for level in map(slice, ends, ends[1:]):
            reach = labels[tails[level]] + graph.costs[arcs[level], None]
            np.minimum.at(labels.ravel(), cells[level].ravel(), reach.ravel())
        return vertices, labels
