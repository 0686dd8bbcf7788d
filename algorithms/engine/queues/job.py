"""The job that sizes stations."""

from __future__ import annotations

import numpy as np

from ...errors import AllocusError
from ...requests.queues import StationSizeRequest
from ...tables import Outcome
from ..core.arrays import Floats
from ..core.run import Run
from ..core.words import count, number
from ..inputs.numbers import read_amounts
from .check import check_sizes
from .outputs.layers import make_outcome
from .problem import Problem
from .solve import size_stations

_MOST_PLUGS = 1_000_000
# The largest real stations have about this many.
_LIKELY_PLUGS = 200


def stationsize(run: Run, request: StationSizeRequest) -> Outcome:
    """Give each station the plugs that its busiest hour needs."""
    arrivals = _read_arrivals(run, request) * request.charging_share / 100
    hourly = np.nan_to_num(arrivals) * request.peak_share / 100
    problem = Problem(
        hourly * request.charge_minutes / 60, request.charge_minutes, request.max_wait
    )
    if problem.loads.max() > _MOST_PLUGS:
        row = int(np.argmax(problem.loads))
        raise AllocusError(
            f"{request.stations.cell(request.arrivals_field, row)}: {number(arrivals[row])} "
            f"arrivals would take over {_MOST_PLUGS:,} plugs. Give vehicles a day: the flows of a "
            "gravity model must first be scaled to a count, in the field calculator."
        )
    run.phase("Sizing the stations", 30, 80)
    sizes = size_stations(problem)
    check_sizes(problem, sizes)
    vast = np.flatnonzero(sizes.plugs > _LIKELY_PLUGS)
    if len(vast):
        run.warn(
            f"Layer '{request.stations.name}': {count(len(vast), 'station')} would need over "
            f"{_LIKELY_PLUGS} plugs ({request.stations.features(vast)}). If the arrivals count all "
            "traffic, or are a gravity model's, set the share that charges (CHARGING_SHARE)."
        )
    return make_outcome(run, request, arrivals, problem, sizes)


def _read_arrivals(run: Run, request: StationSizeRequest) -> Floats:
    stations, field = request.stations, request.arrivals_field
    arrivals = read_amounts(stations, field, "number of arrivals")
    blank = np.flatnonzero(np.isnan(arrivals))
    if len(blank) == len(stations):
        raise AllocusError(
            f"Layer '{stations.name}', field '{field}': every value is NULL "
            f"({stations.features(blank)}). Choose the field with the vehicles a day."
        )
    if len(blank):
        run.warn(
            f"Layer '{stations.name}', field '{field}': no size is given to "
            f"{count(len(blank), 'station')} with NULL arrivals ({stations.features(blank)})."
        )
    return arrivals
