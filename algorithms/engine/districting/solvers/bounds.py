"""Lower bounds that take no integer program."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ....requests.sites import SiteMethod
from ...core.arrays import Floats, Ints, offsets, sums
from ...core.effort import Effort
from ..problem import BALANCE, BOX, CUT_EDGES, Problem
from .traffic_kernels import route_traffic

_MOST_EXTREMES = 200


def quick_bound(problem: Problem, effort: Effort) -> float:
    """No plan within the limits measures less."""
    if problem.measure == BALANCE:
        return rounded_up(problem, _balance_bound(problem))
    if problem.measure == BOX:
        return _box_bound(problem)
    if problem.measure == CUT_EDGES:
        return rounded_up(problem, _cut_bound(problem, effort))
    return _distance_bound(problem, effort)


def rounded_up(problem: Problem, bound: float) -> float:
    return float(math.ceil(bound - 1e-6)) if problem.is_whole and math.isfinite(bound) else bound


def pair_boxes(problem: Problem, unit: int) -> Floats:
    """The height plus width of the box round this unit and each other one."""
    reach = problem.boxes * [-1, -1, 1, 1]
    return np.asarray(np.maximum(reach, reach[unit]).sum(axis=1))


def far_apart(problem: Problem, first: int, size: int) -> tuple[Ints, Floats]:
    """Units picked furthest first, each with the least box that it shares with an earlier one."""
    units, gaps, nearest = [first], [math.inf], pair_boxes(problem, first)
    while len(units) < min(size, problem.size):
        nearest[units] = -np.inf
        units.append(int(nearest.argmax()))
        gaps.append(float(nearest.max()))
        nearest = np.minimum(nearest, pair_boxes(problem, units[-1]))
    return np.array(units), np.array(gaps)


def extremes(problem: Problem) -> Ints:
    """A sample of the units that includes the map's corners and edges."""
    return far_apart(problem, 0, _MOST_EXTREMES)[0]


def _balance_bound(problem: Problem) -> float:
    heaviest = np.sort(problem.loads)[::-1]
    locked = problem.locks >= 0
    bounds = [heaviest[0], sums(problem.locks[locked], problem.loads[locked], 1).max()]
    if problem.size > problem.count:
        # Two of the heaviest count + 1 units must share a district.
        bounds.append(heaviest[problem.count - 1 : problem.count + 1].sum())
    work = sums(problem.pieces, problem.loads)
    held = np.ones(len(work))
    for _ in range(problem.count - len(work)):
        held[(work / held).argmax()] += 1
    return float(max(*bounds, (work / held).max()))


def _box_bound(problem: Problem) -> float:
    boxes = problem.boxes
    if problem.count == 1:
        return problem.value(np.zeros(problem.size, dtype=np.int64))
    # The districts' boxes cover those of the units, and a square covers most for its size.
    area = shapely.union_all(shapely.box(*boxes.T)).area
    bounds = [2 * math.sqrt(area / problem.count), (boxes[:, 2:] - boxes[:, :2]).sum(axis=1).max()]
    for rank, unit in enumerate(extremes(problem).tolist()):
        # A district's box reaches at least as far as it must to gather the least workload.
        sizes = pair_boxes(problem, unit)
        order = np.argsort(sizes)
        enough = np.searchsorted(problem.loads[order].cumsum(), problem.least_load * (1 - 1e-7))
        bounds.append(sizes[order[min(int(enough), problem.size - 1)]])
        if rank < 20 and problem.size > problem.count:
            bounds.append(far_apart(problem, unit, problem.count + 1)[1][-1])
    return float(max(bounds))


def _cut_bound(problem: Problem, effort: Effort) -> float:
    """Route traffic that no plan can keep inside its districts, and count the edges it needs.

    However the traffic is routed, the cut edges carry all that crosses a border.
    """
    best = problem.count - problem.pieces.max() - 1
    if problem.band.upper >= problem.loads.sum() or not len(problem.edges):
        return float(best)
    tails, heads = np.vstack([problem.edges, problem.edges[:, ::-1]]).T
    order = np.argsort(tails, kind="stable")
    graph = offsets(np.bincount(tails, minlength=problem.size)), heads[order]
    edges = np.tile(np.arange(len(problem.edges)), 2)[order]
    lengths, traffic, crossing = np.ones(len(problem.edges)), np.zeros(len(problem.edges)), 0
    rng, most = np.random.default_rng(effort.seed), problem.band.upper * (1 + 1e-7)
    for done in range(min(max(2 * problem.size, 40), 500)):
        if done in (5, 20, 80):
            # Earlier routes were chosen before the lengths knew where the bottlenecks are.
            traffic[:], crossing = 0, 0
        sources = rng.integers(problem.size, size=50 + 10 * problem.count)
        crossing += route_traffic(*graph, edges, problem.loads, most, sources, lengths, traffic)
        if crossing:
            needed = np.searchsorted(np.sort(traffic)[::-1].cumsum(), crossing * (1 - 1e-9)) + 1
            best = max(best, needed)
        if effort.deadline.passed:
            break
    return float(best)


def _distance_bound(problem: Problem, effort: Effort) -> float:
    """With no limits and no need to be connected, this is the p-median problem."""
    # Loading the siting kernels takes time that the other measures need not spend.
    from ...core.ground import Ground
    from ...costs.straight import StraightCosts
    from ...location import problem as siting
    from ...location.median.solve import solve_median
    from ...location.uncapacitated.shortlists import Shortlists

    ground, busy = Ground(planar=True), problem.loads > 0
    space = ground.in_space(problem.centres)
    costs = StraightCosts(ground, space[busy], space)
    relaxed = siting.Problem.of(costs, problem.loads[busy], problem.count)
    return max(solve_median(Shortlists(relaxed), SiteMethod.AUTOMATIC, effort).bound or 0.0, 0.0)
