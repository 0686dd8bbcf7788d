"""The p-median and fixed-charge jobs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...requests.sites import SiteMethod
from ...tables import Column, Outcome
from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.run import Run
from ..core.words import number
from ..location.problem import Problem
from .check import Allocation, inclusive
from .inputs.layers import Study, read_demand_weights, read_site_costs, read_study
from .outputs.layers import warn_of_islands
from .outputs.report import Findings, present, sites_phrase
from .solve import Goal, MedianPlanner, start_planning
from .solvers.curve import plan_with_curve, show_curve

_TOTAL = "Total weight \u00d7 cost"


def pmedian(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_field: str,
    count: int,
    cutoff: float | None,
    capacity: dict[str, Any] | None,
    curve: int | None,
) -> Outcome:
    """Open `count` sites so that the total of weight times cost is least."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, count)
    problem = replace(study.problem(weights, count), cutoff=inclusive(cutoff))
    goal = Goal(study, problem, weights, settings["method"])
    usual = partial(MedianPlanner, only_scoring=count == 0 and curve is None)
    planner = start_planning(run, goal, capacity, usual)
    plan, plans = plan_with_curve(planner, count, curve, Effort.start(run, settings))
    allocation, today = plan.allocation, planner.today()
    if cutoff is None:
        warn_of_islands(run, study, allocation)
    tables, sections = show_curve(planner, plans, count, _TOTAL)
    findings = Findings(
        "Sites with the least total travel",
        _answer(study, allocation, today),
        _TOTAL,
        plan.grade,
        allocation,
        today,
        problem.cutoff,
        _build_order(study, problem, plan.sites) if goal.method == SiteMethod.GREEDY else [],
        sections,
        tables,
        {"GAIN": _gain(today, allocation) if today else None},
    )
    return present(run, study, findings, settings)


def fixed_charge(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_field: str,
    site_cost: dict[str, Any],
    travel_price: float,
    capacity: dict[str, Any] | None,
) -> Outcome:
    """Open the sites for which opening costs plus priced travel are least."""
    weights = read_demand_weights(run, layers["demand"], weight_field)
    study = read_study(run, layers, None)
    site_costs = read_site_costs(study, site_cost)
    problem = replace(study.problem(weights * travel_price, None), site_costs=site_costs)
    goal = Goal(study, problem, weights, settings["method"])
    planner = start_planning(run, goal, capacity, MedianPlanner)
    plan = planner.plan(None, Effort.start(run, settings))
    allocation, opening = plan.allocation, float(site_costs[plan.sites].sum())
    warn_of_islands(run, study, allocation)
    travel = travel_price * allocation.total
    prices = [*[None] * len(study.kept), *site_costs[plan.sites]]
    findings = Findings(
        "Sites with the least opening and travel cost",
        f"With {sites_phrase(study, allocation)}, opening costs {number(opening)} and travel "
        f"{number(travel)}.",
        "Opening plus travel cost",
        plan.grade,
        allocation,
        planner.today(),
        site_columns=[Column("open_cost", "Cost of opening", "float", prices)],
        values={"OPENING_COST": opening, "TRAVEL_COST": travel},
    )
    return present(run, study, findings, settings)


def _gain(today: Allocation, plan: Allocation) -> float:
    """The saving to the demand that is served both today and in the plan."""
    both = today.served & plan.served
    return float(plan.weights[both] @ (today.cost[both] - plan.cost[both]))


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
