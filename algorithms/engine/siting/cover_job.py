"""The maximal covering, set covering and p-center jobs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...requests.sites import SiteMethod
from ...tables import Column, Outcome
from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.grade import Grade
from ..core.run import Run
from ..core.words import count as counted
from ..core.words import number, percent
from ..location.center.solve import solve_center
from ..location.covering.maximal import solve_coverage
from ..location.covering.set_cover import solve_set_cover
from ..location.covering.sets import CoverSets, reaches
from ..location.problem import Solution
from .check import Allocation, allocate, allocate_today, inclusive
from .inputs.layers import read_demand_weights, read_site_costs, read_study
from .outputs.layers import warn_of_islands
from .outputs.report import Findings, present, sites_phrase
from .solve import Goal, Planner, start_planning
from .solvers.curve import plan_with_curve, show_curve


class CoveragePlanner(Planner):
    def __init__(self, run: Run, goal: Goal) -> None:
        super().__init__(goal)
        problem = goal.problem.only(np.flatnonzero(goal.weights))
        self._sets = CoverSets.within(problem, problem.cutoff, run.progress)
        self._already = float(problem.weights[reaches(problem.current, problem.cutoff)].sum())

    def solve(self, count: int | None, effort: Effort) -> Solution:
        if not count:
            return Solution(np.zeros(0, dtype=np.int64), self._already, self._already)
        return solve_coverage(self._sets, count, self.goal.method, effort, self._already)

    def build_order(self, sites: Ints) -> list[Column]:
        covered = [
            self._sets.weights @ self._sets.covered_by(sites[:n]) for n in range(len(sites) + 1)
        ]
        blank = [None] * len(self.goal.study.kept)
        return [
            Column("build_step", "Build order", "int", [*blank, *range(1, len(sites) + 1)]),
            Column("gain", "Weight newly covered", "float", [*blank, *np.diff(covered)]),
        ]


def _warn_if_vast(run: Run, radius: float, allocation: Allocation, unit: str) -> None:
    if unit == "km" and 0 < 20 * allocation.largest < radius:
        run.warn(
            f"The radius of {number(radius)} km is far more than any point travels. If it was "
            "meant in metres, give it in km."
        )


def max_coverage(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_field: str,
    count: int,
    radius: float,
    capacity: dict[str, Any] | None,
    curve: int | None,
) -> Outcome:
    """Open `count` sites so that the most weight is within `radius` of one."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, count)
    problem = replace(study.problem(weights, count), cutoff=inclusive(radius))
    goal = Goal(study, problem, weights, settings["method"], covers=True)
    planner = start_planning(run, goal, capacity, CoveragePlanner)
    plan, plans = plan_with_curve(planner, count, curve, Effort.start(run, settings))
    allocation, today = plan.allocation, planner.today()
    _warn_if_vast(run, radius, allocation, study.travel.unit)
    answer = (
        f"With {sites_phrase(study, allocation)}, "
        f"{percent(allocation.served_weight, weights.sum())} of the demand is served within "
        f"{number(radius)} {study.travel.unit}"
    )
    if today and count:
        answer += f", against {percent(today.served_weight, weights.sum())} today"
    tables, sections = show_curve(planner, plans, count, "Weight covered")
    order = []
    if isinstance(planner, CoveragePlanner) and goal.method == SiteMethod.GREEDY:
        order = planner.build_order(plan.sites)
    findings = Findings(
        "Sites that cover the most demand",
        f"{answer}.",
        "Weight covered",
        plan.grade,
        allocation,
        today,
        problem.cutoff,
        order,
        sections,
        tables,
        {"COVERED_SHARE": 100 * allocation.served_weight / weights.sum()},
    )
    return present(run, study, findings, settings)


def set_cover(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_field: str,
    radius: float,
    site_cost: dict[str, Any],
) -> Outcome:
    """Open the fewest or cheapest sites that cover every point that can be covered."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, None)
    limit, costs = inclusive(radius), read_site_costs(study, site_cost)
    run.phase("Computing costs", 25, 50)
    problem = study.problem(weights, None)
    sets = CoverSets.within(problem, limit, run.progress)
    run.phase("Choosing sites", 50, 80)
    effort = Effort.start(run, settings)
    solution = solve_set_cover(sets.members, costs, settings["method"], effort)
    grade = Grade(float(costs[solution.sites].sum()), solution.bound, effort.deadline.elapsed)

    allocation = allocate(study, study.open_places(solution.sites), weights, limit)
    _warn_if_vast(run, radius, allocation, study.travel.unit)
    warn_of_islands(run, study, allocation)
    anywhere = allocate(study, study.open_places(np.arange(len(costs))), weights, limit)
    if (anywhere.served & ~allocation.served).any():
        raise AssertionError("The solver's sites leave out a point that can be covered.")
    reasons = {
        row: why.replace("open site", "possible site") for row, why in anywhere.reasons.items()
    }
    whom = "all the demand" if not reasons else f"all but {counted(len(reasons), 'point')}"
    reach = f"{number(radius)} {study.travel.unit}"
    answer = f"It takes {sites_phrase(study, allocation)} to cover {whom} within {reach}"
    is_priced = bool(site_cost["field"])
    prices = [*[None] * len(study.kept), *costs[solution.sites]]
    findings = Findings(
        "The cheapest sites that cover all demand"
        if is_priced
        else "The fewest sites that cover all demand",
        f"{answer}, at a cost of {number(grade.objective)}." if is_priced else f"{answer}.",
        "Cost of the new sites" if is_priced else "New sites",
        grade,
        replace(allocation, reasons=reasons),
        allocate_today(study, weights, limit),
        limit,
        [Column("open_cost", "Cost of opening", "float", prices)] if is_priced else [],
    )
    return present(run, study, findings, settings)


def pcenter(
    run: Run, layers: dict[str, Any], settings: dict[str, Any], weight_field: str, count: int
) -> Outcome:
    """Open `count` sites so that the largest cost is least, and then the total."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, count)
    run.phase("Choosing sites", 25, 80)
    effort = Effort.start(run, settings)
    problem = study.problem(weights, count)
    solution, doubt = solve_center(problem, effort, break_ties=settings["method"] == 0)
    allocation = allocate(study, study.open_places(solution.sites), weights)
    warn_of_islands(run, study, allocation)
    largest, unit = float(np.nan_to_num(allocation.largest)), study.travel.unit
    today = allocate_today(study, weights)
    answer = f"With {sites_phrase(study, allocation)}, the largest cost is {number(largest)} {unit}"
    if today and count and today.served.any():
        answer += f", against {number(today.largest)} {unit} today"
    findings = Findings(
        "Sites with the least worst-case travel",
        f"{answer}.",
        f"Radius ({unit})",
        Grade(largest, solution.bound, effort.deadline.elapsed, doubt=doubt),
        allocation,
        today,
        values={"TOTAL_COST": allocation.total},
    )
    return present(run, study, findings, settings)
