"""What each tool has to say of its plan: the answer in words, and its own fields and figures."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ....requests.sites import Criterion
from ....requests.siting import MaxCoverageRequest, SetCoverRequest
from ....tables import Column, ResultTable
from ...core.run import Run
from ...core.words import count, measure, number, percent, rounded
from ...report.page import Section
from ..check import allocate_today
from ..inputs.layers import Inputs
from ..problem import Allocation, BuildOrder, Plan, RobustPlan, SitingProblem
from .warnings import warn_of_islands, warn_of_odd_radius


@dataclass(frozen=True)
class Findings:
    """The parts of the outputs that differ between the tools."""

    title: str
    answer: str
    objective_name: str
    # The allocation to the existing sites alone, to compare the plan with.
    today: Allocation | None = None
    # Further fields of the sites, in the order of the allocation's places.
    site_columns: list[Column] = field(default_factory=list)
    # Further numeric outputs.
    values: dict[str, float | None] = field(default_factory=dict)
    # Further fields of the served demand, layers, and first sections of the report.
    demand_columns: list[Column] = field(default_factory=list)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)


def of_pmedian(run: Run, inputs: Inputs, plan: Plan, order: BuildOrder | None) -> Findings:
    """Describe a p-median plan by its mean cost, and warn of sites on islands."""
    problem = inputs.problem
    allocation = plan.allocation
    if problem.must_serve_all:
        warn_of_islands(run, inputs, allocation)
    today = allocate_today(problem)
    unit = problem.travel.unit
    sites = sites_phrase(problem, allocation)
    answer = f"With {sites}, the mean {measure(unit)} is {rounded(allocation.mean)} {unit}"
    if today and len(plan.sites) and today.served.any():
        answer += f", against {rounded(today.mean)} {unit} today"
    return Findings(
        title="Sites with the least total travel",
        answer=f"{answer}.",
        objective_name=f"Total weight \u00d7 {unit}",
        today=today,
        site_columns=order_columns(problem, order, f"Gain (weight \u00d7 {unit})"),
        values={"GAIN": _gain(today, allocation) if today else None},
    )


def of_fixed_charge(run: Run, inputs: Inputs, plan: Plan) -> Findings:
    """Describe a fixed-charge plan by its two kinds of cost, and warn of sites on islands."""
    problem = inputs.problem
    warn_of_islands(run, inputs, plan.allocation)
    opening = float(problem.site_costs[plan.sites].sum())
    travel = problem.travel_price * plan.allocation.total
    sites = sites_phrase(problem, plan.allocation)
    return Findings(
        title="Sites with the least opening and travel cost",
        answer=f"With {sites}, opening costs {rounded(opening)} and travel {rounded(travel)}.",
        objective_name="Opening plus travel cost",
        today=allocate_today(problem),
        site_columns=[_opening_cost_column(problem, plan)],
        values={"OPENING_COST": opening, "TRAVEL_COST": travel},
    )


def of_max_coverage(
    run: Run, request: MaxCoverageRequest, inputs: Inputs, plan: Plan, order: BuildOrder | None
) -> Findings:
    """Describe a maximal covering by its share, and warn of an odd radius and of islands."""
    problem = inputs.problem
    allocation = plan.allocation
    unit = problem.travel.unit
    warn_of_odd_radius(run, request.radius, allocation, unit)
    warn_of_islands(run, inputs, allocation)
    today = allocate_today(problem)
    all_weight = problem.weights.sum()
    answer = (
        f"With {sites_phrase(problem, allocation)}, "
        f"{percent(allocation.served_weight, all_weight)} of the demand is served{_times(problem)} "
        f"within {number(request.radius)} {unit}"
    )
    if today and problem.count:
        answer += f", against {percent(today.served_weight, all_weight)} today"
    return Findings(
        title="Sites that cover the most demand",
        answer=f"{answer}.",
        objective_name="Weight covered",
        today=today,
        site_columns=order_columns(problem, order, "Weight newly covered"),
        values={"COVERED_SHARE": 100 * allocation.served_weight / all_weight},
    )


def of_set_cover(run: Run, request: SetCoverRequest, inputs: Inputs, plan: Plan) -> Findings:
    """Describe a set cover by its sites or their cost, and warn of an odd radius and of islands."""
    problem = inputs.problem
    allocation = plan.allocation
    unit = problem.travel.unit
    warn_of_odd_radius(run, request.radius, allocation, unit)
    warn_of_islands(run, inputs, allocation)
    uncovered = len(allocation.reasons)
    whom = f"all but {count(uncovered, 'point')}" if uncovered else "all the demand"
    if (problem.weights == 0).any():
        whom += " (points of no weight too)"
    sites = sites_phrase(problem, allocation)
    answer = (
        f"It takes {sites} to cover {whom}{_times(problem)} within {number(request.radius)} {unit}"
    )
    if not request.site_cost_field:
        return Findings(
            title="The fewest sites that cover all demand",
            answer=f"{answer}.",
            objective_name="New sites",
            today=allocate_today(problem),
        )
    return Findings(
        title="The cheapest sites that cover all demand",
        answer=f"{answer}, at a cost of {rounded(plan.grade.objective)}.",
        objective_name="Cost of the new sites",
        today=allocate_today(problem),
        site_columns=[_opening_cost_column(problem, plan)],
    )


def of_pcenter(run: Run, inputs: Inputs, plan: Plan) -> Findings:
    """Describe a p-center plan by its largest cost, and warn of sites on islands."""
    problem = inputs.problem
    warn_of_islands(run, inputs, plan.allocation)
    today = allocate_today(problem)
    unit = problem.travel.unit
    sites = sites_phrase(problem, plan.allocation)
    answer = f"With {sites}, the largest {measure(unit)} is {rounded(plan.grade.objective)} {unit}"
    if today and problem.count and today.served.any():
        answer += f", against {rounded(today.largest)} {unit} today"
    return Findings(
        title="Sites with the least worst-case travel",
        answer=f"{answer}.",
        objective_name=f"Largest {measure(unit)} ({unit})",
        today=today,
        values={"TOTAL_COST": plan.allocation.total},
    )


def of_scenarios(criterion: Criterion, inputs: Inputs, plan: RobustPlan) -> Findings:
    """Describe a robust plan by the value of its criterion."""
    unit, objective = inputs.problem.travel.unit, plan.grade.objective
    mean, scenarios = f"the mean {measure(unit)}", count(len(inputs.scenarios), "scenario")
    is_relative = criterion is Criterion.WORST_RELATIVE_REGRET
    value = f"{rounded(100 * objective)} %" if is_relative else f"{rounded(objective)} {unit}"
    name = f"{criterion.label} ({'as a fraction' if is_relative else unit})"
    # In the expected average the importances are probabilities, which leave its unit as it is.
    if criterion is Criterion.EXPECTED:
        claim = f"{mean} is {value}, averaged over {scenarios}"
    elif any(each.importance != 1 for each in inputs.scenarios):
        claim = f"the {criterion.label.lower()} over {scenarios}, times importance, is {value}"
        name = f"{criterion.label}, times importance"
    elif criterion is Criterion.WORST_AVERAGE:
        claim = f"{mean} is at most {value} in each of {scenarios}"
    else:
        claim = f"{mean} in each of {scenarios} is within {value} of that scenario's own best"
    return Findings(
        title="Sites that do well in every scenario",
        answer=f"With {sites_phrase(inputs.problem, plan.allocations[0])}, {claim}.",
        objective_name=name,
    )


def sites_phrase(problem: SitingProblem, allocation: Allocation) -> str:
    """Count the open sites in words, as in `3 new sites and 2 existing sites`."""
    new = int(problem.is_new(allocation.places).sum())
    if not len(problem.kept):
        return count(new, "site")
    existing = count(len(problem.kept), "existing site")
    return f"{count(new, 'new site')} and {existing}" if new else existing


def _times(problem: SitingProblem) -> str:
    return f" by at least {problem.times_covered} sites" if problem.times_covered > 1 else ""


def _gain(today: Allocation, planned: Allocation) -> float:
    """Add up weight times saving over the demand that is served both today and in the plan."""
    both = today.served & planned.served
    return float(planned.weights[both] @ (today.cost[both] - planned.cost[both]))


def _opening_cost_column(problem: SitingProblem, plan: Plan) -> Column:
    costs = _blank_for_existing(problem, problem.site_costs[plan.sites])
    return Column("open_cost", "Cost of opening", "float", costs)


def order_columns(problem: SitingProblem, order: BuildOrder | None, gain_name: str) -> list[Column]:
    """Make the sites' fields that tell the order of building, if there is one."""
    if order is None:
        return []
    steps = range(1, len(order.gains) + 1)
    columns = [
        Column("build_step", "Build order", "int", _blank_for_existing(problem, steps)),
        Column("gain", gain_name, "float", _blank_for_existing(problem, order.gains)),
    ]
    if order.totals is not None:
        totals = _blank_for_existing(problem, order.totals)
        columns.append(Column("total_cost", "Total after this site", "float", totals))
    return columns


def _blank_for_existing(
    problem: SitingProblem, of_new_sites: Iterable[float | None]
) -> list[float | None]:
    return [*[None] * len(problem.kept), *of_new_sites]
