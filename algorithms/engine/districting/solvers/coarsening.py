"""A large map as a small one, on which the search can move whole districts about.

This is the coarsening step of a multilevel method, with one level. The clusters are the Voronoi
cells of random units in the graph of neighbours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Ints, label_rows, sums
from ..problem import OUTWARDS, Band, Problem


@dataclass(frozen=True)
class CoarseningParams:
    """When a map is coarsened, and how far."""

    clusters_a_district: int = 30
    # A map is large if it has more units than this, and more than this for each cluster.
    large_size: int = 2000
    large_cluster_size: int = 5
    # The range of the edges' random lengths, which settle ties between cells.
    edge_length: tuple[float, float] = (1, 1.2)
    # Clusters cannot be balanced as finely as units, so bands grow by this share at each end.
    band_widening: float = 0.02


_PARAMS = CoarseningParams()


def is_large(problem: Problem) -> bool:
    """Say whether a map has enough units for coarsening to repay its time."""
    clusters = _PARAMS.clusters_a_district * problem.count
    return problem.size > max(_PARAMS.large_cluster_size * clusters, _PARAMS.large_size)


def coarsened(problem: Problem, seed: int) -> tuple[Problem, Ints]:
    """Make the problem whose units are clusters, and give each unit's cluster."""
    seeds, cluster_of = _grow_clusters(problem, np.random.default_rng(seed))
    is_between = problem.is_cut(cluster_of)
    pairs = np.sort(cluster_of[problem.edges[is_between]], axis=1)
    edge_of = label_rows(*pairs.T)
    centre_sums = np.column_stack([sums(cluster_of, each) for each in problem.centres.T])
    coarse = replace(
        problem,
        edges=pairs[np.unique(edge_of, return_index=True)[1]],
        borders=sums(edge_of, problem.borders[is_between]),
        boxes=problem.group_reaches(cluster_of, len(seeds)) * OUTWARDS,
        centres=centre_sums / np.bincount(cluster_of)[:, None],
        loads=sums(cluster_of, problem.loads),
        second_loads=sums(cluster_of, problem.second_loads),
        locks=problem.locks[seeds],
        homes=problem.homes[seeds],
        travel=problem.group_travel(cluster_of),
        band=_widened(problem.band),
        second_band=_widened(problem.second_band),
    )
    return coarse, cluster_of


def _grow_clusters(problem: Problem, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Give each cluster's seed and each unit's cluster.

    A cluster is connected. Its units share one lock and, where districts' numbers matter, one home.
    """
    kinds = label_rows(problem.locks, problem.homes if problem.is_labelled else problem.locks)
    one_of_each_piece = np.unique(problem.pieces_of(kinds), return_index=True)[1]
    # Half the chance goes by size, so that the large units in the outskirts stay apart.
    areas = (problem.boxes[:, 2:] - problem.boxes[:, :2]).prod(axis=1)
    areas = areas if areas.any() else np.ones(problem.size)
    chances = (areas / areas.sum() + 1 / problem.size) / 2
    size = _PARAMS.clusters_a_district * problem.count
    seeds = np.union1d(one_of_each_piece, rng.choice(problem.size, size, replace=False, p=chances))
    lengths = rng.uniform(*_PARAMS.edge_length, len(problem.edges))
    graph = problem.graph(lengths, ~problem.is_cut(kinds))
    _, _, nearest = dijkstra(
        graph, directed=False, indices=seeds, return_predecessors=True, min_only=True
    )
    return seeds, np.searchsorted(seeds, nearest)


def _widened(band: Band) -> Band:
    return Band(band.lower * (1 - _PARAMS.band_widening), band.upper * (1 + _PARAMS.band_widening))
