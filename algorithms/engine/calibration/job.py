"""The job that gives a road layer a travel model, fitted to trips if there are any."""

from __future__ import annotations

import numpy as np

from ...requests.calibration import CalibrateRoadsRequest
from ...requests.travel import TravelOptions
from ...tables import Outcome
from ..core.run import Run
from ..network.build import build_network
from .check import confirm_times, times_on_layer, trips_to_check
from .inputs.fields import as_written, options_for_output
from .inputs.layers import Inputs, read_inputs
from .inputs.roads import read_roads
from .outputs.layers import make_outcome
from .problem import Calibration, Fit, Roads, median_error
from .solve import fit_and_validate, fitted_model, relative_to_daytime


def calibrateroads(run: Run, request: CalibrateRoadsRequest) -> Outcome:
    """Give the roads the default model, fit it to any trips, and check the fit."""
    run.phase("Reading the roads", 15, 25)
    roads = read_roads(run, request.travel.roads, request.travel, request.driving_side)
    options = options_for_output(request.travel)
    if request.trips is None:
        run.sketch_roads = build_network(run, as_written(roads, roads.model), options, []).sketch
        return make_outcome(run, roads, roads.model, None)
    inputs = read_inputs(run, request, roads, request.trips)
    trips, used = inputs.trips, inputs.trips.usable

    run.phase("Fitting speeds and delays", 35, 75)
    fit = fit_and_validate(inputs.router, trips, used, inputs.parts[used], run.progress)

    run.phase("Checking the fit", 75, 85)
    found = _score(roads, request.travel, inputs, fit)
    model = fitted_model(roads, inputs.start_model, found)
    sample = trips_to_check(trips)
    layer = as_written(roads, model)
    rescored = times_on_layer(layer, options, inputs.ends, sample, trips.start[sample])
    confirm_times(inputs.router.predict(sample, fit.factors), rescored)

    if np.isnan(trips.start).all():
        model = relative_to_daytime(model)
    return make_outcome(run, roads, model, found)


def _score(roads: Roads, options: TravelOptions, inputs: Inputs, fit: Fit) -> Calibration:
    """Measure the errors of the layer as it came and of the fit, on the trips left out."""
    trips, before = inputs.trips, inputs.before.copy()
    if not roads.has_model or options.scenario_costs:
        hours = trips.start[fit.trips] // 60 * 60
        before[fit.trips] = times_on_layer(roads.table, options, inputs.ends, fit.trips, hours)
    true = trips.minutes[fit.left_out]
    errors = median_error(before[fit.left_out], true), median_error(fit.predicted, true)
    return Calibration(trips, fit, before, *errors)
