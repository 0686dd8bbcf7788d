"""The report of a refueling job."""

from __future__ import annotations

import numpy as np

from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....tables import ResultTable
from ...core.words import percent
from ...report.charts import Series, line_chart
from ...report.page import Report, Section
from ..check import Drive
from ..inputs.layers import Inputs
from ..problem import Plan
from .messages import flow_label

_CHART_POINTS = 300
_MOST_TRIPS_LISTED = 20


def make_report(
    request: RefuelingRequest,
    inputs: Inputs,
    *,
    plan: Plan,
    drive: Drive,
    tables: dict[str, ResultTable],
    answer: str,
) -> Report:
    """Lay out the report, which shows some of the output `tables` too."""
    problem, trips = inputs.problem, request.trips
    sections = [_curve(tables["CURVE"], len(plan.sites))] if "CURVE" in tables else []
    sections += [_flow_by_length(inputs, drive), Section.of_table("Stations", tables["OUTPUT"])]
    if inputs.trip_reasons:
        sections.append(_unservable_trips(request, inputs))
    total_flow = float(problem.flows.sum())
    servable_flow = problem.flows[problem.servable_trips].sum()
    if request.goal is RefuelingGoal.EVERY_TRIP:
        objective_name = "Cost of the new stations"
    else:
        objective_name = f"{flow_label(request, inputs)} served"
    return Report(
        title="Refueling and charging stations",
        answer=answer,
        grade=plan.grade,
        objective_name=objective_name,
        figures=[
            ("Share of the flow served", percent(plan.flow, total_flow)),
            ("Trips served", f"{int(drive.is_served.sum()):,} of {len(trips):,}"),
            ("Most that any stations could serve", percent(servable_flow, total_flow)),
        ],
        sections=sections,
        facts=[
            ("Trips", f"{trips.name}: {len(trips):,}, each there and back"),
            ("Candidates", f"{problem.candidate_count:,}"),
            ("Method", f"{request.method.label}, seed {request.seed}"),
        ],
    )


def _curve(table: ResultTable, station_count: int) -> Section:
    fields = {column.name: column.values for column in table.columns}
    sizes = np.array(fields["sites"], dtype=float)
    series = Series("Flow served", sizes, fields["served_pct"], dots=True)
    chart = line_chart([series], "New stations", "Flow served (%)", mark=station_count)
    text = "Each number of stations has its own best plan. The dashed line marks this one."
    return Section.of_table("How many stations are needed?", table, text, chart)


def _flow_by_length(inputs: Inputs, drive: Drive) -> Section:
    """Chart the share of the flow that is on trips up to each length, served and in all."""
    lengths, flows = inputs.problem.visits.lengths, inputs.problem.flows
    order = np.argsort(lengths)
    limits = np.linspace(0, lengths.max(), _CHART_POINTS)
    trips_within = np.searchsorted(lengths[order], limits, side="right")
    series = []
    for name, counted in (("Served", flows * drive.is_served), ("All", flows)):
        cumulative = np.append(0, np.cumsum(counted[order]))
        series.append(Series(name, limits, cumulative[trips_within] * 100 / (flows.sum() or 1)))
    chart = line_chart(series, f"Round trip ({inputs.unit})", "Flow on trips up to this long (%)")
    return Section("Which trips are served", chart=chart)


def _unservable_trips(request: RefuelingRequest, inputs: Inputs) -> Section:
    return Section(
        "Trips that no stations could serve",
        headings=["Trip", flow_label(request, inputs), "Reason"],
        rows=[
            [str(request.trips.ids[trip]), inputs.problem.flows[trip], reason]
            for trip, reason in inputs.trip_reasons.items()
        ],
        most=_MOST_TRIPS_LISTED,
    )
