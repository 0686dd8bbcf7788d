"""The request of the routes tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import SearchRequest
from .given import Given
from .parameters import (
    Choice,
    Clock,
    at_least,
    field_of,
    fields_of,
    group,
    id_of,
    layer,
    output,
)
from .service_days import Weekday
from .travel import (
    SCENARIO_OPTIONS,
    Strategy,
    TimeUnit,
    TravelOptions,
)

MOST_DAYS = 366
_TEAM_FIELDS = (
    *("TEAM_DEPOT_FIELD", "TEAM_START_FIELD", "TEAM_END_FIELD"),
    *("TEAM_CAPACITY_FIELD", "TEAM_SKILLS_FIELD"),
)


class RoutingGoal(Choice):
    """What the routes make least."""

    FEWEST_TEAMS = 0, "Fewest teams, then least travel"
    LEAST_TRAVEL = 1, "Least travel"
    EVEN_DAYS = 2, "Even days over the given teams"


class RoutingMethod(Choice):
    """How routes are planned."""

    AUTOMATIC = 0, "Automatic"
    PROGRAM = 1, "Integer program"


class RouteEnd(Choice):
    """Where a team's day ends."""

    DEPOT = 0, "At the depot"
    LAST_JOB = 1, "At the last job"


class LoadKind(Choice):
    """Which way the load of a job that is in no pair travels."""

    DELIVERED = 0, "Delivered from the depot"
    COLLECTED = 1, "Collected, and tipped at the depot"


@dataclass(frozen=True)
class RoutesRequest(SearchRequest):
    """Plan which team visits which jobs, on which day and in what order.

    `slack` is in percent. The start date and the holidays are as they were typed.
    """

    tool_id: ClassVar[str] = "routes"
    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "TEAMS_USED": int,
        "TEAMS_BOUND": int,
        "BUSIEST_DAY_TEAMS": int,
        "TRAVEL_TIME": float,
        "LONGEST_DAY": float,
        "UNSERVED_COUNT": int,
    }

    jobs: Table = layer(Geometry.POINTS, required=True, carried=True)
    job_id: str = id_of("jobs")
    service_field: str = field_of("jobs")
    service_unit: TimeUnit = TimeUnit.AUTOMATIC
    service_time: float = 0
    window_start_field: str = field_of("jobs")
    window_end_field: str = field_of("jobs")
    load_field: str = field_of("jobs")
    load_kind: LoadKind = LoadKind.DELIVERED
    ready_field: str = field_of("jobs")
    delivery_field: str = field_of("jobs")
    day_choices_field: str = field_of("jobs")
    first_day_field: str = field_of("jobs")
    due_field: str = field_of("jobs")
    priority_field: str = field_of("jobs")
    skill_field: str = field_of("jobs")
    group_fields: tuple[str, ...] = fields_of("jobs")
    sheet_fields: tuple[str, ...] = fields_of("jobs")
    depots: Table = layer(Geometry.POINTS, required=True)
    depot_id: str = id_of("depots")

    teams: int | None = at_least(1, None)
    start_time: Clock = 8 * 60 + 30
    shift: float = at_least(1, 540)
    capacity: float | None = None
    end: RouteEnd = RouteEnd.DEPOT
    reload: bool = False
    reload_time: float = 0
    days: int | None = at_least(1, None)
    start_date: str = ""
    working_days: tuple[Weekday, ...] = ()
    holidays: str = ""
    break_: float = 0
    break_from: Clock = 12 * 60
    break_until: Clock = 13 * 60 + 30
    team_table: Table | None = layer(Geometry.NONE)
    team_id: str = id_of("team_table")
    team_depot_field: str = field_of("team_table")
    team_start_field: str = field_of("team_table")
    team_end_field: str = field_of("team_table")
    team_capacity_field: str = field_of("team_table")
    team_skills_field: str = field_of("team_table")

    travel: TravelOptions = group(
        TravelOptions(strategy=Strategy.FASTEST, in_minutes=True),
        omit=(*SCENARIO_OPTIONS, "strategy"),
        single=["matrix_cost"],
    )
    goal: RoutingGoal = RoutingGoal.FEWEST_TEAMS
    slack: float = 5
    method: RoutingMethod = RoutingMethod.AUTOMATIC
    stops: bool = output()
    gpx: bool = output(by_default=False)

    @property
    def has_days(self) -> bool:
        """Whether the jobs' days are to be chosen."""
        return bool(self.days or self.day_choices_field or self.first_day_field or self.due_field)

    @property
    def has_loads(self) -> bool:
        return bool(self.load_field or self.team_capacity_field or self.capacity is not None)

    def check(self, given: Given) -> None:
        super().check(given)
        for name in ("TEAM_ID", *_TEAM_FIELDS):
            given.need(name, "TEAM_TABLE")
        given.need("SKILL_FIELD", "TEAM_SKILLS_FIELD")
        if self.goal is RoutingGoal.EVEN_DAYS:
            given.need_one(["TEAMS", "TEAM_TABLE"], tr("This goal"))
        if self.break_until < self.break_from:
            labels = given.label("BREAK_UNTIL"), given.label("BREAK_FROM")
            raise AllocusError(tr("{} is before {}. Make it later.").format(*labels))
        for name in ("START_DATE", "HOLIDAYS", *["WORKING_DAYS"] * bool(self.working_days)):
            given.need(name, "DAYS", "DAY_CHOICES_FIELD", "FIRST_DAY_FIELD", "DUE_FIELD")
        if self.days and self.days > MOST_DAYS:
            message = tr("{} is over {}. Plan a year at most.")
            raise AllocusError(message.format(given.label("DAYS"), MOST_DAYS))
        if self.reload_time and not self.reload:
            given.warn_unused("RELOAD_TIME", f"with {given.label('RELOAD')}")
        if self.capacity is None and not self.team_capacity_field:
            if self.reload and not self.ready_field:
                given.warn_unused("RELOAD", "with a capacity, or goods that are ready late")
            given.warn_unused(
                "LOAD_FIELD", "as a figure in the outputs, since no capacity is given"
            )
        if not any(map(given.has, (*_TEAM_FIELDS, "GROUP_FIELDS"))):
            given.warn_unused("TEAM_TABLE", "as a number of teams, since no field of it is chosen")

    def read_layer(self, given: Given, layer: str) -> Table | None:
        fields = self.chosen_fields(layer)
        if layer == "team_table":
            # A team works only in the groups that its own fields of these names allow.
            fields += filter(given.source("TEAM_TABLE").find, self.group_fields)
        return self.read_fields(given, layer, fields)
