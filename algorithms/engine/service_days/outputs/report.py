"""The layers, numbers and report that the service days job returns."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....clock import WEEKDAYS
from ....tables import Column, Outcome, ResultTable, Rows, Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count, number
from ...inputs.dates import Dates, date_words
from ...inputs.ids import id_column, id_text
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section
from ..inputs.rota import Rota


@dataclass(frozen=True)
class Schedule:
    """`waited` counts working days from the request. An order with a reason has no day."""

    jobs: Table
    days: Dates
    waited: Floats
    deadline: int
    reasons: dict[int, str]
    rota: Rota

    @property
    def late(self) -> Ints:
        return np.flatnonzero(self.waited > self.deadline)


def present(
    run: Run, schedule: Schedule, areas: Table | None, area_rows: Ints | None, report: bool
) -> Outcome:
    jobs, late, reasons = schedule.jobs, schedule.late, schedule.reasons
    days = schedule.days.tolist()
    is_late = np.where(np.isnan(schedule.waited), np.nan, schedule.waited > schedule.deadline)
    columns = [
        Column("service_day", "Service day", "date", [day and day.isoformat() for day in days]),
        Column("weekday", "Weekday", "text", [day and WEEKDAYS[day.weekday()] for day in days]),
        Column("wait_days", "Working days since the request", "int", schedule.waited),
        Column("late", "Misses the deadline", "int", is_late),
    ]
    if areas is not None and area_rows is not None:
        columns.insert(0, id_column("district", "District", areas.ids, area_rows))
    if len(late):
        run.warn(
            f"Layer '{jobs.name}': {count(len(late), 'order')} would miss the deadline of "
            f"{count(schedule.deadline, 'working day')} ({jobs.features(late)})."
        )
    for why in dict.fromkeys(reasons.values()):
        rows = [row for row, each in reasons.items() if each == why]
        run.warn(
            f"Layer '{jobs.name}': no day for {count(len(rows), 'order')} ({jobs.features(rows)}): "
            f"{why}."
        )
    why_not = Column("reason", "Why it has no day", "text", list(reasons.values()))
    tables = {
        "OUTPUT": ResultTable(columns, "input", [Rows("JOBS", np.arange(len(jobs)))]),
        "UNSERVED": ResultTable(
            [why_not], "input", [Rows("JOBS", np.array([*reasons], dtype=int))]
        ),
    }
    day_count = len(set(days) - {None})
    values = {"DAY_COUNT": day_count, "LATE_COUNT": len(late), "UNSERVED_COUNT": len(reasons)}
    answer = (
        f"{count(len(jobs) - len(reasons), 'order')} go out on {count(day_count, 'day')}. "
        f"{f'{len(late):,}' if len(late) else 'None'} would miss the deadline."
    )
    run.log(answer)
    return Outcome(values, tables, _report(schedule, answer).render(run) if report else "")


def _report(schedule: Schedule, answer: str) -> Report:
    days, jobs, late = schedule.days.tolist(), schedule.jobs, schedule.late.tolist()
    orders, missed = Counter(filter(None, days)), Counter(days[row] for row in late)
    dates = sorted(orders)
    heights = np.array([orders[day] for day in dates], dtype=float)
    series = Series("Orders", np.arange(len(dates), dtype=float), heights)
    sections = [
        Section(
            "Orders by day",
            chart=bar_chart([str(day.day) for day in dates], [series], "Orders", "Day"),
            headings=("Day", "Weekday", "Orders", "Late"),
            rows=[(date_words(d), WEEKDAYS[d.weekday()], orders[d], missed[d]) for d in dates],
            most=len(dates),
        )
    ]
    if schedule.rota:
        rows = [(name, ", ".join(WEEKDAYS[d] for d in own)) for name, own in schedule.rota.items()]
        sections.insert(0, Section("The districts' days", headings=("District", "Days"), rows=rows))
    if late:
        listed = [(id_text(jobs.ids[r]), date_words(days[r]), schedule.waited[r]) for r in late]
        sections.append(
            Section("Late orders", headings=("Order", "Day", "Working days"), rows=listed)
        )
    figures = [
        ("Busiest day (orders)", number(heights.max())),
        ("Mean wait (working days)", number(float(np.nanmean(schedule.waited)))),
        ("Late", number(len(late))),
        ("With no day", number(len(schedule.reasons))),
    ]
    facts = [
        ("Orders", f"{len(jobs):,} from '{jobs.name}'"),
        ("Deadline", count(schedule.deadline, "working day")),
    ]
    certainty = "Each order has the first day that its rules allow, so none could go out sooner."
    return Report("Service days", answer, None, "", figures, sections, facts, certainty)
