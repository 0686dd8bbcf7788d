"""The job that gives a road layer a travel model, fitted to trips if there are any."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import AllocusError
from ...requests.calibration import CalibrateRoadsRequest
from ...tables import Outcome
from ..core.arrays import Floats, Ints
from ..core.run import Run
from ..core.words import count
from ..network.basis import fitted_basis
from ..network.build import build_network
from ..network.lines import line_ends
from ..network.model import TravelModel
from ..network.traffic import Profile, Traffic
from .check import confirm_times, times_on_layer
from .inputs.roads import read_roads
from .inputs.trips import Trips, read_trips, screen_trips
from .outputs.layers import as_written, make_outcome, options_for_output
from .outputs.report import Calibration
from .problem import STARTS, Factors, median_error, with_start_delay
from .solve import fit_and_validate
from .solvers.router import Router

# Fewer trips cannot both make a fit and judge it. More add time, and no accuracy.
_FEWEST_TRIPS, _MOST_TRIPS = 5, 10_000
_CHECKED_HOURS = 3
# Trips with no start time are taken to be spread over these hours.
_DAYTIME = range(7, 19)


def calibrateroads(run: Run, request: CalibrateRoadsRequest) -> Outcome:
    """Give the roads the default model, fit it to any trips, and check the fit."""
    options = request.travel
    run.phase("Reading the roads", 15, 25)
    roads = read_roads(run, options.roads, options, request.driving_side)
    plain = options_for_output(options)
    if request.trips is None:
        build_network(run, as_written(roads, roads.model), plain, [])
        return make_outcome(run, roads, roads.model, None)

    trips = read_trips(
        run,
        table=request.trips,
        minutes_field=request.field_of_minutes,
        start_field=request.start_field,
        usual_start=[*options.scenario_times, np.nan][0],
    )
    ends = line_ends(trips.table, "Draw each trip from its start to its end.")
    run.phase("Routing the trips", 25, 35)
    trial = with_start_delay(roads.model)
    router = Router(run, roads, as_written(roads, trial), plain, ends, trips.start)
    trips = _sample(trips.without(_unplaced(router.unplaced, len(trips.table))))
    parts = np.zeros((len(trips.table), len(Factors().at(np.nan))))
    parts[trips.usable] = router.parts(trips.usable, Factors())
    is_trial = (trial.at_ends != roads.model.at_ends).any()
    before = parts.sum(axis=1) - is_trial * parts[:, STARTS]
    trips = screen_trips(trips, before)
    used = _usable(run, trips)

    run.phase("Fitting speeds and delays", 35, 75)
    fit = fit_and_validate(router, trips, used, parts[used], run.progress)
    run.phase("Checking the fit", 75, 85)
    if not roads.has_model or options.scenario_costs:
        as_given = replace(options, closures=plain.closures)
        before[used] = times_on_layer(
            roads.table, as_given, ends, used, trips.start[used] // 60 * 60
        )
    errors = [
        median_error(each, trips.minutes[fit.left_out])
        for each in (before[fit.left_out], fit.predicted)
    ]
    model = replace(
        fit.factors.applied_to(trial, roads.groups),
        basis=fitted_basis(roads.mode, len(used), errors[1]),
    )
    sample = _some_hours(trips, used)
    rescored = times_on_layer(as_written(roads, model), plain, ends, sample, trips.start[sample])
    confirm_times(router.predict(sample, fit.factors), rescored)
    if np.isnan(trips.start).all():
        model = _relative_to_daytime(model)
    return make_outcome(run, roads, model, Calibration(trips, fit, before, *errors))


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


def _usable(run: Run, trips: Trips) -> Ints:
    """Warn of each kind of trip that is set aside, and return the rest."""
    kinds: dict[str, list[int]] = {}
    for row, why in sorted(trips.reasons.items()):
        kinds.setdefault(why.split(":")[0].split("'")[0], []).append(row)
    table = trips.table
    texts = [
        f"Layer '{table.name}': set aside {count(len(rows), 'trip')} ({table.features(rows)}); "
        f"the first: {trips.reasons[rows[0]]}."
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
    return trips.usable


def _some_hours(trips: Trips, used: Ints) -> Ints:
    """The trips that share a few start times spread over the log, since each takes a graph."""
    starts: Floats = np.nan_to_num(trips.start[used], nan=-1)
    chosen = np.quantile(starts, np.linspace(0, 1, _CHECKED_HOURS), method="nearest")
    return used[np.isin(starts, chosen)][:100]


def _relative_to_daytime(model: TravelModel) -> TravelModel:
    """Speeds from trips of unknown hour already hold the usual traffic, so the factors must not."""
    profiles = []
    for profile in model.traffic.profiles:
        usual = np.mean([profile.at(60 * hour) for hour in _DAYTIME])
        factors = tuple(round(float(factor / usual), 2) for factor in profile.factors)
        profiles.append(Profile(profile.starts, factors))
    return replace(model, traffic=Traffic(profiles, model.traffic.which))
