"""The report of a refueling job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....requests.trips import TripKind
from ....tables import Column, ResultTable
from ...core.words import count, percent
from ...report.charts import Series, line_chart
from ...report.page import Report, Section, method_fact
from ..check import Drive
from ..inputs.layers import Inputs
from ..problem import Phases
from .messages import flow_label
from .results import Results

_CHART_POINTS = 300
_MOST_TRIPS_LISTED = 20
_DEGREE_DECIMALS = 4
# A station with this share of its capacity in use is full.
_FULL = 1 - 1e-6


def make_report(
    request: RefuelingRequest,
    inputs: Inputs,
    results: Results,
    *,
    tables: dict[str, ResultTable],
    answer: str,
) -> Report:
    """Lay out the report, which shows some of the output `tables` too."""
    problem, plan = inputs.problem, results.plan
    sections = [_phases(results.phases, float(problem.flows.sum()))] if results.phases else []
    sections += [_curve(tables["CURVE"], len(plan.sites))] if "CURVE" in tables else []
    sections += [
        _flow_by_length(inputs, results.drive),
        _stations(request, tables["OUTPUT"]),
    ]
    if inputs.trip_reasons:
        sections.append(_unservable_trips(request, inputs))
    objective_name = f"{flow_label(request, inputs)} served"
    if request.goal is RefuelingGoal.EVERY_TRIP:
        objective_name = "Cost of the new stations"
    return Report(
        title="Refueling and charging stations",
        answer=answer,
        grade=plan.grade,
        objective_name=objective_name + ", added up over the phases" * bool(results.phases),
        figures=_figures(inputs, results),
        sections=sections,
        facts=_facts(request, inputs),
    )


def _stations(request: RefuelingRequest, table: ResultTable) -> Section:
    """List the stations, with where they are unless all are the user's own."""
    has_costs = request.site_cost_field or request.site_cost
    columns = [each for each in table.columns if each.name != "open_cost" or has_costs]
    if request.candidates is None or request.spacing:
        xy = shapely.get_coordinates(shapely.from_wkb(table.shapes))
        digits = 0 if request.trips.planar else _DEGREE_DECIMALS
        places = [f"{y:.{digits}f}, {x:.{digits}f}" for x, y in xy.tolist()]
        heading = "y, x" if request.trips.planar else "Latitude, longitude"
        columns.insert(1, Column("position", heading, "text", places))
    text = "A vehicle that stops both on its way out and on its way back counts twice."
    is_round = request.trip_kind is TripKind.ROUND_TRIP
    return Section.of_table("Stations", replace(table, columns=columns), text * is_round)


def _figures(inputs: Inputs, results: Results) -> list[tuple[str, float | str]]:
    problem, taken = inputs.problem, results.drive.itineraries
    total_flow = float(problem.flows.sum())
    servable = percent(problem.flows[problem.servable_trips].sum(), total_flow)
    figures: list[tuple[str, float | str]] = [
        ("Share of the flow served", percent(results.plan.flow, total_flow)),
        ("Trips served", f"{int(results.drive.is_served.sum()):,} of {len(problem.flows):,}"),
        ("Most that any stations could serve", servable),
    ]
    if not problem.fleet.is_round:
        no_stop = taken.trip[np.diff(taken.starts) == 0]
        share = percent(problem.flows[no_stop].sum(), total_flow)
        figures.append(
            ("Served with no stop", f"{count(len(no_stop), 'trip')}, {share} of the flow")
        )
    vehicles = problem.vehicles[taken.trip] * taken.share
    if inputs.atlas and vehicles.any():
        extra = results.extra_distances(problem)
        mean = float(np.average(extra, weights=vehicles))
        figures.append((f"Extra distance for the mean vehicle ({inputs.unit})", mean))
        figures.append((f"Longest extra distance ({inputs.unit})", extra.max()))
    if problem.capacities is not None:
        stops = taken.stops_by_site(problem.vehicles, len(problem.costs))
        is_open = problem.open_with(results.plan.sites)
        full = int((stops >= _FULL * problem.capacities)[is_open].sum())
        figures.append(("Stations that are full", f"{full:,} of {int(is_open.sum()):,}"))
    return figures


def _facts(request: RefuelingRequest, inputs: Inputs) -> list[tuple[str, str]]:
    kind = "each there and back"
    if not inputs.problem.fleet.is_round:
        charges = f"{request.start_charge:g} % and arriving with {request.end_charge:g} %"
        kind = f"each one way, setting out with {charges} of the range or more"
    facts = [("Trips", f"{len(request.trips):,} from '{request.trips.name}', {kind}")]
    if request.has_detours:
        limits = [f"{request.detour:g} %"] * bool(request.detour)
        limits += [f"{request.detour_extra:g} {inputs.unit}"] * bool(request.detour_extra)
        larger = ", whichever is more" * (len(limits) > 1)
        facts.append(("Detours", f"Up to {' or '.join(limits)} in each direction{larger}"))
    return [
        *facts,
        ("Candidates", f"{inputs.problem.candidate_count:,}"),
        method_fact(request.method.label, request),
    ]


def _phases(phases: Phases, total_flow: float) -> Section:
    return Section(
        "Build order",
        "What is built stays. A phase that is planned alone is free to use other sites.",
        headings=[
            "Phase",
            "New stations by then",
            "Flow served",
            "If planned alone",
            "No plan serves over",
        ],
        rows=[
            [
                phase,
                len(own.sites),
                *(percent(each.flow, total_flow) for each in (own, alone)),
                None if alone.grade.bound is None else percent(alone.grade.bound, total_flow),
            ]
            for phase, (own, alone) in enumerate(zip(phases.nested, phases.alone), 1)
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
    lengths, flows = np.nan_to_num(inputs.problem.visits.lengths, posinf=0), inputs.problem.flows
    order = np.argsort(lengths)
    limits = np.linspace(0, lengths.max(), _CHART_POINTS)
    trips_within = np.searchsorted(lengths[order], limits, side="right")
    series = []
    for name, counted in (("Served", flows * drive.served), ("All", flows)):
        cumulative = np.append(0, np.cumsum(counted[order]))
        series.append(Series(name, limits, cumulative[trips_within] * 100 / (flows.sum() or 1)))
    name = "Round trip" if inputs.problem.fleet.is_round else "Trip"
    chart = line_chart(series, f"{name} ({inputs.unit})", "Flow on trips up to this long (%)")
    return Section("Which trips are served", chart=chart)


def _unservable_trips(request: RefuelingRequest, inputs: Inputs) -> Section:
    return Section(
        "Trips that no stations could serve",
        inputs.advice,
        headings=["Trip", flow_label(request, inputs), "Reason"],
        rows=[
            [str(request.trips.ids[trip]), inputs.problem.flows[trip], reason]
            for trip, reason in inputs.trip_reasons.items()
        ],
        most=_MOST_TRIPS_LISTED,
    )
