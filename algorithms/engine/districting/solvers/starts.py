"""Random plans that are connected and keep the locks, whatever their balance."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Floats, Ints, sums
from ..problem import Problem


def random_plan(problem: Problem, rng: np.random.Generator, *, from_home: bool) -> Ints | None:
    """Grow the districts from their locked units, from today's districts, or from random units.

    None if the ways drawn between locked units left no room for the other districts.
    """
    lengths = rng.uniform(0.5, 1.5, len(problem.edges))
    plan = problem.locks.copy()
    for district in rng.permutation(np.unique(plan[plan >= 0])):
        if not _join_locks(problem, plan, district, lengths ** rng.uniform(1, 8), from_home):
            return None
    if from_home:
        _keep_homes(problem, plan)
    if not _sow(problem, plan, rng):
        return None
    _, _, nearest = dijkstra(
        problem.graph(lengths),
        directed=False,
        indices=np.flatnonzero(plan >= 0),
        min_only=True,
        return_predecessors=True,
    )
    return None if (nearest < 0).any() else plan[nearest]


def _join_locks(
    problem: Problem, plan: Ints, district: int, lengths: Floats, from_home: bool
) -> bool:
    """Claim the shortest ways from one of a district's locked units to the others."""
    first, *others = np.flatnonzero(plan == district)
    is_open = ((plan < 0) | (plan == district))[problem.edges].all(axis=1)
    is_own = (plan == district) | (from_home & (problem.homes == district))
    graph = problem.graph(lengths * np.where(is_own[problem.edges].all(axis=1), 1e-3, 1), is_open)
    _, previous = dijkstra(graph, directed=False, indices=first, return_predecessors=True)
    if (previous[others] < 0).any():
        return False
    for unit in previous[others]:
        while plan[unit] < 0:
            plan[unit], unit = district, previous[unit]
    return True


def _keep_homes(problem: Problem, plan: Ints) -> None:
    """Claim one connected piece of each of today's districts: the locked one, or the heaviest."""
    hoped = np.where(plan >= 0, plan, problem.homes)
    pieces = problem.pieces_of(hoped)
    worth = np.where(plan >= 0, np.inf, sums(pieces, problem.loads)[pieces])
    for district in range(problem.count):
        members = np.flatnonzero(hoped == district)
        if len(members):
            plan[pieces == pieces[members[worth[members].argmax()]]] = district


def _sow(problem: Problem, plan: Ints, rng: np.random.Generator) -> bool:
    """Give each empty district one unit, in the piece of the map that needs another most."""
    pieces = problem.pieces
    work = sums(pieces, problem.loads + 1e-9 * (problem.mean or 1))
    work *= rng.lognormal(0, rng.choice([0, 0.1, 1]), len(work))
    chances = (problem.loads + 0.05 * (problem.loads.mean() or 1)) ** rng.uniform(0.3, 1)
    sown, firsts = np.unique(plan, return_index=True)
    held = np.bincount(pieces[firsts[sown >= 0]], minlength=len(work))
    for district in np.setdiff1d(np.arange(problem.count), sown):
        if (plan >= 0).all():
            _loosen(problem, plan, rng)
        room = np.bincount(pieces[plan < 0], minlength=len(work)) > 0
        if not room.any():
            return False
        piece = int(np.where(room, np.where(held, work / np.maximum(held, 1), np.inf), -1).argmax())
        free = np.flatnonzero((plan < 0) & (pieces == piece))
        plan[rng.choice(free, p=chances[free] / chances[free].sum())] = district
        held[piece] += 1
    return True


def _loosen(problem: Problem, plan: Ints, rng: np.random.Generator) -> None:
    """Free one unit that its district can spare, to make room for a new district."""
    before = problem.pieces_of(plan).max()
    for unit in rng.permutation(np.flatnonzero(problem.locks < 0))[:50]:
        district, plan[unit] = plan[unit], -1
        if (plan == district).any() and problem.pieces_of(plan).max() == before + 1:
            return
        plan[unit] = district
