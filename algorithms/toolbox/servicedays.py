"""allocus:servicedays"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import route_styles, siting_styles
from ...ui.results import Style
from ..clock import WEEKDAYS
from ..errors import AllocusError
from ..layers.reading import AREAS, NO_GEOMETRY, POINTS
from ..translation import tr
from .base import Tool
from .call import Call
from .form import POLYGON, TABLE, Form

_FIELDS = ("DATE_FIELD", "TYPE_FIELD", "DISTRICT_FIELD")
_LISTS = ("WAITING_TYPES", "WEEKDAY_TYPES", "HOLIDAYS", "ROTA")


class ServiceDays(Tool):
    tool_id = "servicedays"
    title = "Give work orders their service day"
    group_id = "field"
    keywords = "schedule,calendar,work orders,rota,deadline,appointments,periodic,field service"
    job = "service_days.job:service_days"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": route_styles.orders,
        "UNSERVED": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("JOBS", "Work orders", "A layer or a table, with a row for each order.")
        form.field(
            "DATE_FIELD",
            "Request date",
            "A date field, or text such as 2026-03-04. An order goes out on a later day.",
            "JOBS",
            optional=False,
        )
        form.field(
            "TYPE_FIELD", "Job type", "If empty, every order waits for its district.", "JOBS"
        )
        form.text(
            "WAITING_TYPES",
            "Types that wait for their district's day",
            "Separated by commas. Other types go out on the next working day.",
        )
        form.text(
            "WEEKDAY_TYPES", "Types for weekdays only", "They go out from Monday to Friday only."
        )
        form.layer(
            "DISTRICTS",
            "Districts",
            "Polygons, such as either output of the districts tool.",
            POLYGON,
            optional=True,
        )
        form.field(
            "DISTRICT_FIELD", "Or each order's district", "A field, in place of polygons.", "JOBS"
        )
        self._declare_calendar(form.advanced)
        form.sink(
            "OUTPUT", "Orders by day", "Each order with its day, and whether it is late.", TABLE
        )
        form.sink("UNSERVED", "Orders with no day", "Each with the reason.", TABLE)
        form.report()
        form.number_outputs(
            DAY_COUNT="Days with orders",
            LATE_COUNT="Orders that miss the deadline",
            UNSERVED_COUNT="Orders with no day",
        )

    def check(self, call: Call) -> None:
        call.exclude("DISTRICTS", "DISTRICT_FIELD")
        call.need("WAITING_TYPES", "TYPE_FIELD")
        call.need("WEEKDAY_TYPES", "TYPE_FIELD")
        for name in ("WAITING_TYPES", "ROTA"):
            call.need(name, "DISTRICTS", "DISTRICT_FIELD")
        if not call.choices("WORKING_DAYS"):
            raise AllocusError(tr("Tick at least one of {}.").format(call.label("WORKING_DAYS")))

    def read(self, call: Call) -> dict[str, Any]:
        fields, areas = [call.text(name) for name in _FIELDS], None
        geometry = POINTS if call.has("DISTRICTS") else NO_GEOMETRY
        jobs = call.read_features("JOBS", fields, call.text("JOB_ID"), geometry)
        if call.has("DISTRICTS"):
            name = call.text("DISTRICT_ID") or call.reader("DISTRICTS").find("district")
            areas = call.read("DISTRICTS", AREAS, id_field=name)
        rules = {
            **{name.lower(): call.text(name) for name in (*_FIELDS, *_LISTS)},
            "working_days": call.choices("WORKING_DAYS"),
            "days_each": call.integer("DAYS_PER_DISTRICT"),
            "deadline": call.integer("DEADLINE"),
        }
        return {"jobs": jobs, "areas": areas, "rules": rules, "report": call.has("REPORT")}

    def _declare_calendar(self, form: Form) -> None:
        form.field("JOB_ID", "Order id", "Names orders in messages and the report.", "JOBS")
        form.field(
            "DISTRICT_ID",
            "District name",
            "If empty, the field called district, or else each polygon is a district.",
            "DISTRICTS",
        )
        form.choices(
            "WORKING_DAYS", "Working days", "Teams go out on these days.", WEEKDAYS, [*range(6)]
        )
        form.text("HOLIDAYS", "Holidays", "Dates with no work, such as 2026-04-03, 2026-04-06.")
        form.integer(
            "DAYS_PER_DISTRICT",
            "Days a week for each district",
            "Districts take turns through the working days.",
            2,
            least=1,
        )
        form.text("ROTA", "Or each district's days", "For example 1: Mon Thu; 2: Tue Fri.")
        form.integer(
            "DEADLINE",
            "Deadline (working days)",
            "An order that goes out later than this after its request is flagged as late.",
            3,
            least=1,
        )
