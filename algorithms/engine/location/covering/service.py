"""Settling who is served, when islands or a cut-off mean that not everyone can be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from ...core.arrays import Ints, offsets
from ...core.effort import Effort
from ..problem import Problem
from .maximal import cover_most, only_way_to_cover
from .sets import CoverSets, reaches


@dataclass(frozen=True)
class Service:
    """Sites that serve as much weight as was found possible, and whom they serve in each scenario.

    `is_most` says that no sites serve more, and `is_only` that none serve as much but other points.
    """

    sites: Ints
    served: list[Ints]
    is_most: bool
    is_only: bool


def settle_service(scenarios: list[Problem], effort: Effort, start: Ints | None = None) -> Service:
    """Find the sites that serve the most weight over all the scenarios."""
    parts = [CoverSets.within(problem, problem.cutoff) for problem in scenarios]
    sets = CoverSets(
        csr_array(vstack([part.members for part in parts])),
        np.concatenate([part.weights for part in parts]),
        np.zeros(0, dtype=np.int64),
    )
    count = scenarios[0].count or 0
    cover = cover_most(sets, count, effort.share(0.5).exact(), start=start)
    covered = sets.covered_by(cover.sites)
    is_most = bool((cover.bound or 0) <= sets.weights[covered].sum() * (1 + 1e-9) or covered.all())
    is_only = bool(covered.all()) or (
        is_most and only_way_to_cover(sets, covered, count, effort.share(0.4))
    )
    firsts = offsets(np.array([len(part.weights) for part in parts]))
    served = [
        np.flatnonzero(
            np.append(covered[first : first + len(part.weights)], False)[part.of_point]
            | reaches(problem.current, problem.cutoff)
        )
        for problem, part, first in zip(scenarios, parts, firsts)
    ]
    return Service(cover.sites, served, is_most, is_only)
