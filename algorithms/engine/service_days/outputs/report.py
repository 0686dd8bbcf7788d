"""The report of a service days job."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....clock import WEEKDAYS
from ....requests.service_days import ServiceDaysRequest
from ....tables import Table
from ...core.words import count
from ...inputs.dates import date_words
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section
from ..problem import Rota, Schedule


def make_report(request: ServiceDaysRequest, rota: Rota, schedule: Schedule, answer: str) -> Report:
    """Lay out the districts' days, the orders of each day, and the late orders."""
    orders = request.jobs
    sections = [_rota(rota)] if rota else []
    sections.append(_orders_by_day(schedule))
    if schedule.is_late.any():
        sections.append(_late_orders(orders, schedule))
    _, day_sizes = np.unique(schedule.days[~np.isnat(schedule.days)], return_counts=True)
    return Report(
        title="Service days",
        answer=answer,
        grade=None,
        objective_name="",
        figures=[
            ("Busiest day (orders)", day_sizes.max()),
            ("Mean wait (working days)", float(np.nanmean(schedule.waits))),
            ("Late", len(schedule.late_orders)),
            ("With no day", len(schedule.reasons)),
        ],
        sections=sections,
        facts=[
            ("Orders", f"{len(orders):,} from '{orders.name}'"),
            ("Deadline", count(request.deadline, "working day")),
        ],
        certainty="Each order has the first day that its rules allow, so none could go out sooner.",
    )


def _rota(rota: Rota) -> Section:
    rows = [(name, ", ".join(day.label for day in days)) for name, days in rota.items()]
    return Section("The districts' days", headings=("District", "Days"), rows=rows)


def _orders_by_day(schedule: Schedule) -> Section:
    orders = Counter(filter(None, schedule.days.tolist()))
    late = Counter(schedule.days[schedule.is_late].tolist())
    days = sorted(orders)
    heights = np.array([orders[day] for day in days], dtype=float)
    series = Series("Orders", np.arange(len(days), dtype=float), heights)
    return Section(
        "Orders by day",
        chart=bar_chart([str(day.day) for day in days], [series], "Orders", "Day"),
        headings=("Day", "Weekday", "Orders", "Late"),
        rows=[(date_words(day), WEEKDAYS[day.weekday()], orders[day], late[day]) for day in days],
        most=len(days),
    )


def _late_orders(orders: Table, schedule: Schedule) -> Section:
    days = schedule.days.tolist()
    rows = [
        (id_text(orders.ids[row]), date_words(days[row]), schedule.waits[row])
        for row in schedule.late_orders.tolist()
    ]
    return Section("Late orders", headings=("Order", "Day", "Working days"), rows=rows)
