"""The graph on which routes are priced: one kind of team, and one resource in whole levels.

Every feasible trip of the problem is a path here that costs no more. The resource is load or time,
whichever binds more; capacity cuts stand in for the load where time is chosen.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....core.arrays import FloatGrid, Floats, Ints
from ...problem import ROUNDING, Problem
from ..reach import Reach

# Amounts are rounded down to this many levels of the limit, at most.
_MOST_LEVELS = 4096
# Time is the resource if the mean window is under this fraction of the day, or if the shifts are
# used to within the second fraction as fully as the capacities.
_NARROW_WINDOW = 0.75
_TIME_PREFERENCE = 0.1


@dataclass(frozen=True)
class Graph:
    """The jobs and then one depot, which stands for the nearest of them all."""

    costs: FloatGrid
    # The levels that each arc takes: at least one, if it leads to a job.
    uses: Ints
    # The least and most level at each node. A path that comes in under the first rises to it.
    opens: Ints
    closes: Ints
    # The trips of a plan end at levels that add up to at most `budget + budget_rate * travel`.
    budget: float
    budget_rate: float

    @property
    def size(self) -> int:
        """The number of jobs, which is also the depot's index."""
        return len(self.costs) - 1


def make_graph(problem: Problem, *, routes: int, trips: int, travel: float) -> Graph:
    """Relax a problem. The counts and travel of a good plan decide which resource binds."""
    size = problem.size
    reach = Reach.of(problem)
    depots = problem.depot_places
    costs = np.full((size + 1, size + 1), np.inf)
    costs[:size, :size] = problem.times[:size, :size]
    costs[size, :size] = problem.times[depots, :size].min(axis=0)
    costs[:size, size] = problem.legs[:size, depots].min(axis=1)
    np.fill_diagonal(costs, np.inf)
    # Two jobs are next to each other only on a day and with a team that both can have.
    for shared in (problem.possible_days, reach.possible.T):
        flags = shared.astype(np.float32)
        costs[:size, :size][flags @ flags.T == 0] = np.inf

    visits = problem.most_visits
    capacity = max(kind.capacity for kind in problem.kinds)
    shift = max(kind.end - kind.start for kind in problem.kinds)
    earliest, latest = reach.start_windows()
    is_narrow = problem.has_windows and (latest - earliest).mean() < _NARROW_WINDOW * shift
    time_use = (problem.service @ visits + travel) / max(routes * shift, ROUNDING)
    load_use = problem.depot_loads @ visits / max(trips * capacity, ROUNDING)
    if not is_narrow and load_use > time_use + _TIME_PREFERENCE:
        return _by_load(problem, costs, capacity)
    return _by_time(problem, reach, costs)


def _by_load(problem: Problem, costs: FloatGrid, capacity: float) -> Graph:
    loads = problem.depot_loads
    is_whole = capacity <= _MOST_LEVELS and (loads == loads.round()).all()
    unit = 1.0 if is_whole else capacity / _MOST_LEVELS
    uses = np.tile(np.append(loads, 0.0), (len(costs), 1)) / unit
    limits = np.full(len(costs), capacity / unit)
    budget = float(loads @ problem.most_visits) / unit
    return _in_levels(problem, costs, uses, (0 * limits, limits), (budget, 0.0))


def _by_time(problem: Problem, reach: Reach, costs: FloatGrid) -> Graph:
    start = min(kind.start for kind in problem.kinds)
    durations = costs + np.append(problem.service, 0.0)[:, None]
    if problem.has_windows:
        earliest, latest = (each - start for each in reach.start_windows())
        span = max(kind.end for kind in problem.kinds) - start
    else:
        # Waiting is left out, and so every team may as well start at zero.
        earliest = np.zeros(problem.size)
        span = float(problem.working_times[0])
        latest = span - problem.service - reach.back.min(axis=0)
    longest_arcs = np.where(np.isfinite(durations), durations, 0).max(axis=1)
    span = min(span, earliest.max() + longest_arcs.sum())
    unit = max(span, ROUNDING) / _MOST_LEVELS
    windows = np.append(earliest, 0) / unit, np.append(np.minimum(latest, span), span) / unit
    work = math.inf if problem.has_windows else float(problem.service @ problem.most_visits)
    return _in_levels(problem, costs, durations / unit, windows, (work / unit, 1 / unit))


def _in_levels(
    problem: Problem,
    costs: FloatGrid,
    uses: FloatGrid,
    windows: tuple[Floats, Floats],
    budget: tuple[float, float],
) -> Graph:
    """Round down. A job that could take no level takes one more, and every limit grows by that."""
    levels = np.floor(np.minimum(uses, 2 * _MOST_LEVELS)).astype(np.int64)
    is_free = np.append(((levels == 0) & np.isfinite(costs)).any(axis=0)[:-1], False)
    levels += is_free
    opens = np.floor(windows[0]).astype(np.int64)
    # A trip may pass a limit by the rounding that the solvers allow.
    closes = np.floor(windows[1] + 1e-2).astype(np.int64) + is_free.sum()
    is_usable = np.isfinite(costs) & (opens[:, None] + levels <= closes)
    return Graph(
        costs=np.where(is_usable, costs, np.inf),
        uses=levels,
        opens=opens,
        closes=closes,
        budget=budget[0] + float(is_free[:-1] @ problem.most_visits),
        budget_rate=budget[1],
    )
