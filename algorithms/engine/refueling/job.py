"""The refueling job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import AllocusError
from ...requests.refueling import FlowMeasure, RefuelingGoal, RefuelingMethod, RefuelingRequest
from ...tables import Outcome
from ..core.arrays import Floats, Ints, owners, sums
from ..core.effort import Effort
from ..core.grade import Grade, confirm, curve_sizes
from ..core.run import Run
from ..core.words import count as counted
from ..core.words import number
from ..inputs.numbers import read_amounts, read_weights
from .check import drive_all
from .inputs.layers import Study, read_study
from .outputs.report import Plan, present
from .problem import Problem
from .solve import choose_stations


def refueling(run: Run, request: RefuelingRequest) -> Outcome:
    """Choose stations for one of the three goals."""
    flows = read_weights(run, request.trips, request.flow_field, "flow")
    if not flows.any() and request.goal is not RefuelingGoal.EVERY_TRIP:
        raise AllocusError(
            f"Layer '{request.trips.name}', field '{request.flow_field}': every flow is zero or "
            "NULL. Choose another field, or none to count each trip once."
        )
    study = read_study(run, request)
    flows = flows * study.visits.lengths if request.flow_measure is FlowMeasure.DISTANCE else flows
    costs = _site_costs(study, request)
    # Room for rounding in a sum of road lengths.
    problem = Problem(study.visits, flows, costs, study.is_existing, request.range * (1 + 1e-8))
    reasons = _check(run, study, problem, request)

    run.phase("Choosing stations", 50, 80)
    effort, method = Effort.start(run, request), request.method
    budget = {
        RefuelingGoal.WITH_COUNT: request.p,
        RefuelingGoal.WITHIN_BUDGET: request.budget,
        RefuelingGoal.EVERY_TRIP: None,
    }[request.goal]
    plan = _plan(
        study,
        problem,
        budget,
        method,
        effort if not request.curve else effort.share(0.4),
        exactly=request.goal is RefuelingGoal.WITH_COUNT,
    )
    curve = {} if not request.curve else _curve(study, problem, request, plan, method, effort)
    plan = replace(plan, grade=replace(plan.grade, seconds=effort.deadline.elapsed))
    run.phase("Driving every trip", 80, 85)
    today = None
    if study.is_existing.any():
        today = drive_all(study.visits, study.is_existing, flows, problem.reach, closures=False)
    return present(run, study, problem, plan, curve, today, reasons, request)


def _plan(
    study: Study,
    problem: Problem,
    budget: float | None,
    method: RefuelingMethod,
    effort: Effort,
    *,
    exactly: bool,
) -> Plan:
    """Solve, then hold the solver's claims against a drive round every trip."""
    solution = choose_stations(problem, budget, method, effort)
    seconds, sites = effort.deadline.elapsed, solution.sites
    drive = drive_all(
        problem.visits, _with(problem, sites), problem.flows, problem.reach, closures=False
    )
    flow, cost = float(problem.flows[drive.served].sum()), float(problem.costs[sites].sum())
    confirm(solution.claimed or 0.0, cost if budget is None else flow)
    if budget is None and not drive.served[problem.trips].all():
        raise AssertionError("The solver's stations leave out a trip that can be served.")
    if exactly and len(sites) < (budget or 0):
        sites = _make_up(study, problem, sites, int(budget or 0))
        drive = drive_all(
            problem.visits, _with(problem, sites), problem.flows, problem.reach, closures=False
        )
        flow = float(problem.flows[drive.served].sum())
    grade = Grade(
        cost if budget is None else flow, solution.bound, seconds, maximised=budget is not None
    )
    return Plan(np.sort(sites), flow, grade)


def _with(problem: Problem, sites: Ints) -> np.ndarray:
    is_open = problem.is_existing.copy()
    is_open[sites] = True
    return is_open


def _make_up(study: Study, problem: Problem, sites: Ints, count: int) -> Ints:
    """Stations that are asked for but not needed go where the most flow passes."""
    visits = problem.visits
    passing = sums(visits.site, problem.flows[owners(visits.starts)], len(problem.costs))
    others = np.flatnonzero(study.is_placed & ~_with(problem, sites))
    return np.append(
        sites, others[np.argsort(-passing[others], kind="stable")][: count - len(sites)]
    )


def _curve(
    study: Study,
    problem: Problem,
    request: RefuelingRequest,
    plan: Plan,
    method: RefuelingMethod,
    effort: Effort,
) -> dict[int, Plan]:
    """The most flow for each number of stations, whatever they cost."""
    by_count = (
        problem
        if (problem.costs == 1).all()
        else replace(problem, costs=np.ones(len(problem.costs)))
    )
    usable = int((study.is_placed & ~study.is_existing).sum())
    sizes = curve_sizes(
        request.curve_max, len(plan.sites), usable, from_zero=bool(study.is_existing.any())
    )
    plans = {request.p: plan} if request.goal is RefuelingGoal.WITH_COUNT else {}
    counts = [each for each in sizes if each not in plans]
    for done, each in enumerate(counts):
        if effort.deadline.passed:
            effort.run.warn(f"The time limit ended the curve before {counted(each, 'station')}.")
            break
        # Most steps need far less than an even share, so each may take more.
        share = effort.share(min(2 / (len(counts) - done), 1 if done + 1 == len(counts) else 0.6))
        plans[each] = _plan(study, by_count, each, method, share, exactly=False)
    return dict(sorted(plans.items()))


def _site_costs(study: Study, request: RefuelingRequest) -> Floats:
    field, default = request.site_cost_field, request.site_cost
    if request.goal is RefuelingGoal.WITH_COUNT:
        return np.ones(len(study.site_ids))
    costs = np.full(len(study.site_ids), np.nan if default is None else default)
    if not field:
        return np.nan_to_num(costs, nan=1.0)
    layer = study.layers[0]
    own = read_amounts(layer, field, "site cost")
    costs[: len(layer)] = np.where(np.isnan(own), costs[: len(layer)], own)
    missing = np.flatnonzero(np.isnan(costs) & ~study.is_existing)
    if len(missing):
        which = (
            f"{layer.cell(field, missing[0])}: the cost is NULL"
            if missing[0] < len(layer)
            else "Mid-road sites have no cost"
        )
        raise AllocusError(f"{which}. Set a default cost of opening (SITE_COST).")
    return np.nan_to_num(costs)


def _check(run: Run, study: Study, problem: Problem, request: RefuelingRequest) -> dict[int, str]:
    """Refuse or warn of settings that cannot be meant. Returns why trips cannot be served."""
    usable = int((study.is_placed & ~study.is_existing).sum())
    if request.goal is RefuelingGoal.WITH_COUNT and request.p > usable:
        raise AllocusError(
            f"{counted(request.p, 'new station')} (P) cannot be chosen from "
            f"{counted(usable, 'candidate')}. Ask for fewer, or set a spacing to add mid-road "
            "sites."
        )
    reach, gaps = f"{number(request.range)} {study.unit}", study.visits.longest_gaps()
    reasons = {
        trip: "it passes no candidate site"
        if np.isinf(gaps[trip])
        else f"beyond the range of {reach}: it has a stretch of {number(gaps[trip])} "
        f"{study.unit} with no candidate site"
        for trip in np.flatnonzero(gaps > problem.reach).tolist()
    }
    reasons.update(study.trip_reasons)
    too_long = np.isfinite(gaps) & (gaps > problem.reach)
    advice = f"Check that the range is in {study.unit}, or add mid-road sites (SPACING)."
    if too_long.any() and (study.typical_road > problem.reach or too_long.mean() > 0.5):
        run.warn(
            f"The range of {reach} is shorter than most roads or stretches between candidates. "
            f"{advice}"
        )
    if len(problem.trips) and study.visits.lengths.max() <= problem.reach:
        run.warn(
            f"The range of {reach} is more than the longest round trip, "
            f"{number(study.visits.lengths.max())} {study.unit}, so every trip needs one stop at "
            f"most. If it was meant in metres, give it in {study.unit}."
        )
    if not len(problem.trips) and not too_long.any():
        raise AllocusError(
            f"No trip of layer '{study.trips.name}' can be served. For instance, "
            f"{study.trips.feature(0)}: {reasons[0]}. Check the network, or raise the access "
            "distance (ACCESS_DISTANCE)."
        )
    return reasons
