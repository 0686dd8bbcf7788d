"""From the roads and the trip log to trips that are routed and believable."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....requests.calibration import CalibrateRoadsRequest
from ....tables import Table
from ...core.arrays import FloatGrid, Floats
from ...core.run import Run
from ...core.words import count, first_reason
from ...network.lines import line_ends
from ...network.model import TravelModel
from ..problem import FIXED, STARTS, Factors, Roads, Trips, with_start_delay
from ..solvers.router import Router
from .fields import as_written, options_for_output
from .trips import read_trips, screen_trips

# Fewer trips cannot both make a fit and judge it. More add time, and no accuracy.
_FEWEST_TRIPS, _MOST_TRIPS = 5, 10_000


@dataclass(frozen=True)
class Inputs:
    """`start_model` is what the fit begins from, and `parts` each trip's minutes under it.

    `before` is each trip's minutes under the roads' own model. `ends` holds all the trips' starts
    and then all their ends.
    """

    trips: Trips
    ends: Table
    start_model: TravelModel
    router: Router
    parts: FloatGrid
    before: Floats


def read_inputs(run: Run, request: CalibrateRoadsRequest, roads: Roads, log: Table) -> Inputs:
    """Route the logged trips, and set aside those that cannot be used."""
    usual_start = [*request.travel.scenario_times, np.nan][0]
    trips = read_trips(run, log, request.field_of_minutes, request.start_field, usual_start)
    ends = line_ends(log, "Draw each trip from its start to its end.")
    run.phase("Routing the trips", 25, 35)
    model = with_start_delay(roads.model)
    options = options_for_output(request.travel)
    router = Router(
        run, roads, table=as_written(roads, model), options=options, ends=ends, start=trips.start
    )
    trips = _sample(trips.without(_unplaced(router.unplaced, len(log))))
    parts = np.zeros((len(log), FIXED + 1))
    parts[trips.usable] = router.parts(trips.usable, Factors())
    is_start_delay_added = (model.at_ends != roads.model.at_ends).any()
    before = parts.sum(axis=1) - is_start_delay_added * parts[:, STARTS]
    trips = screen_trips(trips, before)
    _report_unusable(run, trips)
    return Inputs(
        trips=trips, ends=ends, start_model=model, router=router, parts=parts, before=before
    )


def _unplaced(reasons: dict[int, str], size: int) -> dict[int, str]:
    """Why trips are off the roads, from the reasons for all starts and then all ends."""
    return {
        row % size: "it has no line"
        if why == "no geometry"
        else f"its {('start', 'end')[row // size]} is {why}"
        for row, why in reversed(reasons.items())
    }


def _sample(trips: Trips) -> Trips:
    extra = np.random.default_rng(0).permutation(trips.usable)[_MOST_TRIPS:].tolist()
    return trips.without(dict.fromkeys(extra, f"not needed: a sample of {_MOST_TRIPS:,} is used"))


def _report_unusable(run: Run, trips: Trips) -> None:
    """Warn of each kind of trip that is set aside, and refuse a log with too few left."""
    kinds: dict[str, list[int]] = {}
    for row, why in sorted(trips.reasons.items()):
        kinds.setdefault(why.split(":")[0].split("'")[0], []).append(row)
    table = trips.table
    texts = [
        f"Layer '{table.name}': set aside {count(len(rows), 'trip')} ({table.features(rows)})"
        + first_reason(len(rows), trips.reasons[rows[0]])
        for rows in kinds.values()
    ]
    if len(trips.usable) < _FEWEST_TRIPS:
        raise AllocusError(
            f"Layer '{table.name}' has {count(len(trips.usable), 'usable trip')}, and a fit needs "
            f"{_FEWEST_TRIPS} or more. Add trips, check the minutes in '{trips.minutes_field}', or "
            f"give no trips to get the default model. {' '.join(texts)}".strip()
        )
    for text in texts:
        run.warn(text)
