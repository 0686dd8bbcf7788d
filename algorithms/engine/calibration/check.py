"""The check on a fit: time the trips on a layer as any other tool would."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...requests.travel import TravelOptions
from ...tables import Table
from ..core.arrays import Floats, Ints
from ..core.run import Run
from ..network.build import build_network
from ..network.moves import search_graph
from ..network.paths import find_paths, kernel_graph
from ..network.snapping import place_points
from .problem import Trips

# The layer's fields are rounded, so a time may differ from the fit's by this share.
_ROUNDING = 0.02
_CHECKED_HOURS, _CHECKED_TRIPS = 3, 100


def times_on_layer(
    roads: Table, options: TravelOptions, ends: Table, trips: Ints, start: Floats
) -> Floats:
    """The minutes of some trips, each with TIME_OF_DAY at its `start`, unless that is NaN."""
    times, scenario = np.unique(np.nan_to_num(start, nan=-1), return_inverse=True)
    timed = replace(options, times_of_day=tuple(np.where(times < 0, np.nan, times).tolist()))
    network, stops = place_points(Run(), build_network(Run(), roads, timed, [ends]), timed, ends)
    origins, destinations = stops.nodes.reshape(2, -1)[:, trips]
    minutes = np.full(len(trips), np.inf)
    for each in range(len(times)):
        own = np.flatnonzero((scenario == each) & (origins >= 0) & (destinations >= 0))
        arcs = search_graph(network, each, np.append(origins[own], destinations[own]))
        pairs = arcs.departure[origins[own]], arcs.arrival[destinations[own]]
        minutes[own] = find_paths(kernel_graph(arcs), *pairs).costs
    return minutes


def confirm_times(claimed: Floats, rescored: Floats) -> None:
    """Stop if the fit's own times differ from those that the output layer gives."""
    wrong = np.flatnonzero(~np.isclose(claimed, rescored, rtol=_ROUNDING, atol=0))
    if len(wrong):
        raise AssertionError(
            f"The fit gives a trip {claimed[wrong[0]]} min; the layer gives {rescored[wrong[0]]}."
        )


def trips_to_check(trips: Trips) -> Ints:
    """Pick trips that share a few start times spread over the log, since each takes a graph."""
    used = trips.usable
    starts: Floats = np.nan_to_num(trips.start[used], nan=-1)
    chosen = np.quantile(starts, np.linspace(0, 1, _CHECKED_HOURS), method="nearest")
    return used[np.isin(starts, chosen)][:_CHECKED_TRIPS]
