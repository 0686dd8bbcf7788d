"""The layers, numbers and warnings that the service days job returns."""

from __future__ import annotations

import numpy as np

from ....clock import WEEKDAYS
from ....requests.service_days import ServiceDaysRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.run import Run
from ...core.words import count
from ...inputs.dates import Dates
from ...inputs.ids import id_column
from ...report.result_maps import ResultMap
from ..inputs.layers import Inputs
from ..problem import Schedule
from .report import make_report


def make_outcome(
    run: Run, request: ServiceDaysRequest, inputs: Inputs, schedule: Schedule
) -> Outcome:
    """Tell the log the answer, and make the outputs."""
    _warn_of_late_and_unserved(run, request, schedule)
    day_count = len(set(schedule.days.tolist()) - {None})
    late_count = len(schedule.late_orders)
    unserved_count = len(schedule.reasons)
    late = f"{late_count:,}" if late_count else "None"
    answer = (
        f"{count(len(request.jobs) - unserved_count, 'order')} go out on "
        f"{count(day_count, 'day')}. {late} would miss the deadline."
    )
    run.answer(answer)
    values = {"DAY_COUNT": day_count, "LATE_COUNT": late_count, "UNSERVED_COUNT": unserved_count}
    tables = {"OUTPUT": _orders(request, inputs, schedule), "UNSERVED": _unserved(schedule)}
    if not request.report:
        return Outcome(values, tables)
    report = make_report(request, inputs.problem.rota, schedule, answer)
    drawn = ResultMap(run, request, tables)
    drawn.add("OUTPUT", "", by="weekday", names_classes=True, size=5, order=WEEKDAYS)
    drawn.add_left_out("No day")
    return Outcome(values, tables, report.render(run, drawn.draw()))


def _warn_of_late_and_unserved(run: Run, request: ServiceDaysRequest, schedule: Schedule) -> None:
    orders = request.jobs
    late = schedule.late_orders
    if len(late):
        run.warn(
            f"Layer '{orders.name}': {count(len(late), 'order')} would miss the deadline of "
            f"{count(request.deadline, 'working day')} ({orders.features(late)})."
        )
    for why in dict.fromkeys(schedule.reasons.values()):
        rows = [row for row, reason in schedule.reasons.items() if reason == why]
        run.warn(
            f"Layer '{orders.name}': no day for {count(len(rows), 'order')} "
            f"({orders.features(rows)}): {why}."
        )


def _orders(request: ServiceDaysRequest, inputs: Inputs, schedule: Schedule) -> ResultTable:
    days = schedule.days.tolist()
    is_late = np.where(np.isnan(schedule.waits), np.nan, schedule.is_late)
    columns = [
        Column("service_day", "Service day", "date", _as_text(schedule.days)),
        Column("weekday", "Weekday", "text", [day and WEEKDAYS[day.weekday()] for day in days]),
        Column("wait_days", "Working days since the request", "int", schedule.waits),
        Column("late", "Misses the deadline", "int", is_late),
        Column("first_day", "First possible day", "date", _as_text(schedule.first_days)),
        Column("due_day", "Last day in time", "date", _as_text(schedule.due_days)),
    ]
    if request.districts is not None and inputs.district_rows is not None:
        district = id_column("district", "District", request.districts.ids, inputs.district_rows)
        columns.insert(0, district)
    return ResultTable(columns, "input", [Rows("JOBS", np.arange(len(days)))])


def _as_text(dates: Dates) -> list[str | None]:
    return [day and day.isoformat() for day in dates.tolist()]


def _unserved(schedule: Schedule) -> ResultTable:
    reasons = Column("reason", "Why it has no day", "text", list(schedule.reasons.values()))
    rows = np.array(list(schedule.reasons), dtype=int)
    return ResultTable([reasons], "input", [Rows("JOBS", rows)])
