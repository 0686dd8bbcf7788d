"""What the two tools whose demand depends on travel have to say of their plans."""

from __future__ import annotations

import numpy as np

from ....requests.siting import MarketShareRequest
from ....tables import Column, ResultTable, Rows
from ...core.arrays import Floats
from ...core.words import number, percent
from ...inputs.ids import id_column
from ...report.page import Section
from ..check import allocate_today, share_out
from ..inputs.layers import Inputs
from ..problem import Allocation, BuildOrder, Plan
from .findings import Findings, order_columns, sites_phrase


def of_attendance(inputs: Inputs, plan: Plan, order: BuildOrder | None) -> Findings:
    """Describe a plan by the share of the demand that comes."""
    problem, today = inputs.problem, allocate_today(inputs.problem)
    total, coming = float(problem.weights.sum()), plan.grade.objective
    sites = sites_phrase(problem, plan.allocation)
    answer = f"With {sites}, {percent(coming, total)} of the demand comes"
    if today and len(plan.sites):
        answer += f", against {percent(today.loads.sum(), total)} today"
    return Findings(
        title="Sites that the most demand comes to",
        answer=f"{answer}.",
        objective_name="Weight that comes",
        today=today,
        site_columns=order_columns(problem, order, "Weight added"),
        demand_columns=_shares(plan.allocation, "Share that comes (%)"),
        values={"SHARE": 100 * coming / total},
    )


def of_market_share(
    request: MarketShareRequest, inputs: Inputs, plan: Plan, order: BuildOrder | None
) -> Findings:
    """Describe a plan by the share that it wins, and by whom that is taken from."""
    problem, market, kept = inputs.problem, inputs.problem.market, len(inputs.problem.kept)
    if market is None or plan.competitor_loads is None or plan.allocation.site_loads is None:
        raise ValueError("The plan is not of a market.")
    total, won, loads = (
        float(problem.weights.sum()),
        plan.grade.objective,
        plan.allocation.site_loads,
    )
    today, theirs_today = share_out(problem, market, plan.sites[:0])
    ours_today = np.zeros(0) if today.site_loads is None else today.site_loads
    answer = (
        f"With {sites_phrase(problem, plan.allocation)}, we win {percent(won, total)} of the demand"
    )
    if kept and len(plan.sites):
        answer += f", against {percent(ours_today.sum(), total)} today"
    if request.target_share is not None:
        answer += f". The target is {number(request.target_share)} %"

    rows = market.competitors - len(market.attractions) + len(request.competitors)
    rivals = [id_column("competitor_id", "Competitor", request.competitors.ids, rows)]
    rivals += _before_and_after(theirs_today, plan.competitor_loads)
    losses = ResultTable(rivals, "input point", [Rows(request.competitors.parameter, rows)])
    sections = [
        _sources(loads[kept:], theirs_today - plan.competitor_loads, ours_today - loads[:kept])
    ]
    sections.append(_largest_first("Won from each competitor", rivals))
    if kept:
        own = [id_column("site_id", "Site", inputs.site_ids, problem.kept)]
        sections.append(
            _largest_first(
                "Taken from our own sites", own + _before_and_after(ours_today, loads[:kept])
            )
        )
    taken = [*(ours_today - loads[:kept]).tolist(), *[None] * len(plan.sites)]
    return Findings(
        title="Sites that win the most market share",
        answer=f"{answer}.",
        objective_name="Weight won",
        site_columns=[
            Column("lost", "Lost to our new sites", "float", taken),
            *order_columns(problem, order, "Weight added"),
        ],
        demand_columns=_shares(plan.allocation, "Share that we win (%)"),
        values={"SHARE": 100 * won / total, "SHARE_TODAY": 100 * float(ours_today.sum()) / total},
        tables={"LOSSES": losses},
        sections=sections if len(plan.sites) else [],
    )


def _shares(allocation: Allocation, label: str) -> list[Column]:
    loads, weights = allocation.loads[allocation.served], allocation.weights[allocation.served]
    shares = np.divide(100 * loads, weights, out=np.full(len(loads), np.nan), where=weights > 0)
    return [Column("share", label, "float", shares)]


def _before_and_after(before: Floats, after: Floats) -> list[Column]:
    return [
        Column("load_today", "Weight today", "float", before),
        Column("load", "With our new sites", "float", after),
        Column("lost", "Lost to them", "float", before - after),
    ]


def _largest_first(title: str, columns: list[Column]) -> Section:
    section = Section.of_table(title, ResultTable(columns))
    return Section(
        title, headings=section.headings, rows=sorted(section.rows, key=lambda row: -row[-1])
    )


def _sources(new: Floats, from_rivals: Floats, from_own: Floats) -> Section:
    whole, rivals, own = float(new.sum()), float(from_rivals.sum()), float(from_own.sum())
    sources = {
        "Competitors": rivals,
        "Our existing sites": own,
        "Demand that had no site in reach": whole - rivals - own,
    }
    return Section(
        "Where the new sites' weight comes from",
        headings=["From", "Weight", "Share"],
        rows=[
            [name, part, percent(part, whole)]
            for name, part in sources.items()
            if part > 1e-9 * whole
        ],
    )
