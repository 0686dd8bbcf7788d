"""From a checked siting answer to its layers, numbers and report."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....tables import Column, Outcome, ResultTable
from ...core.grade import Grade
from ...core.run import Run
from ...core.words import count, number, percent
from ...report.charts import Chart, Series, line_chart
from ...report.page import Report, Section
from ..check import Allocation
from ..inputs.layers import Study
from .layers import demand_layers, sites_layer, warn_of_unserved


@dataclass(frozen=True)
class Findings:
    """What one model has to say. `today` is the allocation to the existing sites alone."""

    title: str
    answer: str
    objective_name: str
    grade: Grade
    allocation: Allocation
    today: Allocation | None
    limit: float = np.inf
    site_columns: list[Column] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)


def present(run: Run, study: Study, findings: Findings, settings: dict[str, Any]) -> Outcome:
    """`settings` says which `lines` to draw, and whether a `report` is wanted."""
    allocation = findings.allocation
    require_some_service(study, allocation)
    warn_of_unserved(run, study, allocation)
    run.answer(findings.answer, findings.grade.in_words())
    sites = sites_layer(study, allocation, findings.site_columns)
    layers = demand_layers(run, study, [allocation], settings["lines"])
    values = {**findings.grade.values(), **common_values(study, allocation), **findings.values}
    report = _report(run, study, findings, sites, settings) if settings["report"] else ""
    return Outcome(values, {"OUTPUT": sites, **layers, **findings.tables}, report)


def common_values(study: Study, allocation: Allocation) -> dict[str, Any]:
    """The numeric outputs of every siting tool."""
    return {
        "SITE_COUNT": int(study.is_new(allocation.places).sum()),
        "MEAN_COST": allocation.mean,
        "MAX_COST": allocation.largest,
        "SERVED_WEIGHT": allocation.served_weight,
        "UNSERVED_COUNT": int((~allocation.served).sum()),
    }


def require_some_service(study: Study, allocation: Allocation) -> None:
    """A plan that serves no one is no answer, unless it only scores today's sites."""
    if not allocation.served.any() and (
        study.is_new(allocation.places).any() or not len(allocation.places)
    ):
        raise AllocusError(
            f"No point of layer '{study.demand.name}' can be served. For instance, "
            f"{study.demand.feature(0)}: {allocation.reasons[0]}. Check the radius or cut-off and "
            f"its unit ({study.travel.unit}), and that {study.travel.source} links demand to sites."
        )


def sites_phrase(study: Study, allocation: Allocation) -> str:
    """`3 new sites and 2 existing sites`."""
    new, existing = int(study.is_new(allocation.places).sum()), len(study.kept)
    if not existing:
        return count(new, "site")
    return " and ".join([count(new, "new site")] * bool(new) + [count(existing, "existing site")])


def input_facts(study: Study, settings: dict[str, Any]) -> list[tuple[str, str]]:
    """What was asked, for the end of the report."""
    travel = study.travel
    way = "from site to demand" if travel.reverse else "from demand to site"
    facts = [
        ("Demand", f"{study.demand.name}: {count(len(study.demand), 'point')}"),
        ("Candidates", f"{study.candidates.name}: {len(study.usable):,}"),
        ("Travel", f"{way}, in {travel.unit}, by {travel.source}"),
        ("Method", f"{settings['method_name']}, seed {settings['seed']}"),
    ]
    if study.existing is not None:
        facts.insert(2, ("Existing sites", f"{study.existing.name}: {len(study.kept):,}"))
    return facts


def unserved_section(study: Study, allocation: Allocation) -> list[Section]:
    """A table of the demand that is left out, heaviest first, if there is any."""
    missed = np.flatnonzero(~allocation.served)
    missed = missed[np.argsort(-allocation.weights[missed], kind="stable")].tolist()
    rows = [
        [str(study.demand.ids[r]), allocation.weights[r], allocation.reasons[r]] for r in missed
    ]
    section = Section(
        "Unserved demand", headings=["Demand", "Weight", "Reason"], rows=rows, most=20
    )
    return [section] if rows else []


def _report(
    run: Run, study: Study, findings: Findings, sites: ResultTable, settings: dict[str, Any]
) -> str:
    allocation, today, unit = findings.allocation, findings.today, study.travel.unit
    series = {"This plan": allocation}
    sections = []
    if today is not None and len(today.places) < len(allocation.places):
        series["Existing sites only"] = today
        sections.append(_comparison(today, allocation, unit))
    chart = _share_within(series, f"Cost ({unit})", findings.limit)
    sections += [
        Section("How far demand is from its site", chart=chart),
        *findings.sections,
        Section.of_table("Sites", sites),
        *unserved_section(study, allocation),
    ]
    figures = [
        (f"Mean cost ({unit})", number(allocation.mean)),
        (f"Largest cost ({unit})", number(allocation.largest)),
        ("Demand served", percent(allocation.served_weight, allocation.weights.sum())),
    ]
    return Report(
        findings.title,
        findings.answer,
        findings.grade,
        findings.objective_name,
        figures,
        sections,
        input_facts(study, settings),
    ).render(run)


def _share_within(allocations: dict[str, Allocation], label: str, limit: float) -> Chart:
    furthest = max(each.cost[each.served].max(initial=0) for each in allocations.values())
    steps = np.linspace(0, furthest if np.isinf(limit) else limit, 300)
    series = []
    for name, each in allocations.items():
        costs = np.where(each.served, each.cost, np.inf)
        order = np.argsort(costs)
        running = np.append(0, np.cumsum(each.weights[order])) * 100 / each.weights.sum()
        series.append(Series(name, steps, running[np.searchsorted(costs[order], steps, "right")]))
    return line_chart(series, label, "Demand within this cost (%)")


def _comparison(today: Allocation, plan: Allocation, unit: str) -> Section:
    def row(name: str, before: float, after: float) -> list[Any]:
        change = f"{100 * (after - before) / before:+.1f} %" if before > 0 else ""
        return [name, before, after, change]

    rows = [
        row("Weight served", today.served_weight, plan.served_weight),
        row(f"Mean cost ({unit})", today.mean, plan.mean),
        row(f"Largest cost ({unit})", today.largest, plan.largest),
        row("Total weight \u00d7 cost", today.total, plan.total),
    ]
    better = plan.weights[plan.served & (~today.served | (plan.cost < today.cost))].sum()
    return Section(
        "Gain over the existing sites",
        f"{percent(better, plan.weights.sum())} of the demand is better off. Costs count served "
        "demand only.",
        headings=["", "Existing sites only", "This plan", "Change"],
        rows=rows,
    )
