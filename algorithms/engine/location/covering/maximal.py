"""Maximal covering: the sites that bring the most weight within reach."""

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


def solve_coverage(
    sets: CoverSets, count: int, method: SiteMethod, effort: Effort, already: float = 0.0
) -> Solution:
    """Solve by one of the four methods. `already` is the weight that existing sites cover."""
    if method not in (SiteMethod.GREEDY, SiteMethod.SWAP, SiteMethod.PROGRAM):
        return cover_most(sets, count, effort, already)
    search = _search(sets, count, effort, already)
    sites = search.greedy_sites()
    if method == SiteMethod.GREEDY:
        return Solution(sites)
    if method == SiteMethod.PROGRAM:
        return _by_program(sets, count, effort, already, sites)
    search.polish(sites)
    for _ in shake_until_idle(search, effort):
        pass
    return Solution(search.sites, claimed=-search.value)


def cover_most(
    sets: CoverSets, count: int, effort: Effort, already: float = 0.0, start: Ints | None = None
) -> Solution:
    """The best `count` sites, with an upper bound on the weight covered."""
    candidates = sets.members.shape[1]
    useful = np.flatnonzero(~outdone_sites(sets.members, np.zeros(candidates)))
    most = float(sets.weights.sum()) + already
    if len(useful) <= count:
        return Solution(fill_up(useful, count, candidates), most, most)
    core = replace(sets, members=sets.members[:, useful])
    search = _search(core, count, effort, already)
    search.polish(search.greedy_sites())
    if not core.covered_by(search.sites).all():
        tree = Tree(search.model, search, effort, search.costs_under(search.sites))

        def program(turn: Effort) -> float:
            exact = _by_program(core, count, turn, already, search.sites)
            search.offer(exact.sites)
            return -(exact.bound or most)

        for _ in improve_and_prove(tree, search, effort, program):
            if core.covered_by(search.sites).all():
                break
        most = min(most, -tree.bound)
    sites = useful[search.sites]
    if start is not None and sets.weights @ sets.covered_by(start) + already > -search.value:
        return Solution(start, most)
    return Solution(sites, most, -search.value)


def only_way_to_cover(sets: CoverSets, covered: Flags, count: int, effort: Effort) -> bool:
    """Whether it is proven that no other choice of sets weighs as much and can be covered."""
    program = _program(sets, count, 0.0)
    on_sets = np.vstack([sets.weights, ~covered])
    rows = hstack([csr_array((2, sets.members.shape[1])), csr_array(on_sets)])
    rival = replace(
        program,
        matrix=csr_array(vstack([program.matrix, rows])),
        row_lower=np.append(program.row_lower, [sets.weights[covered].sum() * (1 - 1e-9), 1]),
        row_upper=np.append(program.row_upper, [np.inf, np.inf]),
    )
    return solve_program(rival, replace(effort, gap=np.inf)).is_infeasible


def _search(sets: CoverSets, count: int, effort: Effort, already: float) -> SwapSearch:
    """A search whose value is minus the weight covered."""
    lists, opening = as_lists(sets.members, sets.weights), np.zeros(sets.members.shape[1])
    model = Model.single(lists, opening, count, -sets.weights.sum() - already)
    return SwapSearch(model, effort.deadline, effort.seed)


def _program(sets: CoverSets, count: int, already: float) -> Program:
    """Church and ReVelle's program: a variable for each site, then one for each set."""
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
    sets: CoverSets, count: int, effort: Effort, already: float, start: Ints
) -> Solution:
    candidates = sets.members.shape[1]
    first = np.append(np.isin(np.arange(candidates), start), sets.covered_by(start)).astype(float)
    answer = solve_program(_program(sets, count, already), effort, first)
    values = first if answer.values is None else answer.values
    bound = min(-answer.bound, float(sets.weights.sum()) + already)
    return Solution(np.flatnonzero(values[:candidates] > 0.5), bound)
