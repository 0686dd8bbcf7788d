"""The p-dispersion problem (Kuby, 1987): sites whose least distance from each other is greatest.

Plans come from adding the furthest site, and from tabu search for a plan that beats the best. Sites
that are all within some distance of each other hold at most one of a plan that is further apart. So
an integer program on such cliques proves that no plan is, or finds one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from ....requests.sites import QuickMethod
from ...core.arrays import Flags, FloatGrid, Floats, Ints
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from ..problem import Solution


@dataclass(frozen=True)
class DispersionParams:
    starts: int = 8
    # The tabu search gives up after so many moves for each site, and takes this share of the time.
    moves_a_site: int = 300
    search_share: float = 0.3
    tabu_moves: tuple[int, int] = (3, 12)
    # The share of the time left for one step of the bisection, and for the try at a proof.
    step_share: float = 0.3
    proof_share: float = 0.5


_PARAMS = DispersionParams()


@dataclass(frozen=True)
class Dispersion:
    """`apart` is symmetric. `clearance` is each candidate's distance from the existing sites."""

    apart: FloatGrid
    clearance: Floats
    count: int

    def value(self, sites: Ints) -> float:
        """Give the least distance between one of these sites and any other."""
        among = self.apart[np.ix_(sites, sites)][np.triu_indices(len(sites), 1)]
        return float(np.append(among, self.clearance[sites]).min())


def solve_dispersion(problem: Dispersion, method: QuickMethod, effort: Effort) -> Solution:
    """Choose the sites, by the chosen method."""
    rng, size = np.random.default_rng(effort.seed), len(problem.clearance)
    firsts = [int(np.argmax(np.minimum(problem.apart[0], problem.clearance)))]
    firsts += (
        [] if method is QuickMethod.GREEDY else rng.integers(size, size=_PARAMS.starts).tolist()
    )
    sites = max((_furthest_first(problem, first) for first in firsts), key=problem.value)
    if method is QuickMethod.GREEDY:
        return Solution(sites, claimed=problem.value(sites))
    sites = _improve(problem, sites, effort.share(_PARAMS.search_share), rng)
    if method is QuickMethod.SWAP:
        return Solution(sites, claimed=problem.value(sites))

    # Every value is one of these. Those from `low` would be better, and from `high` are ruled out.
    values = np.unique(np.append(problem.apart, problem.clearance))
    high = int(np.searchsorted(values, _first_bound(problem, sites), "right"))
    low, is_first = int(np.searchsorted(values, problem.value(sites))) + 1, True
    floor = low
    while (
        low < high
        and not effort.deadline.passed
        and values[low - 1] < values[high - 1] * (1 - effort.gap)
    ):
        # A new plan is often the best, so a proof is tried first. Then the bound is bisected.
        floor = low if floor >= high else floor
        step = low if is_first else (floor + high - 1) // 2
        turn = effort.share(_PARAMS.proof_share if is_first else _PARAMS.step_share)
        found, is_settled = sites_apart(problem, values[step], turn)
        if found is not None:
            sites = _improve(problem, found, effort.share(_PARAMS.step_share), rng)
            floor = low = int(np.searchsorted(values, problem.value(sites))) + 1
        elif is_settled:
            high = step
        else:
            floor = step + 1
        is_first = found is not None
        effort.show(-problem.value(sites), -values[high - 1])
    return Solution(sites, float(values[max(high, low) - 1]), problem.value(sites))


def sites_apart(problem: Dispersion, least: float, effort: Effort) -> tuple[Ints | None, bool]:
    """Seek a plan whose value is at least `least`. If none is found, say whether none exists."""
    allowed = np.flatnonzero(problem.clearance >= least)
    if len(allowed) < problem.count:
        return None, True
    apart = problem.apart[np.ix_(allowed, allowed)]
    is_near = (apart < least) | np.eye(len(allowed), dtype=bool)
    cliques = [_clique(is_near, apart[site], site) for site in range(len(allowed))]
    while not effort.deadline.passed:
        rows = csr_array(np.unique(cliques, axis=0).astype(np.int8))
        program = Program(
            costs=np.zeros(len(allowed)),
            matrix=csr_array(vstack([rows, np.ones((1, len(allowed)))])),
            row_lower=np.append(np.zeros(rows.shape[0]), problem.count),
            row_upper=np.append(np.ones(rows.shape[0]), problem.count),
            integer=np.ones(len(allowed), dtype=bool),
        )
        answer = solve_program(program, effort.quiet())
        if answer.values is None:
            return None, answer.is_infeasible
        sites = np.flatnonzero(answer.values > 0.5)
        clashes = sites[np.argwhere(np.triu(is_near[np.ix_(sites, sites)], 1))]
        if not len(clashes):
            return allowed[sites], True
        # A site that has clashed once gets cliques with all of its neighbours.
        for site in np.unique(clashes):
            waiting = is_near[site] & ~np.any([own for own in cliques if own[site]], axis=0)
            while waiting.any():
                other = int(np.argmax(np.where(waiting, apart[site], -1)))
                cliques.append(_clique(is_near, np.maximum(apart[site], apart[other]), site, other))
                waiting &= ~cliques[-1]
    return None, False


def _clique(is_near: Flags, distances: Floats, *members: int) -> Flags:
    """Grow a set of sites that are all near each other, taking the least `distances` first."""
    is_left = np.asarray(is_near[list(members)].all(axis=0))
    left = np.flatnonzero(is_left)
    for site in left[np.argsort(distances[left], kind="stable")].tolist():
        if is_left[site]:
            is_left &= is_near[site]
    return is_left


def _furthest_first(problem: Dispersion, first: int) -> Ints:
    sites, nearest = [first], problem.clearance
    while len(sites) < problem.count:
        nearest = np.minimum(nearest, problem.apart[sites[-1]])
        nearest[sites[-1]] = -1
        sites.append(int(np.argmax(nearest)))
    return np.array(sites)


def _improve(problem: Dispersion, best: Ints, effort: Effort, rng: np.random.Generator) -> Ints:
    """Move a site that is no further apart than the best plan to where it clashes least."""
    sites, apart, size = best.copy(), problem.apart, len(problem.clearance)
    while (value := problem.value(best)) < np.inf:
        clashes, tabu_until = (apart[sites] <= value).sum(axis=0), np.zeros(size)
        is_barred = problem.clearance <= value
        for move in range(_PARAMS.moves_a_site * problem.count):
            # Each site counts itself once.
            stuck = np.flatnonzero((clashes[sites] > 1) | is_barred[sites])
            if not len(stuck) or effort.deadline.passed:
                break
            slot = rng.choice(stuck)
            clashes -= apart[sites[slot]] <= value
            tabu_until[sites[slot]] = move + rng.integers(*_PARAMS.tabu_moves)
            harm = clashes + size * (is_barred | (tabu_until > move)) + rng.random(size)
            harm[np.delete(sites, slot)] = np.inf
            sites[slot] = np.argmin(harm)
            clashes += apart[sites[slot]] <= value
        if problem.value(sites) <= value:
            break
        best = sites.copy()
    return best


def _first_bound(problem: Dispersion, sites: Ints) -> float:
    """Two sites of any plan share one of `count` - 1 groups, and so are within its width."""
    bound = float(np.sort(problem.clearance)[-problem.count])
    if problem.count == 1:
        return bound
    group = problem.apart[sites[:-1]].argmin(axis=0)
    groups = (np.flatnonzero(group == each) for each in np.unique(group))
    return min(bound, max(float(problem.apart[np.ix_(own, own)].max()) for own in groups))
