"""What the user asked of the routes tool."""

from __future__ import annotations

from dataclasses import dataclass

from .problem import Lunch


@dataclass(frozen=True)
class Request:
    """Times are in minutes, and times of day count from midnight. An empty field is not used."""

    goal: int
    start: float
    shift: float
    teams: int | None
    capacity: float | None
    service: float
    slack: float
    lunch: list[float]
    group_fields: list[str]
    sheet_fields: list[str]
    service_field: str
    opens_field: str
    closes_field: str
    load_field: str
    priority_field: str
    skill_field: str
    team_depot_field: str
    team_start_field: str
    team_end_field: str
    team_capacity_field: str
    team_skills_field: str
    service_unit: str = ""

    @property
    def lunch_break(self) -> Lunch:
        return Lunch(*self.lunch)

    @property
    def has_loads(self) -> bool:
        return bool(self.load_field or self.team_capacity_field or self.capacity is not None)
