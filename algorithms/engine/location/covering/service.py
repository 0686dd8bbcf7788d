"""Settling who is served, by maximal covering, when islands or a cut-off leave someone out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from ...core.arrays import Flags, Ints
from ...core.effort import Effort
from ..problem import Problem
from .maximal import WEIGHT_TOLERANCE, cover_most, only_way_to_cover
from .sets import CoverSets, reaches


@dataclass(frozen=True)
class ServiceParams:
    # Shares of the time left: to cover the most, and to prove that no other points weigh as much.
    covering_share: float = 0.5
    uniqueness_share: float = 0.4


_PARAMS = ServiceParams()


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
    """Find the sites that serve the most weight over all scenarios, and no less than `start`."""
    effort = effort.quiet()
    parts = [CoverSets.within(problem, problem.cutoff) for problem in scenarios]
    sets = CoverSets(
        members=csr_array(vstack([part.members for part in parts])),
        weights=np.concatenate([part.weights for part in parts]),
        of_point=np.zeros(0, dtype=np.int64),  # Each part keeps its own.
    )
    count = scenarios[0].count or 0
    cover = cover_most(sets, count, effort.share(_PARAMS.covering_share).exact(), start=start)
    covered = sets.covered_by(cover.sites)
    if covered.all():
        is_most = is_only = True
    else:
        is_most = bool((cover.bound or 0) <= sets.weights[covered].sum() * (1 + WEIGHT_TOLERANCE))
        is_only = is_most and only_way_to_cover(
            sets, covered, count, effort.share(_PARAMS.uniqueness_share)
        )
    ends = np.cumsum([len(part.weights) for part in parts])
    served = [
        _served_points(problem, part, covered_in_part)
        for problem, part, covered_in_part in zip(scenarios, parts, np.split(covered, ends[:-1]))
    ]
    return Service(cover.sites, served, is_most, is_only)


def _served_points(problem: Problem, sets: CoverSets, covered: Flags) -> Ints:
    """List the points that an existing site serves, or whose set is covered."""
    # A point with no set has -1, which picks the False at the end.
    by_new_site = np.append(covered, False)[sets.of_point]
    return np.flatnonzero(by_new_site | reaches(problem.current, problem.cutoff))
