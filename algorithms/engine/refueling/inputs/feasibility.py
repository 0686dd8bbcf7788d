"""Why trips cannot be served, and which settings cannot be meant."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....errors import AllocusError
from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count, number
from ...network.snapping import Stops
from ..problem import Fleet, Problem, Visits
from ..solvers.pool import separator_for
from .loops import Loops


def why_unrouted(loops: Loops, stops: Stops, *, is_round: bool) -> dict[int, str]:
    """Give a reason for each trip with no way. `stops` has all the starts, then all the ends."""
    no_way = "unreachable: no way leads there" + " and back" * is_round
    unrouted = np.flatnonzero(~loops.is_routed).tolist()
    return {trip: _why_no_ends(stops, trip, loops.trip_count + trip) or no_way for trip in unrouted}


def _why_no_ends(stops: Stops, start: int, end: int) -> str:
    for name, row in (("start", start), ("end", end)):
        if row in stops.reasons:
            reason = stops.reasons[row]
            return reason if reason == "no geometry" else f"its {name} is {reason}"
    return "it starts and ends at the same place" * bool(stops.nodes[start] == stops.nodes[end])


def least_ranges(visits: Visits, fleet: Fleet) -> Floats:
    """Give the least range with which each trip could keep to its way, with every site open."""
    first, longest, last = visits.stretches()
    if fleet.is_round:
        return np.maximum(longest, first + last)
    with np.errstate(divide="ignore", invalid="ignore"):
        with_stops = np.fmax(longest, np.fmax(first / fleet.start, last / (1 - fleet.reserve)))
        return np.fmin(with_stops, visits.lengths / np.maximum(fleet.start - fleet.reserve, 0))


def why_out_of_range(problem: Problem, trips: Ints, unit: str) -> dict[int, str]:
    """Give a reason for each of some trips that have a way, but fail even with every site open."""
    fleet = problem.fleet
    can_be_made = np.zeros(len(trips), dtype=bool)
    if problem.must_survive:
        can_be_made = separator_for(replace(problem, must_survive=False)).served(
            problem.is_usable, trips
        )
    first, longest, last = problem.visits.stretches()

    def why(trip: int) -> str:
        reach = fleet.ranges[trip]
        beyond = f"beyond the range of {number(reach)} {unit}"
        if problem.detours is not None:
            return f"{beyond}: no way through candidate sites is within the detour allowed"
        if np.isinf(first[trip]):
            return "it passes no candidate site"
        gap = max(longest[trip], (first[trip] + last[trip]) * fleet.is_round)
        if gap > reach:
            return f"{beyond}: it has a stretch of {number(gap)} {unit} with no candidate site"
        if first[trip] > fleet.start * reach:
            return f"its first candidate is beyond its charge, at {number(first[trip])} {unit}"
        return f"its last candidate leaves no reserve, with {number(last[trip])} {unit} to go"

    fragile = "it would not survive a failure: some station on it has no candidate to stand in"
    return {trip: fragile if made else why(trip) for trip, made in zip(trips.tolist(), can_be_made)}


def require_enough_candidates(request: RefuelingRequest, problem: Problem) -> None:
    """Raise AllocusError if more stations are asked for than there are candidates."""
    asked, name = request.station_count, "PHASES" if request.phase_budgets else "P"
    if request.goal is RefuelingGoal.WITH_COUNT and asked > problem.candidate_count:
        raise AllocusError(
            f"{count(asked, 'new station')} ({name}) cannot be chosen from "
            f"{count(problem.candidate_count, 'candidate')}. Ask for fewer, or set a spacing to "
            "add mid-road sites."
        )


def range_in_words(fleet: Fleet, unit: str) -> str:
    """`range of 200 km`, or `range of 150 to 400 km`."""
    least, most = number(fleet.ranges.min()), number(fleet.ranges.max())
    return f"range of {most} {unit}" if least == most else f"range of {least} to {most} {unit}"


def warn_of_odd_range(
    run: Run, problem: Problem, out_of_range: Ints, *, typical_road: float, unit: str
) -> None:
    """Warn of a range so short or so long that it may be in the wrong unit."""
    fleet, lengths = problem.fleet, problem.visits.lengths
    the_range = f"The {range_in_words(fleet, unit)}"
    if len(out_of_range) and typical_road > fleet.ranges.max():
        run.warn(
            f"{the_range} is shorter than most roads. Check that the range is in {unit}, or add "
            "mid-road sites (SPACING)."
        )
    longest = lengths[np.isfinite(lengths)].max(initial=0)
    if len(problem.servable_trips) and longest <= fleet.ranges.min():
        run.warn(
            f"{the_range} is more than the longest {'round ' * fleet.is_round}trip, "
            f"{number(longest)} {unit}, so every trip needs one stop at most. If it was meant in "
            f"metres, give it in {unit}."
        )


def require_trip_past_a_site(
    trips: Table, problem: Problem, reasons: dict[int, str], advice: str
) -> None:
    """Raise AllocusError if no trip is served or passes a site, so that no range would help."""
    has_way = np.isfinite(problem.visits.lengths).any()
    may_stop = len(problem.visits.site) or (problem.detours is not None and has_way)
    if not (may_stop or len(problem.servable_trips)):
        raise AllocusError(
            f"No trip of layer '{trips.name}' can be served. For instance, {trips.feature(0)}: "
            f"{reasons[0]}. Check the network, allow a detour (DETOUR_EXTRA), or raise the access "
            f"distance (ACCESS_DISTANCE). {advice}".strip()
        )
