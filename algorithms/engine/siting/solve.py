"""A model on one study, ready to be solved and re-scored for any number of sites."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.effort import Effort
from ..core.grade import Grade, confirm
from ..core.run import Run
from ..location.median.solve import needs_complete_lists, solve_median
from ..location.problem import Problem, Solution
from ..location.uncapacitated.shortlists import Shortlists
from .check import Allocation, allocate, allocate_today
from .inputs.layers import Study

MORE_MAY_BE_SERVED = "another plan may serve more of the demand."


@dataclass(frozen=True)
class Plan:
    """A solution after its check. `sites` are the new ones, as the problem numbers them."""

    sites: Ints
    allocation: Allocation
    grade: Grade


@dataclass(frozen=True)
class Goal:
    """What to solve. With `covers` the objective is the weight served, and else the total cost.

    The problem's weights are the demand's `weights` times the price of a unit of travel.
    """

    study: Study
    problem: Problem
    weights: Floats
    method: int
    covers: bool = False

    def objective(self, allocation: Allocation, sites: Ints) -> float:
        if self.covers:
            return allocation.served_weight
        served = allocation.served
        travel = self.problem.weights[served] @ allocation.cost[served]
        return float(travel + self.problem.site_costs[sites].sum())


class Planner(ABC):
    """Creating one computes the travel costs that it needs."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal

    def plan(self, count: int | None, effort: Effort) -> Plan:
        """Solve for this many new sites, and hold the solver's claims against the re-score."""
        solution = self.solve(count, effort)
        seconds = effort.deadline.elapsed
        allocation = self.allocate(solution)
        objective = self.goal.objective(allocation, solution.sites)
        if solution.claimed is not None:
            confirm(solution.claimed, objective)
        doubt = "" if solution.serves_most or self.goal.covers else MORE_MAY_BE_SERVED
        grade = Grade(objective, solution.bound, seconds, self.goal.covers, doubt)
        return Plan(solution.sites, allocation, grade)

    @abstractmethod
    def solve(self, count: int | None, effort: Effort) -> Solution: ...

    def allocate(self, solution: Solution) -> Allocation:
        goal = self.goal
        places = goal.study.open_places(solution.sites)
        return allocate(goal.study, places, goal.weights, goal.problem.cutoff)

    def today(self) -> Allocation | None:
        return allocate_today(self.goal.study, self.goal.weights, self.goal.problem.cutoff)


class MedianPlanner(Planner):
    def __init__(self, run: Run, goal: Goal, *, only_scoring: bool = False) -> None:
        super().__init__(goal)
        self._problem = goal.problem.only(np.flatnonzero(goal.problem.weights))
        self._lists = None if only_scoring else self._shortlists(run)

    def solve(self, count: int | None, effort: Effort) -> Solution:
        if count == 0 or self._lists is None:
            nothing = np.zeros(0, dtype=np.int64)
            return Solution(nothing, self._problem.score(nothing)[1], serves_most=True)
        self._lists.problem = replace(self._problem, count=count)
        return solve_median(self._lists, self.goal.method, effort)

    def _shortlists(self, run: Run) -> Shortlists:
        complete = needs_complete_lists(self.goal.method)
        return Shortlists(self._problem, complete=complete, progress=run.progress)


def start_planning(
    run: Run, goal: Goal, capacity: dict[str, Any] | None, usual: Callable[[Run, Goal], Planner]
) -> Planner:
    """The model's `usual` planner, or with capacities the one that keeps to them."""
    run.phase("Computing costs", 25, 50)
    if capacity is None:
        planner = usual(run, goal)
    else:
        from .solvers.capacitated import CapacityPlanner  # its kernels are slow to load

        planner = CapacityPlanner(run, goal, capacity)
    run.phase("Choosing sites", 50, 80)
    return planner
