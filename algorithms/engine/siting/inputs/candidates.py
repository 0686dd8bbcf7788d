"""Choosing candidates when the user gives none, and the demand has too many points to try all."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.run import Run
from ...costs.merged import group_rows
from ..problem import SitingProblem

# The most pairs of a point and a candidate that has its share of the map: for taking every point as
# a candidate, and else for those that are chosen. Memory limits the solvers that list them all.
_MOST_PAIRS, _MOST_LISTED_PAIRS = 100_000_000, 4_000_000
_CHOSEN_SHARE = 0.5
_LEAST_A_SITE = 25


def choose_candidates(
    run: Run, problem: SitingProblem, weights: Floats, *, seed: int, lists_all: bool
) -> SitingProblem:
    """Keep a spread of the demand points as candidates, closer together where demand is heavier.

    `lists_all` says that the solver holds the costs of every point, and does not merge them.
    """
    points, most = len(problem.usable), _MOST_LISTED_PAIRS if lists_all else _MOST_PAIRS
    sites = problem.count or math.isqrt(points)
    size = max(int(_CHOSEN_SHARE * most * sites / points), _LEAST_A_SITE * sites)
    if size > _CHOSEN_SHARE * points or not problem.costs.is_on_map:
        return problem
    weighted = np.flatnonzero(weights[problem.usable])
    if len(weighted) > size:
        rows = problem.usable[weighted]
        _, centres = group_rows(problem.costs.only_rows(rows), weights[rows], size, seed)
        weighted = weighted[centres]
    if len(weighted) < sites:
        return problem
    scope = f"the {len(weighted):,} demand points that were chosen as candidates"
    run.note(
        f"With no candidates given, sites may open at {len(weighted):,} of the {points:,} demand "
        "points, spread along the demand. The bound holds for those alone. To prove more, give "
        "the candidates."
    )
    return replace(
        problem,
        usable=problem.usable[weighted],
        site_costs=problem.site_costs[weighted],
        scope=scope,
    )
