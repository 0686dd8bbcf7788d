"""The p-median job."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...tables import Column, Outcome
from ..arrays import Ints
from ..run import Run
from ..solving import Effort, Grade, confirm
from ..words import number
from .allocation import Allocation, allocate, inclusive
from .layers import warn_of_islands
from .median import GREEDY, needs_complete_lists, solve_median
from .presenting import Findings, present, sites_phrase
from .problem import Problem, Solution
from .shortlists import Shortlists
from .study import Study, read_demand_weights, read_study

MORE_MAY_BE_SERVED = "another plan may serve more of the demand."


def pmedian(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_field: str,
    count: int,
    cutoff: float | None = None,
) -> Outcome:
    """Open `count` sites so that the total of weight times cost is least."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, count)
    limit, method = inclusive(cutoff), settings["method"]
    problem = replace(study.problem(weights, count), cutoff=limit)
    solution, seconds = solve_nearest(run, problem, settings)
    allocation = allocate(study, study.open_places(solution.sites), weights, limit)
    warn_of_islands(run, study, allocation)
    today = allocate(study, study.kept, weights, limit) if len(study.kept) else None
    findings = Findings(
        "Sites with the least total travel",
        _answer(study, allocation, today),
        "Total weight \u00d7 cost",
        grade_solution(solution, allocation.total, seconds),
        allocation,
        today,
        limit,
        _build_order(study, problem, solution.sites) if method == GREEDY else [],
        values={"GAIN": today.total - allocation.total if today else None},
    )
    return present(run, study, findings, settings)


def solve_nearest(run: Run, problem: Problem, settings: dict[str, Any]) -> tuple[Solution, float]:
    """Solve a problem in which demand goes to its nearest site. Also gives the seconds taken."""
    if problem.count == 0:
        nothing = np.zeros(0, dtype=np.int64)
        return Solution(nothing, problem.score(nothing)[1], serves_most=True), 0.0
    run.phase("Computing costs", 25, 50)
    shortlists = Shortlists(
        problem.only(np.flatnonzero(problem.weights)),
        complete=needs_complete_lists(settings["method"]),
        progress=run.progress,
    )
    run.phase("Choosing sites", 50, 80)
    effort = Effort.start(run, settings)
    return solve_median(shortlists, settings["method"], effort), effort.deadline.elapsed


def grade_solution(solution: Solution, objective: float, seconds: float) -> Grade:
    """Hold the solver's claims against the re-scored objective."""
    if solution.claimed is not None:
        confirm(solution.claimed, objective)
    doubt = "" if solution.serves_most else MORE_MAY_BE_SERVED
    return Grade(objective, solution.bound, seconds, doubt=doubt)


def _answer(study: Study, plan: Allocation, today: Allocation | None) -> str:
    unit = study.travel.unit
    text = f"With {sites_phrase(study, plan)}, the mean cost is {number(plan.mean)} {unit}"
    if today is not None and len(today.places) < len(plan.places) and today.served.any():
        text += f", against {number(today.mean)} {unit} today"
    return f"{text}."


def _build_order(study: Study, problem: Problem, sites: Ints) -> list[Column]:
    """For each site as greedy adds it: the step, the saving to those served, the total after."""
    grid, paying = problem.costs.only_columns(sites).grid(), problem.costs_with(sites[:0])
    gains, totals = [], []
    for costs in grid.T:
        before = np.isfinite(paying)
        after = np.minimum(paying, np.where(costs <= problem.cutoff, costs, np.inf))
        saving = problem.weights[before] @ (paying[before] - after[before])
        gains.append(float(saving) if before.any() else None)
        totals.append(float(problem.weights @ np.nan_to_num(after, posinf=0)))
        paying = after
    blank = [None] * len(study.kept)
    return [
        Column("build_step", "Build order", "int", [*blank, *range(1, len(sites) + 1)]),
        Column("gain", "Gain (weight \u00d7 cost)", "float", [*blank, *gains]),
        Column("total_cost", "Total after this site", "float", [*blank, *totals]),
    ]
