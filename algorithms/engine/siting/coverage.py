"""Maximal covering: the sites that bring the most weight within reach."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ..arrays import Flags, Ints
from ..highs import Program, solve_program
from ..solving import Effort
from .branching import Tree
from .cover_sets import CoverSets, as_lists
from .lists import Model
from .problem import Solution
from .search import improve_and_prove
from .swap import SwapSearch


def cover_search(sets: CoverSets, count: int, effort: Effort, already: float) -> SwapSearch:
    """A search whose value is minus the weight covered, `already` included."""
    lists, opening = as_lists(sets.members, sets.weights), np.zeros(sets.members.shape[1])
    model = Model.single(lists, opening, count, -sets.weights.sum() - already)
    return SwapSearch(model, effort.deadline, effort.seed)


def cover_most(
    sets: CoverSets, count: int, effort: Effort, already: float = 0.0, start: Ints | None = None
) -> Solution:
    """The best `count` sites, with an upper bound on the weight covered."""
    search = cover_search(sets, count, effort, already)
    search.polish(search.greedy_sites())
    if start is not None:
        search.polish(start)
    most = sets.weights.sum() + already
    if not sets.covered_by(search.sites).all():
        tree = Tree(search.model, search, effort, search.costs_under(search.sites))
        for _ in improve_and_prove(tree, search, effort):
            if sets.covered_by(search.sites).all():
                break
        most = min(most, -tree.bound)
    return Solution(search.sites, bound=most, claimed=-search.value)


def only_way_to_cover(sets: CoverSets, covered: Flags, count: int, effort: Effort) -> bool:
    """Whether it is proven that no other choice of sets weighs as much and can be covered."""
    size, candidates = sets.members.shape
    on_sets = csr_array(np.vstack([sets.weights, ~covered, np.zeros(size)]))
    on_sites = csr_array(np.outer([0, 0, 1], np.ones(candidates)))
    weight = sets.weights[covered].sum()
    program = Program(
        costs=np.append(np.zeros(candidates), -sets.weights),
        matrix=csr_array(
            vstack([hstack([sets.members, -eye_array(size)]), hstack([on_sites, on_sets])])
        ),
        row_lower=np.append(np.zeros(size), [weight * (1 - 1e-9), 1, 0]),
        row_upper=np.append(np.full(size + 2, np.inf), count),
        integer=np.arange(candidates + size) < candidates,
    )
    return solve_program(program, Effort(effort.run, effort.deadline, np.inf)).is_infeasible
