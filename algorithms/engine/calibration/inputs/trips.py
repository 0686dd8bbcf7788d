"""Reading a trip log, and setting aside the trips that cannot be true."""

from __future__ import annotations

import numpy as np

from ....clock import DAY
from ....errors import AllocusError
from ....field_names import MINUTES_IN, unit_in_name
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import number, rounded
from ...inputs.times import read_lenient_minutes, read_times
from ..problem import Trips

# A trip is absurd if it took this many times more or less than the other trips suggest.
_ABSURD_RATIO = 5.0
# Below this many minutes, the time of a trip is mostly that of getting in and out.
_LEAST_MINUTES = 0.25
# If most trips take this many times more or less than predicted, their unit is not minutes.
_WRONG_UNIT_RATIO = 12.0


def read_trips(
    run: Run, table: Table, minutes_field: str, start_field: str, usual_start: float
) -> Trips:
    """`usual_start` is for the trips that have none, and may be NaN."""
    minutes, values = read_lenient_minutes(table, minutes_field), table.columns[minutes_field]
    unit = unit_in_name(minutes_field, MINUTES_IN)
    if unit and not any(":" in str(value) for value in values):
        minutes, unit_note = (
            minutes * MINUTES_IN[unit],
            f"field '{minutes_field}' is read as {unit}",
        )
        run.note(f"Layer '{table.name}', {unit_note}.")
    reasons = {}
    for row in np.flatnonzero(~(np.isfinite(minutes) & (minutes > 0))).tolist():
        is_missing = values[row] is None or not str(values[row]).strip()
        reasons[row] = "its time is missing" if is_missing else f"its time is '{values[row]}'"
    start = np.full(len(table), usual_start)
    if start_field:
        own = read_times(run, table, start_field, DAY / 2)
        start = np.where(np.isnan(own), start, own % DAY)
        if not np.isnan(start).all():
            missing = np.flatnonzero(np.isnan(start)).tolist()
            reasons = {**dict.fromkeys(missing, "its start time is missing"), **reasons}
    return Trips(table, minutes_field, minutes, start, reasons)


def screen_trips(trips: Trips, predicted: Floats) -> Trips:
    """Set aside the trips that cannot be routed, or whose times are absurd beside `predicted`."""
    usable = trips.usable
    trips = trips.without(
        {
            row: "no way leads from its start to its end"
            if np.isinf(predicted[row])
            else "it starts and ends at the same place"
            for row in usable.tolist()
            if not _LEAST_MINUTES <= predicted[row] < np.inf
        }
    )
    usable = trips.usable
    if not len(usable):
        return trips
    ratios = trips.minutes[usable] / predicted[usable]
    typical = float(np.median(ratios))
    if not 1 / _WRONG_UNIT_RATIO < typical < _WRONG_UNIT_RATIO:
        row, unit = (
            usable[np.argmin(np.abs(ratios - typical))],
            "seconds" if typical > 1 else "hours",
        )
        raise AllocusError(
            f"{trips.table.cell(trips.minutes_field, row)}: {number(trips.minutes[row])} min is "
            f"absurd for a way of about {number(predicted[row])} min, and most trips are as far "
            f"off. If the field is in {unit}, convert it to minutes. Check the mode of travel too."
        )
    absurd = usable[np.abs(np.log(ratios / typical)) > np.log(_ABSURD_RATIO)]
    return trips.without(
        {
            row: f"its time is absurd: {rounded(trips.minutes[row])} min, where the other trips "
            f"suggest {rounded(typical * predicted[row])}"
            for row in absurd.tolist()
        }
    )
