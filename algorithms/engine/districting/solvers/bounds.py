"""Lower bounds that take no integer program.

Balance is bounded by counting, and boxes by area, windows and farthest-first traversal (Gonzalez,
1985).
Cut edges are bounded by a multicommodity flow, and distance by the p-median relaxation.
Travel to fixed centres is bounded by prices on the workloads.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ....requests.sites import SiteMethod
from ...core.arrays import Floats, Ints, sums
from ...core.effort import Effort
from ..problem import ROUNDING, Measure, Problem
from .arcs import adjacency
from .prices import priced_plan
from .traffic_kernels import route_traffic
from .windows import window_bound

# A bound eases a workload limit by this share, so that rounding cannot rule out a feasible plan.
LIMIT_TOLERANCE = 1e-7
# A bound this little above a whole number is not rounded up to the next.
_INTEGER_TOLERANCE = 1e-6


@dataclass(frozen=True)
class BoundParams:
    """How much work the bounds take."""

    # The units that the bound on boxes looks from, and how many of them start a traversal.
    outlying_units: int = 200
    traversals: int = 20
    # Smaller maps are left to the integer program.
    least_units_for_windows: int = 100
    # The rounds of routing traffic: so many for each unit, within a range.
    rounds_a_unit: int = 2
    least_rounds: int = 40
    most_rounds: int = 500
    # The rounds at which the traffic so far is dropped.
    restart_rounds: tuple[int, ...] = (5, 20, 80)
    # The sources of a round: so many, and so many more for each district.
    base_sources: int = 50
    sources_a_district: int = 10


_PARAMS = BoundParams()


def quick_bound(problem: Problem, effort: Effort) -> float:
    """Find a value of the measure that no plan within the limits can beat."""
    if problem.measure is Measure.BALANCE:
        return rounded_up(problem, _balance_bound(problem))
    if problem.measure is Measure.BOX:
        bound = _box_bound(problem)
        has_many = problem.size >= _PARAMS.least_units_for_windows and bound > 0
        return window_bound(problem, bound, effort.deadline) if has_many else bound
    if problem.measure is Measure.CUT_EDGES:
        return rounded_up(problem, _cut_bound(problem, effort))
    if problem.measure is Measure.TRAVEL:
        return priced_plan(problem, effort.deadline)[1]
    return _distance_bound(problem, effort)


def rounded_up(problem: Problem, bound: float) -> float:
    """Round a bound up, if the measure takes whole values only."""
    if problem.is_integral and math.isfinite(bound):
        return float(math.ceil(bound - _INTEGER_TOLERANCE))
    return bound


def pair_boxes(problem: Problem, unit: int) -> Floats:
    """Measure the height plus width of the box round this unit and each other one."""
    reaches = problem.reaches
    return np.asarray(np.maximum(reaches, reaches[unit]).sum(axis=1))


def farthest_first(problem: Problem, first: int, size: int) -> tuple[Ints, Floats]:
    """Pick `size` units, each as far as can be from those before it.

    Returns the units, and for each the least box that it shares with an earlier one.
    """
    units = [first]
    boxes = [math.inf]
    nearest = pair_boxes(problem, first)
    while len(units) < min(size, problem.size):
        nearest[units] = -np.inf
        units.append(int(nearest.argmax()))
        boxes.append(float(nearest.max()))
        nearest = np.minimum(nearest, pair_boxes(problem, units[-1]))
    return np.array(units), np.array(boxes)


def outlying_units(problem: Problem) -> Ints:
    """Pick a sample of the units that includes the map's corners and edges."""
    return farthest_first(problem, 0, _PARAMS.outlying_units)[0]


def _balance_bound(problem: Problem) -> float:
    heaviest = np.sort(problem.loads)[::-1]
    is_locked = problem.locks >= 0
    bounds = [heaviest[0], sums(problem.locks[is_locked], problem.loads[is_locked], 1).max()]
    if problem.size > problem.count:
        # Two of the heaviest count + 1 units must share a district.
        bounds.append(heaviest[problem.count - 1 : problem.count + 1].sum())
    # At best the districts are dealt out to the pieces of the map, and split each evenly.
    piece_loads = sums(problem.pieces, problem.loads)
    counts = np.ones(len(piece_loads))
    for _ in range(problem.count - len(piece_loads)):
        counts[(piece_loads / counts).argmax()] += 1
    return float(max(*bounds, (piece_loads / counts).max()))


def _box_bound(problem: Problem) -> float:
    boxes = problem.boxes
    if problem.count == 1:
        return problem.value(np.zeros(problem.size, dtype=np.int64))
    # The districts' boxes cover those of the units, and a square covers most for its size.
    has_area = (boxes[:, 2:] > boxes[:, :2]).all(axis=1)
    area = shapely.union_all(shapely.box(*boxes[has_area].T)).area
    largest_unit = (boxes[:, 2:] - boxes[:, :2]).sum(axis=1).max()
    bounds = [2 * math.sqrt(area / problem.count), largest_unit]
    least_load = problem.least_load * (1 - LIMIT_TOLERANCE)
    for done, unit in enumerate(outlying_units(problem).tolist()):
        # A district's box reaches at least as far as it must to gather the least workload.
        sizes = pair_boxes(problem, unit)
        order = np.argsort(sizes)
        enough = np.searchsorted(problem.loads[order].cumsum(), least_load)
        bounds.append(sizes[order[min(int(enough), problem.size - 1)]])
        if done < _PARAMS.traversals and problem.size > problem.count:
            # Two of any count + 1 units must share a district.
            _, shared_boxes = farthest_first(problem, unit, problem.count + 1)
            bounds.append(shared_boxes[-1])
    return float(max(bounds))


def _cut_bound(problem: Problem, effort: Effort) -> float:
    """Route traffic that no plan can keep inside its districts, and count the edges to carry it.

    However the traffic is routed, the cut edges carry all that crosses a border. So there are at
    least as many as it takes of the busiest edges to carry that much.
    """
    # Each district beyond one for each piece of the map cuts an edge.
    best = problem.count - problem.pieces.max() - 1
    if problem.band.upper >= problem.loads.sum() or not len(problem.edges):
        return float(best)
    graph = adjacency(problem)
    lengths = np.ones(len(problem.edges))
    traffic = np.zeros(len(problem.edges))
    crossing = 0
    rng = np.random.default_rng(effort.seed)
    rounds = max(_PARAMS.rounds_a_unit * problem.size, _PARAMS.least_rounds)
    source_count = _PARAMS.base_sources + _PARAMS.sources_a_district * problem.count
    for done in range(min(rounds, _PARAMS.most_rounds)):
        if done in _PARAMS.restart_rounds:
            # Earlier routes were chosen before the lengths showed where the bottlenecks are.
            traffic[:] = 0
            crossing = 0
        crossing += route_traffic(
            starts=graph.starts,
            heads=graph.heads,
            edges=graph.edges,
            loads=problem.loads,
            capacity=problem.band.upper * (1 + LIMIT_TOLERANCE),
            sources=rng.integers(problem.size, size=source_count),
            lengths=lengths,
            traffic=traffic,
        )
        if crossing:
            carried = np.sort(traffic)[::-1].cumsum()
            best = max(best, np.searchsorted(carried, crossing * (1 - ROUNDING)) + 1)
        if effort.deadline.passed:
            break
    return float(best)


def _distance_bound(problem: Problem, effort: Effort) -> float:
    """Bound the p-median problem that is left when the limits and connectivity are relaxed."""
    # Loading the siting kernels takes time that the other measures need not spend.
    from ...core.ground import Ground
    from ...costs.straight import StraightCosts
    from ...location import problem as siting
    from ...location.median.solve import solve_median
    from ...location.uncapacitated.shortlists import Shortlists

    ground = Ground(planar=True)
    has_load = problem.loads > 0
    space = ground.in_space(problem.centres)
    costs = StraightCosts(ground, space[has_load], space)
    relaxed = siting.Problem.of(costs, problem.loads[has_load], problem.count)
    return max(solve_median(Shortlists(relaxed), SiteMethod.AUTOMATIC, effort).bound or 0.0, 0.0)
