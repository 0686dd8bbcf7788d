"""The layers and numbers that the refueling job returns."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import shapely

from ....palette import ALERT, PALE, TEAL
from ....requests.refueling import RefuelingRequest
from ....tables import Column, Outcome, ResultTable, Rows, rows_in
from ...core.grade import grade_columns
from ...core.run import Run
from ...inputs.ids import id_column, id_text
from ...report.result_maps import ResultMap
from ..inputs.layers import Inputs
from ..problem import Plan
from .messages import answer_in_words, flow_label, warn_of_idle_stations, warn_of_unservable_trips
from .report import make_report
from .results import Results


def make_outcome(run: Run, request: RefuelingRequest, inputs: Inputs, results: Results) -> Outcome:
    """Tell the log the answer, and make the outputs."""
    plan = results.plan
    warn_of_unservable_trips(run, request, inputs)
    warn_of_idle_stations(run, request, results)
    answer = answer_in_words(inputs, results)
    run.answer(answer, plan.grade.in_words())

    total_flow = float(inputs.problem.flows.sum())
    label = flow_label(request, inputs)
    tables = {
        "OUTPUT": _stations(inputs, results, label),
        "UNSERVED": _unservable_trips(request, inputs),
    }
    if request.paths:
        tables["PATHS"] = _paths(request, inputs, results)
    if results.curve:
        tables["CURVE"] = _curve(results.curve, total_flow, label)
    values = {
        **plan.grade.values(),
        "SITE_COUNT": len(plan.sites),
        "FLOW_SERVED": plan.flow,
        "SERVED_SHARE": 100 * plan.flow / total_flow if total_flow else None,
        "TRIPS_SERVED": int(results.drive.is_served.sum()),
        "UNSERVED_COUNT": len(inputs.trip_reasons),
        "NESTING_LOSS": results.phases and results.phases.loss,
    }
    if not request.report:
        return Outcome(values, tables)
    report = make_report(request, inputs, results, tables=tables, answer=answer)
    drawn = ResultMap(run, request, tables)
    drawn.add("UNSERVED", "Impossible trip", colour=ALERT, size=1)
    drawn.add_split(
        "PATHS", "served", {0: ("Trip not served", PALE, 7), 1: ("Trip served", TEAL, 3)}
    )
    drawn.add_sites("station")
    return Outcome(values, tables, report.render(run, drawn.draw()))


def _stations(inputs: Inputs, results: Results, label: str) -> ResultTable:
    problem, sites, drive = inputs.problem, inputs.sites, results.drive
    stations = np.flatnonzero(problem.open_with(results.plan.sites) & sites.is_placed)
    is_existing = problem.is_existing[stations]
    kinds = np.where(is_existing, "existing", "new").tolist()
    costs = np.where(is_existing, np.nan, problem.costs[stations])
    stops = drive.itineraries.stops_by_site(problem.vehicles, len(problem.costs))
    columns = [
        id_column("site_id", "Station", sites.ids, stations),
        Column("site_kind", "New or existing", "text", kinds),
        Column("flow", f"{label} passing", "float", drive.flow_passing[stations]),
        Column("flow_lost", f"{label} lost if it closed", "float", results.flow_lost[stations]),
        Column("open_cost", "Cost of opening", "float", costs),
        Column("stops", "Vehicles that stop", "float", stops[stations]),
    ]
    if problem.capacities is not None:
        limits = np.nan_to_num(problem.capacities[stations], posinf=np.nan)
        columns.append(Column("max_stops", "Capacity", "float", limits))
    if results.phases:
        numbered = reversed([*enumerate(results.phases.nested, 1)])
        phase_of = {site: phase for phase, plan in numbered for site in plan.sites.tolist()}
        columns.append(Column("phase", "Phase", "int", [*map(phase_of.get, stations.tolist())]))
    points = list(shapely.to_wkb(shapely.points(sites.xy[stations])))
    return ResultTable(columns, "point", rows_in(sites.layers, stations), points)


def _unservable_trips(request: RefuelingRequest, inputs: Inputs) -> ResultTable:
    reasons = Column("reason", "Reason", "text", list(inputs.trip_reasons.values()))
    return ResultTable([reasons], "input", [Rows(request.trips.parameter, inputs.unservable_trips)])


def _paths(request: RefuelingRequest, inputs: Inputs, results: Results) -> ResultTable:
    """Make a line for each itinerary, and one on its usual way for the flow that is not served."""
    problem, drive, unit = inputs.problem, results.drive, inputs.unit
    taken, usual = drive.itineraries, problem.visits.lengths
    left = np.flatnonzero(inputs.loops.is_routed & ~drive.is_served)
    trips = np.append(taken.trip, left)
    order = np.argsort(trips, kind="stable")

    def column(name: str, label: str, kind: str, of_served: Any, of_left: Any) -> Column:
        values = [*of_served, *(of_left if np.ndim(of_left) else [of_left] * len(left))]
        return Column(name, label, kind, [values[row] for row in order.tolist()])

    names = [id_text(inputs.sites.ids[site]) for site in taken.site.tolist()]
    stops = [", ".join(names[first:last]) for first, last in itertools.pairwise(taken.starts)]
    gaps = problem.visits.only(problem.open_with(results.plan.sites)).longest_gaps(problem.fleet)
    longest = (
        (drive.longest_hops.tolist(), None)
        if inputs.atlas
        else (gaps[taken.trip].tolist(), gaps[left].tolist())
    )
    length = ("round_trip", "Round trip") if problem.fleet.is_round else ("length", "Length")
    columns = [
        column("served", "Served", "int", [1] * len(stops), 0),
        column(
            length[0],
            f"{length[1]} ({unit})",
            "float",
            drive.lengths.tolist(),
            usual[left].tolist(),
        ),
        column("longest", f"Longest stretch between stations ({unit})", "float", *longest),
        column("stop_count", "Refueling stops", "int", np.diff(taken.starts).tolist(), None),
        column("stops", "Stations used, in order", "text", stops, None),
    ]
    shares = np.append(taken.share, 1 - drive.served[left])
    vehicles = (problem.vehicles[trips] * shares)[order]
    # A user's own field is often called `flow` or `vehicles`, and must keep its name.
    columns.append(Column("path_flow", "Vehicles on this path", "float", vehicles))
    if problem.capacities is not None:
        columns.append(Column("vehicles", "Vehicles", "float", vehicles))
    if inputs.atlas:
        extra = results.extra_distances(problem).tolist()
        columns.append(column("detour", f"Extra distance ({unit})", "float", extra, None))
        lines = inputs.atlas.draw(taken, is_round=problem.fleet.is_round) + inputs.loops.draw(left)
        lines = [lines[row] for row in order.tolist()]
    else:
        lines = inputs.loops.draw(trips[order])
    return ResultTable(columns, "line", [Rows(request.trips.parameter, trips[order])], lines)


def _curve(plans: dict[int, Plan], total_flow: float, label: str) -> ResultTable:
    shares = np.array([100 * plan.flow / (total_flow or 1) for plan in plans.values()])
    columns = [
        Column("sites", "New stations", "int", list(plans)),
        *grade_columns([plan.grade for plan in plans.values()], f"{label} served"),
        Column("served_pct", "Flow served (%)", "float", shares),
    ]
    return ResultTable(columns)
