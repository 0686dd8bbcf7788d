"""The layers and the report of a refueling job."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ....requests.refueling import FlowMeasure, RefuelingGoal, RefuelingRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Ints
from ...core.grade import Grade, grade_columns
from ...core.run import Run
from ...core.words import count, number, percent
from ...inputs.ids import id_column, id_text
from ...report.charts import Series, line_chart
from ...report.page import Report, Section
from ..check import Drive, drive_all
from ..inputs.layers import Study
from ..problem import Problem


@dataclass(frozen=True)
class Plan:
    """New stations, and the flow that a drive round every trip found them to serve."""

    sites: Ints
    flow: float
    grade: Grade


def present(
    run: Run,
    study: Study,
    problem: Problem,
    plan: Plan,
    curve: dict[int, Plan],
    today: Drive | None,
    reasons: dict[int, str],
    request: RefuelingRequest,
) -> Outcome:
    """`reasons` are those of the trips that no choice of sites could serve."""
    is_open = study.is_existing & study.is_placed
    is_open[plan.sites] = True
    drive = drive_all(problem.visits, is_open, problem.flows, problem.reach, closures=True)
    whole, lost = float(problem.flows.sum()), np.array(sorted(reasons), dtype=np.int64)
    flow_name = (
        f"Flow (vehicle-{study.unit})" if request.flow_measure is FlowMeasure.DISTANCE else "Flow"
    )
    if len(lost):
        run.warn(
            f"Layer '{study.trips.name}': no choice of sites serves {count(len(lost), 'trip')}, "
            f"with {percent(problem.flows[lost].sum(), whole)} of the flow "
            f"({study.trips.features(lost)}). The unserved layer gives the reasons."
        )
    idle = int((drive.lost_if_closed[plan.sites] == 0).sum())
    if idle and request.goal is not RefuelingGoal.EVERY_TRIP:
        run.warn(
            f"Closing any one of {count(idle, 'new station')} would lose no flow: fewer would do "
            "as well."
        )
    answer = _answer(
        study, plan, whole, request, None if today is None else problem.flows[today.served].sum()
    )
    run.answer(answer, plan.grade.in_words())
    why = Column("reason", "Reason", "text", [reasons[trip] for trip in lost.tolist()])
    tables = {
        "OUTPUT": _stations(study, problem, np.flatnonzero(is_open), drive, flow_name),
        "UNSERVED": ResultTable([why], "input", [Rows(study.trips.parameter, lost)]),
    }
    if request.paths:
        tables["PATHS"] = _paths(study, drive)
    sections = []
    if curve:
        tables["CURVE"], section = _curve(curve, whole, len(plan.sites), flow_name)
        sections.append(section)
    values = {
        **plan.grade.values(),
        "SITE_COUNT": len(plan.sites),
        "FLOW_SERVED": plan.flow,
        "SERVED_SHARE": 100 * plan.flow / whole if whole else None,
        "TRIPS_SERVED": int(drive.served.sum()),
        "UNSERVED_COUNT": len(lost),
    }
    if not request.report:
        return Outcome(values, tables)
    sections += [_by_length(study, problem, drive), Section.of_table("Stations", tables["OUTPUT"])]
    if len(lost):
        rows = [
            [str(study.trips.ids[trip]), problem.flows[trip], reasons[trip]]
            for trip in lost.tolist()
        ]
        sections.append(
            Section(
                "Trips that no stations could serve",
                headings=["Trip", flow_name, "Reason"],
                rows=rows,
                most=20,
            )
        )
    figures = [
        ("Share of the flow served", percent(plan.flow, whole)),
        ("Trips served", f"{values['TRIPS_SERVED']:,} of {len(study.trips):,}"),
        ("Most that any stations could serve", percent(problem.flows[problem.trips].sum(), whole)),
    ]
    facts = [
        ("Trips", f"{study.trips.name}: {len(study.trips):,}, each there and back"),
        ("Candidates", f"{int((study.is_placed & ~study.is_existing).sum()):,}"),
        ("Method", f"{request.method.label}, seed {request.seed}"),
    ]
    objective = (
        "Cost of the new stations"
        if request.goal is RefuelingGoal.EVERY_TRIP
        else f"{flow_name} served"
    )
    report = Report(
        "Refueling and charging stations", answer, plan.grade, objective, figures, sections, facts
    )
    return Outcome(values, tables, report.render(run))


def _answer(
    study: Study, plan: Plan, whole: float, request: RefuelingRequest, today: float | None
) -> str:
    existing = int((study.is_existing & study.is_placed).sum())
    stations = count(len(plan.sites), "station")
    if existing:
        stations = f"{len(plan.sites):,} new and {count(existing, 'existing station')}"
    reach, share = f"{number(request.range)} {study.unit}", percent(plan.flow, whole)
    text = f"With {stations} and a range of {reach}, {share} of the flow is served"
    return (
        f"{text}, against {percent(today, whole)} today."
        if today is not None and len(plan.sites)
        else f"{text}."
    )


def _stations(
    study: Study, problem: Problem, sites: Ints, drive: Drive, flow_name: str
) -> ResultTable:
    carry, first = [], 0
    for layer in study.layers:
        carry.append(
            Rows(layer.parameter, sites[(sites >= first) & (sites < first + len(layer))] - first)
        )
        first += len(layer)
    existing = study.is_existing[sites]
    columns = [
        id_column("site_id", "Station", study.site_ids, sites),
        Column(
            "site_kind", "New or existing", "text", np.where(existing, "existing", "new").tolist()
        ),
        Column("flow", f"{flow_name} passing", "float", drive.passing[sites]),
        Column("flow_lost", f"{flow_name} lost if it closed", "float", drive.lost_if_closed[sites]),
        Column(
            "open_cost",
            "Cost of opening",
            "float",
            np.where(existing, np.nan, problem.costs[sites]),
        ),
    ]
    return ResultTable(
        columns, "point", carry, list(shapely.to_wkb(shapely.points(study.site_xy[sites])))
    )


def _paths(study: Study, drive: Drive) -> ResultTable:
    trips = np.flatnonzero(study.loops.is_routed)
    stops = [drive.stops[trip] for trip in trips.tolist()]
    names = [own and ", ".join(id_text(study.site_ids[site]) for site in own) for own in stops]
    columns = [
        Column("served", "Served", "int", drive.served[trips]),
        Column("round_trip", f"Round trip ({study.unit})", "float", study.visits.lengths[trips]),
        Column(
            "longest",
            f"Longest stretch between stations ({study.unit})",
            "float",
            drive.longest[trips],
        ),
        Column("stop_count", "Refueling stops", "int", [own and len(own) for own in stops]),
        Column("stops", "Stations used, in order", "text", names),
    ]
    return ResultTable(
        columns, "line", [Rows(study.trips.parameter, trips)], study.loops.draw(trips)
    )


def _curve(
    plans: dict[int, Plan], whole: float, chosen: int, flow_name: str
) -> tuple[ResultTable, Section]:
    shares = np.array([100 * plan.flow / (whole or 1) for plan in plans.values()])
    table = ResultTable(
        [
            Column("sites", "New stations", "int", list(plans)),
            *grade_columns([plan.grade for plan in plans.values()], f"{flow_name} served"),
            Column("served_pct", "Flow served (%)", "float", shares),
        ]
    )
    series = Series("Flow served", np.array(list(plans), dtype=float), shares, dots=True)
    chart = line_chart([series], "New stations", "Flow served (%)", mark=chosen)
    text = "Each number of stations has its own best plan. The dashed line marks this one."
    return table, Section.of_table("How many stations are needed?", table, text, chart)


def _by_length(study: Study, problem: Problem, drive: Drive) -> Section:
    lengths, flows = study.visits.lengths, problem.flows
    order, steps = np.argsort(lengths), np.linspace(0, lengths.max(), 300)
    reached = np.searchsorted(lengths[order], steps, side="right")
    series = [
        Series(name, steps, np.append(0, np.cumsum(own[order]))[reached] * 100 / (flows.sum() or 1))
        for name, own in (("Served", flows * drive.served), ("All", flows))
    ]
    chart = line_chart(series, f"Round trip ({study.unit})", "Flow on trips up to this long (%)")
    return Section("Which trips are served", chart=chart)
