import math

import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.inputs.dates import read_dates
from allocus.algorithms.engine.inputs.times import read_days, read_durations, read_times
from allocus.algorithms.errors import AllocusError
from allocus.tests.support.engine_cases import table

MARCH_4 = (
    *("2026-03-04", "2026-03-04T23:30:00", "2026/3/4", "4.3.2026", "04.03.26", "4. 3. 2026 08:15"),
    *("4 Mar 2026", "04-MAR-26", "March 4th, 2026", "Wednesday, March 4, 2026 2 pm"),
    *(20260304, 46085, 46085.75, "46085"),
)


@pytest.mark.parametrize("value", MARCH_4)
def test_a_date_in_any_spelling(value):
    assert read_dates(table([value, None, " "]), "value").astype(str).tolist() == [
        *("2026-03-04", "NaT", "NaT")
    ]


@pytest.mark.parametrize(
    ("values", "first"),
    [(["3/4/2026", "3/13/2026"], "2026-03-04"), (["3/4/2026", "13/4/2026"], "2026-04-03")],
)
def test_the_rest_of_the_field_settles_day_and_month(values, first):
    assert str(read_dates(table(values), "value")[0]) == first


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["2026-01-01", "3/4/2026"], "id = b: '3/4/2026' is ambiguous.*3 April 2026 or 4 March"),
        (["13/4/2026", "3/4/2026", "4/13/2026"], "id = b.*ambiguous"),
        (["2026-01-01", "31.2.2026"], "'stock', field 'value', feature id = b.*not a date"),
        (["2026-01-01", "soon"], "not a date"),
    ],
)
def test_a_date_is_never_guessed(values, message):
    with pytest.raises(AllocusError, match=message):
        read_dates(table(values, ids=list("abc")), "value")


@pytest.mark.parametrize(
    ("values", "minutes"),
    [
        (["8:30", "08:30:30", "2 pm", "12 AM", "2:15 p.m."], [510, 510.5, 840, 0, 855]),
        (["8h30", "14 Uhr", "2026-03-04T09:00:00", "noon", "24:00"], [510, 840, 540, 720, 1440]),
        ([510, 840, None], [510, 840, math.nan]),
        ([8, 14], [480, 840]),
        ([0.354166667, 0.5], [510, 720]),
    ],
)
def test_times_of_day(values, minutes):
    assert read_times(Run(), table(values), "value", 510) == pytest.approx(minutes, nan_ok=True)


@pytest.mark.parametrize("value", [8.3, "8:75", "13 pm", "morning"])
def test_a_time_is_never_guessed(value):
    with pytest.raises(AllocusError, match=r"field 'value', feature 1.*8:30"):
        read_times(Run(), table([value]), "value", 510)


def test_durations():
    values = ["45", "0:45", "01:30:00", "20 min", "12,5", "2h"]
    assert read_durations(Run(), table(values), "value", "", "").tolist() == [
        45,
        45,
        90,
        20,
        12.5,
        120,
    ]


@pytest.mark.parametrize(
    "text",
    [
        "2 Mar 2026 13:30",
        "March 2nd, 2026 1:30 PM",
        "Mon, 02-Mar-26 13:30",
        "Monday 2026-03-02 13:30",
    ],
)
def test_a_date_and_time_may_name_its_month_and_its_day(text):
    assert read_times(Run(), table([text]), "value", 480).tolist() == [810]
    assert str(read_days(table([text]), "value")[0]) == "2026-03-02"
