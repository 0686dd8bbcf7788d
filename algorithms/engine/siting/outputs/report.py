"""The report of a siting job."""

from __future__ import annotations

import numpy as np

from ....tables import ResultTable
from ...core.words import count, measure, number, percent
from ...report.charts import Chart, Series, line_chart
from ...report.page import Report, Section, method_fact
from ..inputs.layers import Inputs, ToolRequest
from ..problem import Allocation, Plan, RobustPlan
from .curve import curve_section
from .findings import Findings
from .scenarios import scenario_sections

_CHART_POINTS = 300
_MOST_UNSERVED_ROWS = 20


def make_report(
    request: ToolRequest,
    inputs: Inputs,
    plan: Plan,
    findings: Findings,
    tables: dict[str, ResultTable],
) -> Report:
    """Lay out the report of a plan for one scenario. `tables` are the job's outputs."""
    problem = inputs.problem
    allocation = plan.allocation
    unit = problem.travel.unit
    charted = {"This plan": allocation}
    sections = [*findings.sections]
    if findings.today is not None and len(plan.sites):
        charted["Existing sites only"] = findings.today
        sections.append(_comparison(findings.today, allocation, unit))
    chart = _share_within(charted, f"{measure(unit).capitalize()} ({unit})", problem.limit)
    sections.append(Section("How far demand is from its site", chart=chart))
    if plan.curve:
        sections.append(curve_section(problem, plan, tables["CURVE"]))
    sections.append(Section.of_table("Sites", tables["OUTPUT"]))
    return Report(
        title=findings.title,
        answer=findings.answer,
        grade=plan.grade,
        objective_name=findings.objective_name,
        figures=[
            (f"Mean {measure(unit)} ({unit})", allocation.mean),
            (f"Largest {measure(unit)} ({unit})", allocation.largest),
            ("Demand served", percent(allocation.served_weight, allocation.weights.sum())),
        ],
        sections=[*sections, *_unserved_section(inputs, allocation)],
        facts=_input_facts(request, inputs),
    )


def make_robust_report(
    request: ToolRequest, inputs: Inputs, plan: RobustPlan, findings: Findings, sites: ResultTable
) -> Report:
    """Lay out the report of a plan for several scenarios."""
    unit = inputs.problem.travel.unit
    scenarios = (f"{each.name} (importance {each.importance:g})" for each in inputs.scenarios)
    return Report(
        title=findings.title,
        answer=findings.answer,
        grade=plan.grade,
        objective_name=findings.objective_name,
        figures=[
            (f"Worst average ({unit})", plan.table.averages[-1].max()),
            (f"Worst regret ({unit})", plan.table.regrets[-1].max()),
        ],
        sections=[
            *scenario_sections(inputs, plan.table),
            Section.of_table("Sites", sites, "Loads and travel are averaged over the scenarios."),
            *_unserved_section(inputs, plan.least_served),
        ],
        facts=[("Scenarios", ", ".join(scenarios)), *_input_facts(request, inputs)],
    )


def _input_facts(request: ToolRequest, inputs: Inputs) -> list[tuple[str, str]]:
    """List what was asked, for the end of the report."""
    problem = inputs.problem
    travel = problem.travel
    way = "From site to demand" if travel.reverse else "From demand to site"
    candidates = problem.scope or f"{len(problem.usable):,}"
    facts = [
        ("Demand", f"{count(len(inputs.demand), 'point')} from '{inputs.demand.name}'"),
        ("Candidates", f"{candidates} from '{inputs.candidates.name}'"),
    ]
    if inputs.existing is not None:
        facts.append(("Existing sites", f"{len(problem.kept):,} from '{inputs.existing.name}'"))
    if request.min_spacing:
        facts.append(("Least spacing", f"{number(request.min_spacing)} {travel.unit}"))
    return [
        *facts,
        ("Travel", f"{way}, in {travel.unit}, by {travel.source}"),
        method_fact(request.method.label, request),
    ]


def _unserved_section(inputs: Inputs, allocation: Allocation) -> list[Section]:
    """Tabulate the demand that is left out, heaviest first, if there is any."""
    missed = np.flatnonzero(~allocation.served)
    missed = missed[np.argsort(-allocation.weights[missed], kind="stable")]
    rows = [
        [str(inputs.demand.ids[row]), allocation.weights[row], allocation.reasons[row]]
        for row in missed.tolist()
    ]
    if not rows:
        return []
    headings = ["Demand", "Weight", "Reason"]
    return [Section("Unserved demand", headings=headings, rows=rows, most=_MOST_UNSERVED_ROWS)]


def _share_within(allocations: dict[str, Allocation], label: str, limit: float) -> Chart:
    """Chart the percentage of the weight that is served within each cost."""
    furthest = max(each.cost[each.served].max(initial=0) for each in allocations.values())
    steps = np.linspace(0, furthest if np.isinf(limit) else limit, _CHART_POINTS)
    series = []
    for name, each in allocations.items():
        costs = np.where(each.served, each.cost, np.inf)
        order = np.argsort(costs)
        running = np.append(0, np.cumsum(each.weights[order])) * 100 / each.weights.sum()
        series.append(Series(name, steps, running[np.searchsorted(costs[order], steps, "right")]))
    return line_chart(series, label, "Demand within it (%)")


def _comparison(today: Allocation, planned: Allocation, unit: str) -> Section:
    def row(name: str, before: float, after: float) -> list[str | float]:
        change = f"{100 * (after - before) / before:+.1f} %" if before > 0 else ""
        return [name, before, after, change]

    rows = [
        row("Weight served", today.served_weight, planned.served_weight),
        row(f"Mean {measure(unit)} ({unit})", today.mean, planned.mean),
        row(f"Largest {measure(unit)} ({unit})", today.largest, planned.largest),
        row(f"Total weight \u00d7 {unit}", today.total, planned.total),
    ]
    is_better_off = planned.served & (~today.served | (planned.cost < today.cost))
    share = percent(planned.weights[is_better_off].sum(), planned.weights.sum())
    return Section(
        "Gain over the existing sites",
        f"{share} of the demand is better off. Travel counts served demand only.",
        headings=["", "Existing sites only", "This plan", "Change"],
        rows=rows,
    )
