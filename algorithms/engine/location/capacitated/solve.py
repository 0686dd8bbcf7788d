"""The choice of method for siting with capacities.

The automatic method anneals or dives, and raises a Lagrangian bound. It then drops the pairs that
reduced costs rule out, and HiGHS solves the rest. The swap method stops after the search, and the
integer program gives HiGHS every pair.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....memory import fits_in_memory, require_memory
from ....requests.sites import SiteMethod
from ...core.arrays import owners
from ...core.effort import Effort
from ...core.words import count as counted
from .assignment_kernels import assign_in_order
from .diving import DivingSearch, suits_diving
from .layout import Layout
from .model import CapacityModel
from .program import improve_by_program, program_size
from .search import AnnealingSearch


@dataclass(frozen=True)
class SolveParams:
    """How the time is divided between the search and HiGHS."""

    # Past this many pairs HiGHS gains nothing in any time that a user would wait.
    largest_program: int = 300_000
    # Past this many, reduced costs are not expected to leave few enough for HiGHS.
    largest_reducible: int = 6_000_000
    # The shares of the time left for the search before HiGHS, and for serving more of the demand.
    search_share: float = 0.5
    serving_share: float = 0.6


_PARAMS = SolveParams()
# An entry whose bound ties with the incumbent is kept, however the two are rounded.
_ROUNDING_MARGIN = 1 + 1e-9
_HIGHS_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Packed:
    """A plan, with a bound on its cost or, for covering, on the weight left out."""

    layout: Layout
    bound: float | None
    # Whether it is proven that no plan serves more weight. For covering, the bound says that.
    serves_most: bool


def solve_with_capacities(
    model: CapacityModel, count: int | None, method: SiteMethod, effort: Effort
) -> Packed:
    """Serve the most weight within the capacities, and then, unless covering, minimise cost.

    `count` includes the fixed sites. If it is None, any number may open.
    """
    entries = len(model.lists.costs)
    if method is SiteMethod.PROGRAM:
        require_memory(
            program_size(entries),
            f"The integer program for {counted(entries, 'pair')}",
            "Use the automatic method.",
        )
    search = (DivingSearch if suits_diving(model, count) else AnnealingSearch)(model, count, effort)
    if method is not SiteMethod.PROGRAM:
        may_prove = method is not SiteMethod.SWAP and entries <= _PARAMS.largest_reducible
        search.run(effort.share(_PARAMS.search_share) if may_prove else effort)
    serves_most = True
    left_out, _ = model.score(search.incumbent)
    if model.must_serve and left_out > 0:
        share = effort.share(_PARAMS.serving_share)
        search.incumbent, serves_most = _serve_more(model, count, search.incumbent, share)
    if method is SiteMethod.SWAP:
        return Packed(search.incumbent, None, serves_most)
    layout, bound = _prove(model, count, search, effort, method=method)
    return Packed(layout, bound, serves_most)


def move_to_nearest(model: CapacityModel, layout: Layout) -> None:
    """Move each point to its nearest site with room, since a covering plan ignores distance."""
    lists = model.lists
    # The lists hold no costs when covering, but they are in order of distance.
    ranks = np.arange(len(lists.sites)) - lists.starts[owners(lists.starts)]
    by_rank = lists._replace(costs=ranks.astype(float))
    served_first = np.argsort(layout.site < 0, kind="stable")
    zero_duals = np.zeros(len(layout.room))
    # The second pass uses the room that the first one freed.
    for _ in range(2):
        assign_in_order(by_rank, model.packing.loads, layout, order=served_first, duals=zero_duals)


def _serve_more(
    model: CapacityModel, count: int | None, start: Layout, effort: Effort
) -> tuple[Layout, bool]:
    """Leave out as little weight as can be, and say whether that is proven.

    If the whole program is too large, the sites stay as they are and only the points move.
    """
    entries = len(model.lists.costs)
    is_whole = model.is_complete and entries <= _PARAMS.largest_program
    allowed = np.ones(entries, dtype=bool) if is_whole else start.is_open[model.lists.sites]
    layout, bound = improve_by_program(
        model, count, start, effort.exact(), allowed=allowed, serve_more=True
    )
    left_out, _ = model.score(layout)
    is_least = is_whole and bound >= left_out - _HIGHS_TOLERANCE * (1 + left_out)
    return layout, not left_out or is_least


def _prove(
    model: CapacityModel,
    count: int | None,
    search: AnnealingSearch,
    effort: Effort,
    *,
    method: SiteMethod,
) -> tuple[Layout, float]:
    """Close the gap with HiGHS or, if too many pairs remain, search on. Return a plan and bound."""
    left_out, cost = model.score(search.incumbent)
    value = cost if model.must_serve else left_out
    allowed = np.ones(len(model.lists.costs), dtype=bool)
    bound = 0.0
    # The Lagrangian bound includes penalties, so it says nothing of the cost once any are paid.
    if method is not SiteMethod.PROGRAM and not (model.must_serve and left_out):
        bound = min(max(search.relaxation.bound, 0.0), value)
        if search.is_within_gap():
            return search.incumbent, bound
        allowed = search.relaxation.entry_bounds() <= value * _ROUNDING_MARGIN

    pairs = int(allowed.sum())
    is_small = pairs <= _PARAMS.largest_program and fits_in_memory(program_size(pairs))
    if method is not SiteMethod.PROGRAM and not is_small:
        search.run(effort, stop_when_idle=False)
        left_out, cost = model.score(search.incumbent)
        if not (model.must_serve and left_out):
            bound = min(max(search.relaxation.bound, bound), cost if model.must_serve else left_out)
        return search.incumbent, bound
    if not model.must_serve:
        # The gap is asked of the weight covered, and the program counts the weight left out.
        covered = model.weights.sum() - value
        effort = replace(effort, gap=effort.gap * min(covered / (value or 1), 1))
    layout, proven = improve_by_program(model, count, search.incumbent, effort, allowed=allowed)
    if model.is_complete:
        bound = max(bound, min(proven, value))
    return layout, bound
