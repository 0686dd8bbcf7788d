"""A large map as a small one, on which the search can move whole districts about."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Ints, label_rows, sums
from ..problem import Band, Problem

_CLUSTERS_A_DISTRICT = 30
# Clusters cannot be balanced as finely as units, and need not be.
_WIDENING = 0.02


def is_worth_coarsening(problem: Problem) -> bool:
    return problem.size > max(5 * _CLUSTERS_A_DISTRICT * problem.count, 2000)


def coarsened(problem: Problem, seed: int) -> tuple[Problem, Ints]:
    """The problem on connected clusters of units with one lock and one home, and each unit's."""
    rng = np.random.default_rng(seed)
    kinds = label_rows(problem.locks, problem.homes if problem.is_labelled else problem.locks)
    firsts = np.unique(problem.pieces_of(kinds), return_index=True)[1]
    # Half the chance goes by size, so that the large units in the outskirts stay apart.
    extents = (problem.boxes[:, 2:] - problem.boxes[:, :2]).prod(axis=1)
    chances = (extents / extents.sum() + 1 / problem.size) / 2
    size = _CLUSTERS_A_DISTRICT * problem.count
    seeds = np.union1d(firsts, rng.choice(problem.size, size, replace=False, p=chances))
    graph = problem.graph(rng.uniform(1, 1.2, len(problem.edges)), ~problem.is_cut(kinds))
    nearest = dijkstra(graph, False, seeds, return_predecessors=True, min_only=True)[2]
    cluster = np.searchsorted(seeds, nearest)
    between = problem.is_cut(cluster)
    pairs = np.sort(cluster[problem.edges[between]], axis=1)
    edge = label_rows(*pairs.T)
    reach = np.full((len(seeds), 4), -np.inf)
    np.maximum.at(reach, cluster, problem.boxes * [-1, -1, 1, 1])
    middles = np.column_stack([sums(cluster, each) for each in problem.centres.T])

    def widened(band: Band) -> Band:
        return Band(band.lower * (1 - _WIDENING), band.upper * (1 + _WIDENING))

    coarse = replace(
        problem,
        edges=pairs[np.unique(edge, return_index=True)[1]],
        borders=sums(edge, problem.borders[between]),
        boxes=reach * [-1, -1, 1, 1],
        centres=middles / np.bincount(cluster)[:, None],
        loads=sums(cluster, problem.loads),
        seconds=sums(cluster, problem.seconds),
        locks=problem.locks[seeds],
        homes=problem.homes[seeds],
        band=widened(problem.band),
        second_band=widened(problem.second_band),
    )
    return coarse, cluster
