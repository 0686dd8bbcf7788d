"""Maximal covering (Church and ReVelle, 1974): the sites that bring the most weight within reach.

It is solved as a p-median in which a covered set costs nothing and any other costs its weight.
Those solvers minimise, so their values and bounds are minus the weight covered. Throughout,
`already` is the weight that existing sites cover, which every value includes.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ....requests.sites import SiteMethod
from ...core.arrays import Flags, Ints
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from ..problem import Solution, fill_up
from ..uncapacitated.branching import Tree
from ..uncapacitated.lists import Model
from ..uncapacitated.search import improve_and_prove, shake_until_idle
from ..uncapacitated.swap import SwapSearch
from .dominance import outdone_sites
from .sets import CoverSets, as_lists

# Two sums of weights that differ by less than this share are equal.
WEIGHT_TOLERANCE = 1e-9


def solve_coverage(
    sets: CoverSets, count: int, method: SiteMethod, effort: Effort, already: float = 0.0
) -> Solution:
    """Cover the most weight with `count` sites, by the chosen method."""
    if method == SiteMethod.AUTOMATIC:
        return cover_most(sets, count, effort, already)
    search = _new_search(sets, count, effort, already)
    sites = search.greedy_sites()
    if method == SiteMethod.GREEDY:
        return Solution(sites)
    if method == SiteMethod.PROGRAM:
        return _by_program(sets, count, effort, already=already, start=sites)
    search.polish(sites)
    for _ in shake_until_idle(search, effort):
        pass
    return Solution(search.sites, claimed=-search.value)


def cover_most(
    sets: CoverSets, count: int, effort: Effort, already: float = 0.0, start: Ints | None = None
) -> Solution:
    """Find the best `count` sites and an upper bound on the weight, by the automatic method.

    The plan `start` is returned if it is better than any that the search finds.
    """
    candidates = sets.members.shape[1]
    useful = np.flatnonzero(~outdone_sites(sets.members, np.zeros(candidates)))
    bound = float(sets.weights.sum()) + already
    if len(useful) <= count:
        return Solution(fill_up(useful, count, candidates), bound, claimed=bound)
    reduced = replace(sets, members=sets.members[:, useful])
    search = _new_search(reduced, count, effort, already)
    search.polish(search.greedy_sites())

    def bound_by_program(turn: Effort) -> float:
        exact = _by_program(reduced, count, turn, already=already, start=search.sites)
        search.offer(exact.sites)
        return -(exact.bound or bound)

    if not reduced.covered_by(search.sites).all():
        tree = Tree(search.model, search, effort, search.point_costs())
        for _ in improve_and_prove(tree, search, effort, bound_by_program):
            if reduced.covered_by(search.sites).all():
                break
        bound = min(bound, -tree.bound)
    if start is not None and sets.weights @ sets.covered_by(start) + already > -search.value:
        return Solution(start, bound)
    return Solution(useful[search.sites], bound, claimed=-search.value)


def only_way_to_cover(sets: CoverSets, covered: Flags, count: int, effort: Effort) -> bool:
    """Try to prove that `count` sites can cover no other choice of sets that weighs as much."""
    program = _program(sets, count, already=0.0)
    # Two more rows ask for as much weight, and for some set that is not among the covered.
    on_sets = np.vstack([sets.weights, ~covered])
    rows = hstack([csr_array((2, sets.members.shape[1])), csr_array(on_sets)])
    least_weight = sets.weights[covered].sum() * (1 - WEIGHT_TOLERANCE)
    rival = replace(
        program,
        matrix=csr_array(vstack([program.matrix, rows])),
        row_lower=np.append(program.row_lower, [least_weight, 1]),
        row_upper=np.append(program.row_upper, [np.inf, np.inf]),
    )
    return solve_program(rival, replace(effort, gap=np.inf)).is_infeasible


def _new_search(sets: CoverSets, count: int, effort: Effort, already: float) -> SwapSearch:
    model = Model.single(
        as_lists(sets.members, sets.weights),
        opening=np.zeros(sets.members.shape[1]),
        count=count,
        constant=-sets.weights.sum() - already,
    )
    return SwapSearch(model, effort.deadline, effort.seed)


def _program(sets: CoverSets, count: int, already: float) -> Program:
    """Build Church and ReVelle's program: a variable for each site, then one for each set.

    A row for each set lets it count only if a member is open. The last row counts the sites.
    """
    size, candidates = sets.members.shape
    is_site = np.arange(candidates + size) < candidates
    return Program(
        costs=np.append(np.zeros(candidates), -sets.weights),
        matrix=csr_array(vstack([hstack([sets.members, -eye_array(size)]), is_site[None]])),
        row_lower=np.append(np.zeros(size), count),
        row_upper=np.append(np.full(size, np.inf), count),
        integer=is_site,
        constant=-already,
    )


def _by_program(
    sets: CoverSets, count: int, effort: Effort, *, already: float, start: Ints
) -> Solution:
    candidates = sets.members.shape[1]
    first = np.append(np.isin(np.arange(candidates), start), sets.covered_by(start)).astype(float)
    answer = solve_program(_program(sets, count, already), effort, first)
    values = first if answer.values is None else answer.values
    bound = min(-answer.bound, float(sets.weights.sum()) + already)
    return Solution(np.flatnonzero(values[:candidates] > 0.5), bound)
