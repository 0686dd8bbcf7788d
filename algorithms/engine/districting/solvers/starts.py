"""Random plans that are connected and keep the locks, whatever their balance.

The method is seeded region growing: each district claims a few units, and every other unit joins
the nearest claim, over edges of random length. Until then a free unit is in district -1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Floats, Ints, sums
from ..problem import ROUNDING, Problem


@dataclass(frozen=True)
class StartParams:
    """How random the plans are. A pair is the range of a uniform draw."""

    edge_length: tuple[float, float] = (0.5, 1.5)
    # Lengths are raised to this power to join locked units. A higher one gives a more winding path.
    path_exponent: tuple[float, float] = (1, 8)
    # What is left of the length of an edge inside the district that is being joined up.
    own_edge_factor: float = 1e-3
    # One of these is the sigma of the log-normal noise on the workload of each piece of the map.
    piece_noise: tuple[float, ...] = (0, 0.1, 1)
    # A unit's chance to be a seed is its workload, plus this share of the mean, to this power.
    seed_floor: float = 0.05
    seed_exponent: tuple[float, float] = (0.3, 1)
    # How many units are tried when one must be freed for a seed.
    most_units_tried: int = 50


_PARAMS = StartParams()


def random_plan(problem: Problem, rng: np.random.Generator, *, from_home: bool) -> Ints | None:
    """Grow the districts from their locked units, from today's districts, or from random units.

    Returns None if the paths drawn between locked units left no room for the other districts.
    """
    lengths = rng.uniform(*_PARAMS.edge_length, len(problem.edges))
    plan = problem.locks.copy()
    for district in rng.permutation(np.unique(plan[plan >= 0])):
        path_lengths = lengths ** rng.uniform(*_PARAMS.path_exponent)
        if not _join_locks(problem, plan, district, lengths=path_lengths, from_home=from_home):
            return None
    if from_home:
        _claim_homes(problem, plan)
    if not _seed_empty_districts(problem, plan, rng):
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
    problem: Problem, plan: Ints, district: int, *, lengths: Floats, from_home: bool
) -> bool:
    """Claim the shortest paths between a district's locked units, and say whether all exist."""
    first, *others = np.flatnonzero(plan == district)
    is_open = ((plan < 0) | (plan == district))[problem.edges].all(axis=1)
    is_own = (plan == district) | (from_home & (problem.homes == district))
    factors = np.where(is_own[problem.edges].all(axis=1), _PARAMS.own_edge_factor, 1)
    graph = problem.graph(lengths * factors, is_open)
    _, previous = dijkstra(graph, directed=False, indices=first, return_predecessors=True)
    if (previous[others] < 0).any():
        return False
    for unit in previous[others]:
        while plan[unit] < 0:
            plan[unit] = district
            unit = previous[unit]
    return True


def _claim_homes(problem: Problem, plan: Ints) -> None:
    """Claim one connected piece of each of today's districts: the locked one, or the heaviest."""
    wanted = np.where(plan >= 0, plan, problem.homes)
    pieces = problem.pieces_of(wanted)
    priority = np.where(plan >= 0, np.inf, sums(pieces, problem.loads)[pieces])
    for district in range(problem.count):
        members = np.flatnonzero(wanted == district)
        if len(members):
            plan[pieces == pieces[members[priority[members].argmax()]]] = district


def _seed_empty_districts(problem: Problem, plan: Ints, rng: np.random.Generator) -> bool:
    """Give each empty district one unit, and say whether there was room.

    The unit is in the piece of the map that has the most workload for each district so far.
    """
    pieces = problem.pieces
    piece_loads = sums(pieces, problem.loads + ROUNDING * (problem.mean or 1))
    piece_loads *= rng.lognormal(0, rng.choice(_PARAMS.piece_noise), len(piece_loads))
    floor = _PARAMS.seed_floor * (problem.loads.mean() or 1)
    chances = (problem.loads + floor) ** rng.uniform(*_PARAMS.seed_exponent)
    seeded, first_units = np.unique(plan, return_index=True)
    counts = np.bincount(pieces[first_units[seeded >= 0]], minlength=len(piece_loads))
    for district in np.setdiff1d(np.arange(problem.count), seeded):
        if (plan >= 0).all():
            _free_one_unit(problem, plan, rng)
        has_room = np.bincount(pieces[plan < 0], minlength=len(piece_loads)) > 0
        if not has_room.any():
            return False
        load_a_district = np.where(counts, piece_loads / np.maximum(counts, 1), np.inf)
        piece = int(np.where(has_room, load_a_district, -1).argmax())
        free = np.flatnonzero((plan < 0) & (pieces == piece))
        plan[rng.choice(free, p=chances[free] / chances[free].sum())] = district
        counts[piece] += 1
    return True


def _free_one_unit(problem: Problem, plan: Ints, rng: np.random.Generator) -> None:
    """Free a unit whose district stays connected without it, if one is found."""
    before = problem.pieces_of(plan).max()
    for unit in rng.permutation(np.flatnonzero(problem.locks < 0))[: _PARAMS.most_units_tried]:
        district = plan[unit]
        plan[unit] = -1
        if (plan == district).any() and problem.pieces_of(plan).max() == before + 1:
            return
        plan[unit] = district
