"""The layers and the numbers of a calibration."""

from __future__ import annotations

import numpy as np
import shapely

from ....palette import ALERT, GREY, TEAL
from ....requests.travel import Strategy, TravelOptions
from ....road_fields import TIME_BASIS
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count
from ...network.basis import network_basis
from ...network.model import TravelModel
from ...network.recognition import recognise
from ...network.tags import find_field
from ...report.maps import Atlas, Layer, Map
from ..inputs.fields import as_written, model_columns
from ..problem import Calibration, Roads
from .report import build_report


def make_outcome(run: Run, roads: Roads, model: TravelModel, found: Calibration | None) -> Outcome:
    """The roads with `model`, or as they came if a fit did not beat them."""
    is_refused = found is not None and not found.is_better
    columns = [] if is_refused else model_columns(roads, model)
    written = roads.table if is_refused else as_written(roads, model)
    plain = TravelOptions(strategy=Strategy.FASTEST)
    run.state_basis(network_basis(recognise(Run(), written, plain), plain))
    answer = _answer(roads, found)
    if is_refused:
        run.warn(answer)
    run.answer(answer)
    carried = [Rows(roads.table.parameter, np.arange(len(roads.table)))]
    is_ours = bool(find_field(roads.table, TIME_BASIS))
    tables = {"OUTPUT": ResultTable(columns, "input", carried, replaces=is_ours)}
    values: dict[str, float | None] = dict.fromkeys(("ERROR_BEFORE", "ERROR_AFTER"))
    if found is not None:
        tables["PREDICTIONS"] = _predictions(found)
        values["ERROR_BEFORE"] = found.error_before
        values["ERROR_AFTER"] = min(found.error_before, found.error_after)
    values["TRIPS_USED"] = 0 if found is None else len(found.fit.trips)
    values["TRIPS_SET_ASIDE"] = 0 if found is None else len(found.trips.reasons)
    page = build_report(roads, model, found, answer)
    return Outcome(values, tables, page.render(run, _map(run, roads, found)))


def _map(run: Run, roads: Roads, found: Calibration | None) -> Map | None:
    """Draw where any trips begin and end, which shows where the fit rests on data."""
    sketch = run.sketch_roads()
    if found is None:
        layers = [Layer("", shapely.linestrings(sketch), GREY, 1)]
    else:
        table = found.trips.table
        ends = shapely.boundary(shapely.from_wkb([each or None for each in table.shapes or ()]))
        is_used = np.isin(np.arange(len(table)), found.fit.trips)
        layers = [
            Layer("End of a trip that was used", ends[is_used], TEAL, 4),
            Layer("End of one that was set aside", ends[~is_used], ALERT, 7),
        ]
    atlas = Atlas(layers, planar=roads.table.planar)
    return None if atlas.is_empty else atlas.draw(layers, sketch)


def _answer(roads: Roads, found: Calibration | None) -> str:
    name = roads.table.name
    if found is None and roads.has_model:
        return f"'{name}' has a travel model already, which is kept. Give trips to fit it."
    if found is None:
        return f"'{name}' now has the default speeds and delays for {roads.mode.gerund}."
    trips = count(len(found.fit.trips), "trip")
    before, after = f"{found.error_before:.1f} %", f"{found.error_after:.1f} %"
    if found.is_better:
        return f"With a fit to {trips}, the median error falls from {before} to {after}."
    return (
        f"The fit to {trips} is not applied: on trips left out of it, its median error is {after}, "
        f"against {before} for the roads as they are."
    )


def _predictions(found: Calibration) -> ResultTable:
    trips, fit = found.trips, found.fit
    rows = np.arange(len(trips.table))
    before: Floats = np.where(np.isin(rows, fit.trips), found.before, np.nan)
    after = np.full(len(rows), np.nan)
    after[fit.left_out] = fit.predicted
    columns = [
        Column("before", "Predicted before (min)", "float", before.round(2)),
        Column("after", "Predicted by a fit that left it out (min)", "float", after.round(2)),
        Column(
            "error_pct",
            "Error of that (%)",
            "float",
            (100 * (after / np.where(after > 0, trips.minutes, 1) - 1)).round(1),
        ),
        Column(
            "reason",
            "Why it is set aside",
            "text",
            [trips.reasons.get(row) for row in rows.tolist()],
        ),
    ]
    return ResultTable(columns, "input", [Rows(trips.table.parameter, rows)])
