"""The check on every answer: drive each trip, and watch the tank."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats
from .inputs.visits import Visits


@dataclass(frozen=True)
class Drive:
    """For each trip its stops, or None if it runs dry. For each site its passing and lost flow."""

    stops: list[list[int] | None]
    longest: Floats
    passing: Floats
    lost_if_closed: Floats

    @property
    def served(self) -> Flags:
        return np.array([stops is not None for stops in self.stops])


def drive_round(
    stations: list[int], at: list[float], length: float, reach: float
) -> list[int] | None:
    """Fill up at the first station, and after that only where the next is out of reach.

    Returns the stations used, or None if the tank runs dry before the first comes round again.
    """
    if not stations:
        return None
    stops, fuel = [], -1.0
    for station, here, following in zip(stations, at, [*at[1:], at[0] + length]):
        if fuel < following - here:
            stops.append(station)
            fuel = reach
        fuel -= following - here
        if fuel < 0:
            return None
    return stops


def drive_all(
    visits: Visits, is_open: Flags, flows: Floats, reach: float, *, closures: bool
) -> Drive:
    """Drive every trip. With `closures`, drive it again without each station that it passes."""
    passed = visits.only(is_open)
    sites, at, starts = passed.site.tolist(), passed.at.tolist(), passed.starts.tolist()
    passing, lost, all_stops = np.zeros(len(is_open)), np.zeros(len(is_open)), []
    for trip, (flow, length) in enumerate(zip(flows.tolist(), visits.lengths.tolist())):
        own, where = sites[starts[trip] : starts[trip + 1]], at[starts[trip] : starts[trip + 1]]
        all_stops.append(drive_round(own, where, length, reach))
        for station in set(own) if closures else ():
            passing[station] += flow
            others = [(site, x) for site, x in zip(own, where) if site != station]
            without = drive_round(
                [site for site, _ in others], [x for _, x in others], length, reach
            )
            lost[station] += flow * (all_stops[-1] is not None and without is None)
    return Drive(all_stops, passed.longest_gaps(), passing, lost)
