"""The layers and numbers that the refueling job returns."""

from __future__ import annotations

import numpy as np
import shapely

from ....requests.refueling import RefuelingRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.grade import grade_columns
from ...core.run import Run
from ...inputs.ids import id_column, id_text
from ..check import Drive
from ..inputs.layers import Inputs
from ..problem import Plan
from .messages import answer_in_words, flow_label, warn_of_idle_stations, warn_of_unservable_trips
from .report import make_report


def make_outcome(
    run: Run,
    request: RefuelingRequest,
    inputs: Inputs,
    *,
    plan: Plan,
    drive: Drive,
    curve: dict[int, Plan],
) -> Outcome:
    """Tell the log the answer, and make the outputs. `drive` is the plan's, with closures tried."""
    warn_of_unservable_trips(run, request, inputs)
    warn_of_idle_stations(run, request, plan, drive)
    answer = answer_in_words(request, inputs, plan)
    run.answer(answer, plan.grade.in_words())

    total_flow = float(inputs.problem.flows.sum())
    label = flow_label(request, inputs)
    tables = {
        "OUTPUT": _stations(inputs, plan, drive, label),
        "UNSERVED": _unservable_trips(request, inputs),
    }
    if request.paths:
        tables["PATHS"] = _paths(request, inputs, drive)
    if curve:
        tables["CURVE"] = _curve(curve, total_flow, label)
    values = {
        **plan.grade.values(),
        "SITE_COUNT": len(plan.sites),
        "FLOW_SERVED": plan.flow,
        "SERVED_SHARE": 100 * plan.flow / total_flow if total_flow else None,
        "TRIPS_SERVED": int(drive.is_served.sum()),
        "UNSERVED_COUNT": len(inputs.trip_reasons),
    }
    if not request.report:
        return Outcome(values, tables)
    report = make_report(request, inputs, plan=plan, drive=drive, tables=tables, answer=answer)
    return Outcome(values, tables, report.render(run))


def _stations(inputs: Inputs, plan: Plan, drive: Drive, label: str) -> ResultTable:
    problem, sites = inputs.problem, inputs.sites
    stations = np.flatnonzero(problem.open_with(plan.sites) & sites.is_placed)
    carry = []
    first = 0
    for layer in sites.layers:
        in_layer = (stations >= first) & (stations < first + len(layer))
        carry.append(Rows(layer.parameter, stations[in_layer] - first))
        first += len(layer)
    is_existing = problem.is_existing[stations]
    kinds = np.where(is_existing, "existing", "new").tolist()
    costs = np.where(is_existing, np.nan, problem.costs[stations])
    flow_lost = drive.flow_lost_if_closed[stations]
    columns = [
        id_column("site_id", "Station", sites.ids, stations),
        Column("site_kind", "New or existing", "text", kinds),
        Column("flow", f"{label} passing", "float", drive.flow_passing[stations]),
        Column("flow_lost", f"{label} lost if it closed", "float", flow_lost),
        Column("open_cost", "Cost of opening", "float", costs),
    ]
    points = list(shapely.to_wkb(shapely.points(sites.xy[stations])))
    return ResultTable(columns, "point", carry, points)


def _unservable_trips(request: RefuelingRequest, inputs: Inputs) -> ResultTable:
    reasons = Column("reason", "Reason", "text", list(inputs.trip_reasons.values()))
    return ResultTable([reasons], "input", [Rows(request.trips.parameter, inputs.unservable_trips)])


def _paths(request: RefuelingRequest, inputs: Inputs, drive: Drive) -> ResultTable:
    trips = np.flatnonzero(inputs.loops.is_routed)
    stops = [drive.stops[trip] for trip in trips.tolist()]
    ids = inputs.sites.ids
    names = [own and ", ".join(id_text(ids[site]) for site in own) for own in stops]
    lengths = inputs.problem.visits.lengths[trips]
    gaps = drive.longest_gaps[trips]
    columns = [
        Column("served", "Served", "int", drive.is_served[trips]),
        Column("round_trip", f"Round trip ({inputs.unit})", "float", lengths),
        Column("longest", f"Longest stretch between stations ({inputs.unit})", "float", gaps),
        Column("stop_count", "Refueling stops", "int", [own and len(own) for own in stops]),
        Column("stops", "Stations used, in order", "text", names),
    ]
    carry = [Rows(request.trips.parameter, trips)]
    return ResultTable(columns, "line", carry, inputs.loops.draw(trips))


def _curve(plans: dict[int, Plan], total_flow: float, label: str) -> ResultTable:
    shares = np.array([100 * plan.flow / (total_flow or 1) for plan in plans.values()])
    columns = [
        Column("sites", "New stations", "int", list(plans)),
        *grade_columns([plan.grade for plan in plans.values()], f"{label} served"),
        Column("served_pct", "Flow served (%)", "float", shares),
    ]
    return ResultTable(columns)
