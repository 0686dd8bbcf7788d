"""The re-score that every siting answer goes through: who is served, and at what cost."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...requests.sites import Criterion
from ..core.arrays import Floats, Ints, sums
from ..core.grade import Grade, confirm
from ..core.words import count, number
from ..costs.base import split_by_cells
from ..location.problem import Solution
from .inputs.capacities import refuse_unpacked
from .inputs.layers import Inputs
from .inputs.scenarios import require_best_costs
from .problem import (
    Allocation,
    Capacities,
    CrossTable,
    Market,
    Plan,
    RobustPlan,
    Scenario,
    SitingProblem,
    Solved,
    SolvedScenarios,
)

_NO_CAPACITY = "no capacity: the sites within its reach have no room for it"
_MORE_MAY_BE_SERVED = "another plan may serve more of the demand."
# The share by which HiGHS may overfill a site.
_CAPACITY_TOLERANCE = 1e-6
_SPACING_TOLERANCE = 1e-8
# Averages that differ by less than this share are taken as equal.
_ROUNDING = 1e-9


def check_plan(inputs: Inputs, solved: Solved) -> Plan:
    """Re-score a solution whose objective is a total, and confirm its claims."""
    problem = inputs.problem
    solution, competitor_loads = solved.solution, None
    if problem.market is not None:
        allocation, competitor_loads = share_out(problem, problem.market, solution.sites)
    elif problem.capacities is None:
        allocation = allocate(problem, solution.sites)
    else:
        allocation = _allocate_as_assigned(problem, problem.capacities, solution)
        unpacked = [row for row, reason in allocation.reasons.items() if reason == _NO_CAPACITY]
        if unpacked and problem.must_serve_all and len(solution.sites):
            refuse_unpacked(
                inputs.demand, problem.capacities, unpacked, is_proven=solution.serves_most
            )
    objective = _objective(problem, allocation, solution.sites)
    if solution.claimed is not None:
        confirm(solution.claimed, objective)
    grade = Grade(
        objective,
        solution.bound,
        solved.seconds,
        maximised=problem.is_maximised,
        doubt="" if solution.serves_most or problem.is_maximised else _MORE_MAY_BE_SERVED,
        scope=problem.scope,
    )
    return Plan(solution.sites, allocation, grade, competitor_loads=competitor_loads)


def check_spacing(problem: SitingProblem, sites: Ints, spacing: float) -> None:
    """Stop if a new site is nearer than the spacing to any other open one, by plain searches."""
    among, places = problem.costs.among_columns(), problem.open_places(sites)
    for own in range(len(places)):
        others = np.delete(places, own)[0 if own >= len(problem.kept) else len(problem.kept) - 1 :]
        if (
            among.select(others, places[own : own + 1]).closest()[1]
            < spacing * (1 - _SPACING_TOLERANCE)
        ).any():
            raise AssertionError("The solver's sites do not keep the least spacing.")


def share_out(problem: SitingProblem, market: Market, sites: Ints) -> tuple[Allocation, Floats]:
    """Split each point's weight among the open sites, and give the competitors' totals too.

    A point goes by the site of ours that it is likeliest to use. Its load is all that we win of it.
    """
    nearest = allocate(problem, sites)
    ours, places = len(nearest.places), np.append(nearest.places, market.competitors)
    site, cost, won = nearest.site.copy(), nearest.cost.copy(), np.zeros(len(problem.weights))
    loads = np.zeros(len(places))
    for rows in split_by_cells(np.arange(len(site)), len(places)):
        grid = problem.costs.select(rows, places).grid()
        if not np.allclose(
            grid[:, :ours].min(axis=1, initial=np.inf), nearest.cost[rows], rtol=1e-9
        ):
            raise AssertionError("The travel costs differ from those of a plain search.")
        logs = market.log_pulls(grid, places, problem.limit)
        pulls = np.exp(logs - np.nan_to_num(logs.max(axis=1, keepdims=True), neginf=0))
        spent = pulls * (problem.weights[rows] / np.maximum(pulls.sum(axis=1), 1))[:, None]
        loads, won[rows] = loads + spent.sum(axis=0), spent[:, :ours].sum(axis=1)
        if ours:
            own = np.flatnonzero(np.isfinite(logs[:, :ours].max(axis=1)))
            site[rows[own]] = logs[own, :ours].argmax(axis=1)
            cost[rows[own]] = grid[own, site[rows[own]]]
    return replace(nearest, site=site, cost=cost, loads=won, site_loads=loads[:ours]), loads[ours:]


def check_set_cover(problem: SitingProblem, solved: Solved) -> Plan:
    """Re-score a set cover, and confirm that it covers all that any choice of sites could."""
    sites = solved.solution.sites
    grade = Grade(float(problem.site_costs[sites].sum()), solved.solution.bound, solved.seconds)
    allocation = allocate(problem, sites)
    all_open = allocate(problem, np.arange(len(problem.usable)), noun="possible site")
    if (all_open.served & ~allocation.served).any():
        raise AssertionError("The solver's sites leave out a point that can be covered.")
    return Plan(sites, replace(allocation, reasons=all_open.reasons), grade)


def check_center(problem: SitingProblem, solved: Solved) -> Plan:
    """Re-score a p-center solution by the largest cost of a served point."""
    sites = solved.solution.sites
    allocation = allocate(problem, sites)
    radius = float(np.nan_to_num(allocation.largest))
    grade = Grade(radius, solved.solution.bound, solved.seconds, doubt=solved.doubt)
    return Plan(sites, allocation, grade)


def check_scenarios(
    criterion: Criterion, scenarios: list[Scenario], solved: SolvedScenarios
) -> RobustPlan:
    """Re-score a robust solution in every scenario, and grade it by the criterion."""
    solution = solved.robust.solution
    allocations = [allocate(each.problem, solution.sites) for each in scenarios]
    averages = np.vstack([solved.averages, [each.mean for each in allocations]])
    table = CrossTable(
        plans=[*(each.sites for each in solved.alone), solution.sites],
        averages=averages,
        bounds=np.minimum([each.bound or 0.0 for each in solved.alone], averages.min(axis=0)),
    )
    require_best_costs(criterion, scenarios, table.best)
    importance = np.array([each.importance for each in scenarios])
    value = _by_criterion(criterion, importance, averages[-1], table.best)
    bound = solution.bound
    if bound is not None:
        bound = _robust_bound(criterion, importance, table, value=value, bound=max(bound, 0.0))
    scope = scenarios[0].problem.scope
    grade = Grade(value, bound, solved.robust.seconds, doubt=solved.robust.doubt, scope=scope)
    return RobustPlan(allocations, grade, table)


def allocate(problem: SitingProblem, sites: Ints, noun: str = "open site") -> Allocation:
    """Send each point to the nearest of the existing and these new sites, if within the limit.

    `noun` is what the reasons for going unserved call those sites.
    """
    places = problem.open_places(sites)
    site, cost = problem.costs.only_columns(places).closest()
    site[cost > problem.limit] = -1
    reasons = {
        row: problem.travel.row_reasons.get(row) or _why_unserved(problem, cost[row], noun)
        for row in np.flatnonzero(site < 0).tolist()
    }
    if problem.times_covered > 1:
        times = problem.sites_in_reach(places)
        for row in np.flatnonzero((times < problem.times_covered) & (site >= 0)).tolist():
            site[row], in_reach = -1, count(int(times[row]), noun)
            reasons[row] = f"too little backup: {in_reach} in reach, of {problem.times_covered}"
    return Allocation(
        places=places,
        site=site,
        cost=cost,
        weights=problem.weights,
        loads=problem.weights * (problem.fading.share_at(cost) if problem.fading else 1),
        reasons=reasons,
        travel_scenario=problem.travel_scenario,
    )


def allocate_today(problem: SitingProblem) -> Allocation | None:
    """Send each point to its nearest existing site, if there are any and they have no capacities.

    With capacities, the nearest sites would overstate what can be served today.
    """
    if not len(problem.kept) or problem.capacities is not None:
        return None
    if problem.market is not None:
        return share_out(problem, problem.market, np.zeros(0, dtype=np.int64))[0]
    return allocate(problem, np.zeros(0, dtype=np.int64))


def _why_unserved(problem: SitingProblem, nearest_cost: float, noun: str) -> str:
    if np.isinf(nearest_cost):
        return f"unreachable: no way leads between it and any {noun}"
    unit = problem.travel.unit
    return (
        f"beyond the limit of {number(problem.limit)} {unit}: the nearest {noun} is "
        f"{number(nearest_cost)} {unit} away"
    )


def _objective(problem: SitingProblem, allocation: Allocation, sites: Ints) -> float:
    if problem.maximises_coverage:
        return allocation.served_weight
    if problem.is_maximised:
        return float(allocation.loads.sum())
    served = allocation.served
    travel = (problem.weights[served] * problem.travel_price) @ allocation.cost[served]
    return float(travel + problem.site_costs[sites].sum())


def _allocate_as_assigned(
    problem: SitingProblem, capacities: Capacities, solution: Solution
) -> Allocation:
    """Re-score a solver's own assignment. A point with no load goes to its nearest site."""
    if solution.assignment is None:
        raise AssertionError("The solver's plan has capacities, but no assignment.")
    nearest = allocate(problem, solution.sites)
    places = nearest.places
    # The spare last entry maps the -1 of an unserved point to -1.
    index_of_place = np.full(len(capacities.of_place) + 1, -1)
    index_of_place[places] = np.arange(len(places))
    site = np.where(capacities.loads > 0, index_of_place[solution.assignment], nearest.site)
    served = site >= 0

    cost = nearest.cost.copy()
    moved = np.flatnonzero(served & (site != nearest.site))
    cost[moved] = problem.costs.pair_costs(moved, places[site[moved]])
    too_far = ~np.isfinite(cost[served]) | (cost[served] > problem.limit)
    used = sums(site[served], capacities.loads[served], len(places))
    too_full = used > capacities.of_place[places] * (1 + _CAPACITY_TOLERANCE)
    if too_far.any() or too_full.any():
        raise AssertionError("The solver's plan breaks a capacity or the cost limit.")

    unserved = np.flatnonzero(~served).tolist()
    return replace(
        nearest,
        site=site,
        cost=cost,
        loads=capacities.loads,
        reasons={row: nearest.reasons.get(row, _NO_CAPACITY) for row in unserved},
        capacities=capacities.of_place[places],
    )


def _by_criterion(
    criterion: Criterion, importance: Floats, averages: Floats, best: Floats
) -> float:
    """Score a plan by its average cost in each scenario, and each scenario's `best` average."""
    if criterion is Criterion.EXPECTED:
        return float(np.average(averages, weights=importance))
    if criterion is Criterion.WORST_AVERAGE:
        return float(np.max(importance * averages))
    regrets = averages - best
    if criterion is Criterion.WORST_RELATIVE_REGRET:
        regrets = regrets / best
    return float(np.max(importance * regrets))


def _robust_bound(
    criterion: Criterion, importance: Floats, table: CrossTable, *, value: float, bound: float
) -> float:
    """Correct the solver's bound for what is unproven about the scenarios, and for rounding."""
    averages = table.averages[-1]
    # Regret counts from the best known averages, so any doubt about those widens the gap.
    bound -= _by_criterion(criterion, importance, averages, _least_possible(table)) - value
    is_relative = criterion is Criterion.WORST_RELATIVE_REGRET
    terms = importance * (averages / table.best if is_relative else averages)
    if criterion is Criterion.EXPECTED:
        terms = terms / importance.sum()
    return value if abs(bound - value) <= _ROUNDING * terms.sum() else bound


def _least_possible(table: CrossTable) -> Floats:
    """Give each scenario's lower bound, kept above zero since relative regret divides by it."""
    is_proven = table.bounds >= table.best * (1 - _ROUNDING)
    return np.where(is_proven, table.best, np.maximum(table.bounds, _ROUNDING * table.best))


def check_dispersion(problem: SitingProblem, solved: Solved) -> Plan:
    """Re-score a dispersion by plain searches. Each open site is allocated to its nearest other."""
    sites, among = solved.solution.sites, problem.costs
    places = problem.open_places(sites)
    apart = np.array([among.select(places, np.array([place])).closest()[1] for place in places])
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, np.inf)
    least, bound = float(apart[len(problem.kept) :].min()), solved.solution.bound
    confirm(solved.solution.claimed or 0.0, least)
    site = np.where(np.isfinite(apart.min(axis=1)), apart.argmin(axis=1), -1)
    ones = np.ones(len(places))
    allocation = Allocation(places, site, apart.min(axis=1), ones, ones, {})
    return Plan(sites, allocation, Grade(least, bound, solved.seconds, maximised=True))
