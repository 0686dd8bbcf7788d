"""The request of the tool that gives work orders their day."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import Request
from .given import Given
from .parameters import (
    Choice,
    at_least,
    field_of,
    id_of,
    layer,
    output,
)


class Weekday(Choice):
    """A day of the week."""

    MONDAY = 0, "Monday"
    TUESDAY = 1, "Tuesday"
    WEDNESDAY = 2, "Wednesday"
    THURSDAY = 3, "Thursday"
    FRIDAY = 4, "Friday"
    SATURDAY = 5, "Saturday"
    SUNDAY = 6, "Sunday"


@dataclass(frozen=True)
class ServiceDaysRequest(Request):
    """Give each order the first day after its request on which its rules allow a visit.

    The lists of types, the holidays and the rota are as they were typed. `deadline` is in working
    days.
    """

    tool_id: ClassVar[str] = "servicedays"
    figures: ClassVar[Mapping[str, type]] = {
        "DAY_COUNT": int,
        "LATE_COUNT": int,
        "UNSERVED_COUNT": int,
    }

    jobs: Table = layer(Geometry.POINTS, required=True, carried=True)
    job_id: str = id_of("jobs")
    date_field: str = field_of("jobs", required=True)
    type_field: str = field_of("jobs")
    waiting_types: str = ""
    weekday_types: str = ""
    districts: Table | None = layer(Geometry.AREAS)
    district_id: str = id_of("districts")
    district_field: str = field_of("jobs")
    working_days: tuple[Weekday, ...] = tuple(Weekday)[:6]
    holidays: str = ""
    days_per_district: int = at_least(1, 2)
    rota: str = ""
    deadline: int = at_least(1, 3)
    unserved: bool = output()
    report: bool = output()

    def check(self, given: Given) -> None:
        given.exclude("DISTRICTS", "DISTRICT_FIELD")
        given.need("WAITING_TYPES", "TYPE_FIELD")
        given.need("WEEKDAY_TYPES", "TYPE_FIELD")
        for name in ("WAITING_TYPES", "ROTA"):
            given.need(name, "DISTRICTS", "DISTRICT_FIELD")
        if not self.working_days:
            raise AllocusError(tr("Tick at least one of {}.").format(given.label("WORKING_DAYS")))

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer == "districts":
            name = self.district_id or given.source("DISTRICTS").find("district")
            return self.read_fields(given, layer, [], name)
        is_mapped = self.report and given.source("JOBS").has_geometry
        geometry = Geometry.POINTS if given.has("DISTRICTS") or is_mapped else Geometry.NONE
        return given.read("JOBS", geometry, self.chosen_fields(layer), self.job_id, carried=True)
