"""The answer in a sentence, and the warnings that go with it."""

from __future__ import annotations

from ....requests.refueling import FlowMeasure, RefuelingGoal, RefuelingRequest
from ...core.run import Run
from ...core.words import count, percent
from ..inputs.feasibility import range_in_words
from ..inputs.layers import Inputs
from .results import Results


def flow_label(request: RefuelingRequest, inputs: Inputs) -> str:
    """Name the flow for a heading, with its unit if trips are weighed by their length."""
    by_distance = request.flow_measure is FlowMeasure.DISTANCE
    return f"Flow (vehicle-{inputs.unit})" if by_distance else "Flow"


def answer_in_words(inputs: Inputs, results: Results) -> str:
    """Say what share of the flow the plan serves, and what the existing stations serve alone."""
    problem, plan = inputs.problem, results.plan
    total_flow = float(problem.flows.sum())
    existing_count = int((problem.is_existing & inputs.sites.is_placed).sum())
    stations = count(len(plan.sites), "station")
    if existing_count:
        stations = f"{len(plan.sites):,} new and {count(existing_count, 'existing station')}"
    text = (
        f"With {stations} and a {range_in_words(problem.fleet, inputs.unit)}, "
        f"{percent(plan.flow, total_flow)} of the flow is served"
    )
    if problem.must_survive:
        text += " even if any one station is out"
    if results.flow_today is not None:
        text += f", against {percent(results.flow_today, total_flow)} today"
    if results.phases:
        loss = results.phases.loss
        cost = (
            f"serves {percent(loss, 100)} less flow than" if loss > 0 else "loses nothing against"
        )
        text += (
            f". Building in {count(len(results.phases.nested), 'phase')} {cost} planning each alone"
        )
    return f"{text}."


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
    if inputs.advice:
        run.warn(inputs.advice)


def warn_of_idle_stations(run: Run, request: RefuelingRequest, results: Results) -> None:
    """Warn of new stations that no flow depends on, unless trips count whatever their flow."""
    idle_count = int((results.flow_lost[results.plan.sites] == 0).sum())
    if idle_count and request.goal is not RefuelingGoal.EVERY_TRIP and not request.survive_failure:
        run.warn(
            f"Closing any one of {count(idle_count, 'new station')} would lose no flow: fewer "
            "would do as well."
        )
