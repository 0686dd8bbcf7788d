"""Why trips cannot be served, and which settings cannot be meant.

`gaps` is each trip's longest stretch between sites, and is infinite if it passes none.
"""

from __future__ import annotations

import numpy as np

from ....errors import AllocusError
from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, number
from ...network.snapping import Stops
from ..problem import Problem
from .loops import Loops


def why_unrouted(loops: Loops, stops: Stops) -> dict[int, str]:
    """Give a reason for each trip with no loop. `stops` has all the starts, then all the ends."""
    unrouted = np.flatnonzero(~loops.is_routed).tolist()
    return {trip: _why_no_loop(stops, trip, loops.trip_count + trip) for trip in unrouted}


def _why_no_loop(stops: Stops, start: int, end: int) -> str:
    for name, row in (("start", start), ("end", end)):
        if row in stops.reasons:
            reason = stops.reasons[row]
            return reason if reason == "no geometry" else f"its {name} is {reason}"
    if stops.nodes[start] == stops.nodes[end]:
        return "it starts and ends at the same place"
    return "unreachable: no way leads there and back"


def why_out_of_range(
    request: RefuelingRequest, problem: Problem, gaps: Floats, unit: str
) -> dict[int, str]:
    """Give a reason for each trip that would run dry even with every site open."""
    beyond = f"beyond the range of {number(request.range)} {unit}"
    reasons = {}
    for trip in np.flatnonzero(gaps > problem.vehicle_range).tolist():
        if np.isinf(gaps[trip]):
            reasons[trip] = "it passes no candidate site"
        else:
            stretch = f"{number(gaps[trip])} {unit}"
            reasons[trip] = f"{beyond}: it has a stretch of {stretch} with no candidate site"
    return reasons


def require_enough_candidates(request: RefuelingRequest, problem: Problem) -> None:
    """Raise AllocusError if more stations are asked for than there are candidates."""
    if request.goal is RefuelingGoal.WITH_COUNT and request.p > problem.candidate_count:
        raise AllocusError(
            f"{count(request.p, 'new station')} (P) cannot be chosen from "
            f"{count(problem.candidate_count, 'candidate')}. Ask for fewer, or set a spacing to "
            "add mid-road sites."
        )


def warn_of_odd_range(
    run: Run,
    request: RefuelingRequest,
    problem: Problem,
    *,
    gaps: Floats,
    typical_road: float,
    unit: str,
) -> None:
    """Warn of a range so short or so long that it may be in the wrong unit."""
    the_range = f"The range of {number(request.range)} {unit}"
    is_too_long = np.isfinite(gaps) & (gaps > problem.vehicle_range)
    if is_too_long.any() and (typical_road > problem.vehicle_range or is_too_long.mean() > 0.5):
        run.warn(
            f"{the_range} is shorter than most roads or stretches between candidates. Check that "
            f"the range is in {unit}, or add mid-road sites (SPACING)."
        )
    lengths = problem.visits.lengths
    if len(problem.servable_trips) and lengths.max() <= problem.vehicle_range:
        run.warn(
            f"{the_range} is more than the longest round trip, {number(lengths.max())} {unit}, so "
            f"every trip needs one stop at most. If it was meant in metres, give it in {unit}."
        )


def require_trip_past_a_site(trips: Table, gaps: Floats, reasons: dict[int, str]) -> None:
    """Raise AllocusError if no trip passes a site, so that no range would help."""
    if not np.isfinite(gaps).any():
        raise AllocusError(
            f"No trip of layer '{trips.name}' can be served. For instance, {trips.feature(0)}: "
            f"{reasons[0]}. Check the network, or raise the access distance (ACCESS_DISTANCE)."
        )
