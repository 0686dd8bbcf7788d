"""The answer in a sentence, and the warnings that go with it."""

from __future__ import annotations

from ....requests.refueling import FlowMeasure, RefuelingGoal, RefuelingRequest
from ...core.run import Run
from ...core.words import count, number, percent
from ..check import Drive, drive_trips
from ..inputs.layers import Inputs
from ..problem import Plan


def flow_label(request: RefuelingRequest, inputs: Inputs) -> str:
    """Name the flow for a heading, with its unit if trips are weighed by their length."""
    by_distance = request.flow_measure is FlowMeasure.DISTANCE
    return f"Flow (vehicle-{inputs.unit})" if by_distance else "Flow"


def answer_in_words(request: RefuelingRequest, inputs: Inputs, plan: Plan) -> str:
    """Say what share of the flow the plan serves, and what the existing stations serve alone."""
    problem = inputs.problem
    total_flow = float(problem.flows.sum())
    existing_count = int((problem.is_existing & inputs.sites.is_placed).sum())
    stations = count(len(plan.sites), "station")
    if existing_count:
        stations = f"{len(plan.sites):,} new and {count(existing_count, 'existing station')}"
    text = (
        f"With {stations} and a range of {number(request.range)} {inputs.unit}, "
        f"{percent(plan.flow, total_flow)} of the flow is served"
    )
    if not (problem.is_existing.any() and len(plan.sites)):
        return f"{text}."
    today = drive_trips(problem, new_sites=plan.sites[:0])
    return f"{text}, against {percent(problem.flows[today.is_served].sum(), total_flow)} today."


def warn_of_unservable_trips(run: Run, request: RefuelingRequest, inputs: Inputs) -> None:
    """Warn of the trips that no choice of sites serves."""
    trips = inputs.unservable_trips
    if len(trips):
        flows = inputs.problem.flows
        run.warn(
            f"Layer '{request.trips.name}': no choice of sites serves {count(len(trips), 'trip')}, "
            f"with {percent(flows[trips].sum(), float(flows.sum()))} of the flow "
            f"({request.trips.features(trips)}). The unserved layer gives the reasons."
        )


def warn_of_idle_stations(run: Run, request: RefuelingRequest, plan: Plan, drive: Drive) -> None:
    """Warn of new stations that no flow depends on, unless trips count whatever their flow."""
    idle_count = int((drive.flow_lost_if_closed[plan.sites] == 0).sum())
    if idle_count and request.goal is not RefuelingGoal.EVERY_TRIP:
        run.warn(
            f"Closing any one of {count(idle_count, 'new station')} would lose no flow: fewer "
            "would do as well."
        )
