"""Demand on scraps of road and islets, which takes no site unless the user asks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....tables import Table
from ...core.arrays import Flags, Floats, Ints, sums
from ...core.run import Run
from ...core.words import count, percent
from ...costs.road import RoadCosts
from ...network.places import NOWHERE
from ..problem import SitingProblem

REASON = "on a scrap of road or an islet that is cut off from the main network (SERVE_ISLANDS)"
# A piece of the network has a sliver of the demand if that is under the first share of the total
# and the second of the mean site's. A real island needs less than a fragment to count.
_SLIVER_OF_FRAGMENT, _SLIVER_OF_ISLAND = (0.05, 0.5), (0.02, 0.1)
# The number of sites that is assumed where any number may open.
_USUAL_SITES = 10


def leave_out_scraps(
    run: Run, demand: Table, problem: SitingProblem, weights: Floats
) -> SitingProblem:
    """Leave out the demand that only a new site on a piece with a sliver of it could serve."""
    costs = problem.costs
    if not isinstance(costs, RoadCosts):
        return problem
    row_piece, column_piece = costs.pieces()
    is_sliver = _slivers(costs, problem, row_piece, weights)
    elsewhere = problem.usable[~is_sliver[column_piece[problem.usable]]]
    suspects = np.flatnonzero(is_sliver[row_piece])
    # With more sites than the rest has candidates, one goes to a scrap in any case.
    if not len(suspects) or len(elsewhere) < (problem.count or 1):
        return problem

    def are_reached_from(places: Ints) -> Flags:
        return np.isfinite(costs.select(suspects, places).closest()[1])

    is_stranded = ~are_reached_from(np.append(elsewhere, problem.kept))
    stranded = suspects[is_stranded & are_reached_from(problem.usable)]
    if not len(stranded):
        return problem
    run.warn(
        f"Layer '{demand.name}': {count(len(stranded), 'point')} with "
        f"{percent(weights[stranded].sum(), weights.sum())} of the demand "
        f"({demand.features(stranded)}) cannot reach the main network, and no site is spent on so "
        "little. To serve them, give sites to scraps of road and islets (SERVE_ISLANDS). If a link "
        "is missing, Check a road network shows where."
    )
    travel = problem.travel
    travel = replace(
        travel,
        scenarios=[
            each.without_rows(stranded) for each in travel.scenarios if isinstance(each, RoadCosts)
        ],
        row_reasons={**travel.row_reasons, **dict.fromkeys(stranded.tolist(), REASON)},
    )
    return replace(problem, travel=travel)


def _slivers(costs: RoadCosts, problem: SitingProblem, row_piece: Ints, weights: Floats) -> Flags:
    """Flag each piece of the network that has a sliver of the demand. NOWHERE is the last."""
    is_fragment, placed = costs.roads.roles.is_fragment, row_piece != NOWHERE
    of_piece = sums(row_piece[placed], weights[placed], len(is_fragment))
    sites = (problem.count or _USUAL_SITES) + len(problem.kept)
    fragment, island = (min(a, b / sites) for a, b in (_SLIVER_OF_FRAGMENT, _SLIVER_OF_ISLAND))
    is_sliver = of_piece < np.where(is_fragment, fragment, island) * of_piece.sum()
    # Where all the pieces are small, none is the main network.
    return np.append(is_sliver & (2 * of_piece[is_sliver].sum() < of_piece.sum()), False)
