"""allocus:servicedays"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import route_styles, siting_styles
from ...ui.results import Style
from ..requests.service_days import ServiceDaysRequest
from .base import Tool
from .form import POLYGON, TABLE, Form


class ServiceDays(Tool):
    request = ServiceDaysRequest
    title = "Service days: give work orders their day"
    group_id = "field"
    keywords = "schedule,calendar,work orders,rota,deadline,appointments,periodic,field service"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": route_styles.orders,
        "UNSERVED": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("JOBS", "Work orders", "A layer or a table, with a row for each order.")
        form.option(
            "DATE_FIELD",
            "Request date",
            "A date field, or text such as 2026-03-04. An order goes out on a later day.",
        )
        form.option("TYPE_FIELD", "Job type", "If empty, every order waits for its district.")
        form.option(
            "WAITING_TYPES",
            "Types that wait for their district's day",
            "Separated by commas. Other types go out on the next working day.",
        )
        form.option(
            "WEEKDAY_TYPES", "Types for weekdays only", "They go out from Monday to Friday only."
        )
        form.layer(
            "DISTRICTS",
            "Districts",
            "Polygons, such as either output of the districts tool.",
            POLYGON,
        )
        form.option("DISTRICT_FIELD", "Or each order's district", "A field, in place of polygons.")
        self._declare_calendar(form.advanced)
        form.sink(
            "OUTPUT", "Orders by day", "Each order with its day, and whether it is late.", TABLE
        )
        form.sink("UNSERVED", "Orders with no day", "Each with the reason.", TABLE)
        form.report()
        form.figures(
            DAY_COUNT="Days with orders",
            LATE_COUNT="Orders that miss the deadline",
            UNSERVED_COUNT="Orders with no day",
        )

    def _declare_calendar(self, form: Form) -> None:
        form.option("JOB_ID", "Order id", "Names orders in messages and the report.")
        form.option(
            "DISTRICT_ID",
            "District name",
            "If empty, the field called district, or else each polygon is a district.",
        )
        form.option("WORKING_DAYS", "Working days", "Teams go out on these days.")
        form.option("HOLIDAYS", "Holidays", "Dates with no work, such as 2026-04-03, 2026-04-06.")
        form.option(
            "DAYS_PER_DISTRICT",
            "Days a week for each district",
            "Districts take turns through the working days.",
        )
        form.option("ROTA", "Or each district's days", "For example 1: Mon Thu; 2: Tue Fri.")
        form.option(
            "DEADLINE",
            "Deadline (working days)",
            "An order that goes out later than this after its request is flagged as late.",
        )
