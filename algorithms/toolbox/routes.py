"""allocus:routes"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import route_styles, siting_styles
from ...ui.results import Style
from ..errors import AllocusError
from ..layers.reading import NO_GEOMETRY, POINTS
from ..translation import tr
from . import travel
from .base import Tool
from .call import Call
from .form import LINE, TABLE, Form
from .optimiser import declare_grade, declare_search, read_search
from .recognition import declare_time_unit, read_time_unit

_EVEN_DAYS = 2
_JOB_FIELDS = {
    "service_field": "SERVICE_FIELD",
    "opens_field": "WINDOW_START_FIELD",
    "closes_field": "WINDOW_END_FIELD",
    "load_field": "LOAD_FIELD",
    "priority_field": "PRIORITY_FIELD",
    "skill_field": "SKILL_FIELD",
}
_TEAM_FIELDS = {
    "TEAM_DEPOT_FIELD": ("Team's depot", "The id of the depot that it leaves from and returns to."),
    "TEAM_START_FIELD": ("Team's start time", "Such as 8:30. If blank, the usual start time."),
    "TEAM_END_FIELD": ("Team's end time", "If blank, its start time plus the shift."),
    "TEAM_CAPACITY_FIELD": ("Team's capacity", "In the load's unit. If blank, the usual capacity."),
    "TEAM_SKILLS_FIELD": ("Team's skills", "Separated by commas."),
}


class Routes(Tool):
    tool_id = "routes"
    title = "Plan team routes (vehicle routing)"
    group_id = "field"
    keywords = "vrp,vrptw,cvrp,tsp,travelling salesman,crews,fleet,tours,work orders,delivery"
    job = "routing.job:routes"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": route_styles.routes,
        "STOPS": route_styles.stops,
        "UNSERVED": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("JOBS", "Jobs", "The places to visit, each once.")
        form.field("SERVICE_FIELD", "Service time", "Minutes of work at each job.", "JOBS")
        form.layer("DEPOTS", "Depots", "A team returns to the depot that it left.")
        travel.declare_network(form, by_time=True)
        form.choice(
            "GOAL",
            "Goal",
            "Even days shortens the longest working day until it is close to the mean.",
            ["Fewest teams, then least travel", "Least travel", "Even days over the given teams"],
        )
        form.integer(
            "TEAMS",
            "Teams",
            "The most that each group may use. Jobs that do not fit are left out and listed.",
            None,
            least=1,
            optional=True,
        )
        form.text("START_TIME", "Start time", "When teams leave the depot.", "08:30")
        form.number(
            "SHIFT", "Shift (minutes)", "Until they must be back, any break included.", 540, least=1
        )
        form.field(
            "GROUP_FIELDS",
            "Plan apart by",
            "Such as the service day, the district or the crew. Each group has teams of its own.",
            "JOBS",
            several=True,
        )
        self._declare_jobs(form.advanced)
        declare_time_unit(form.advanced, "SERVICE_UNIT", "Unit of the service time field")
        self._declare_teams(form.advanced)
        travel.declare_network_options(form, by_time=True)
        travel.declare_matrix(form)
        declare_search(
            form,
            ["Automatic", "Integer program"],
            "Automatic searches on all cores, and proves the smallest cases. The integer program "
            "is that of the literature, and suits about a dozen jobs in a group.",
        )
        form.sink("OUTPUT", "Routes", "A line for each team's day, with its times.", LINE)
        form.sink("STOPS", "Stops", "Each job with its team, its turn and its times.", TABLE)
        form.sink("UNSERVED", "Jobs left out", "Each with the reason.", TABLE)
        declare_grade(form, "Teams, minutes of travel or the longest day, as the goal has it")
        form.number_outputs(
            TEAMS_USED="Teams, summed over the groups",
            TEAMS_BOUND="Proven least number of teams",
            TRAVEL_TIME="Travel (minutes)",
            LONGEST_DAY="Longest working day (minutes)",
            UNSERVED_COUNT="Jobs left out",
        )

    def check(self, call: Call) -> None:
        travel.check_travel(call)
        for name in ("TEAM_ID", *_TEAM_FIELDS):
            call.need(name, "TEAM_TABLE")
        call.need("SKILL_FIELD", "TEAM_SKILLS_FIELD")
        if call.choice("GOAL") == _EVEN_DAYS:
            call.need_one(["TEAMS", "TEAM_TABLE"], tr("This goal"))
        call.clock("START_TIME")
        if call.clock("BREAK_UNTIL") < call.clock("BREAK_FROM"):
            labels = call.label("BREAK_UNTIL"), call.label("BREAK_FROM")
            raise AllocusError(tr("{} is before {}. Make it later.").format(*labels))

    def read(self, call: Call) -> dict[str, Any]:
        fields = {key: call.text(name) for key, name in _JOB_FIELDS.items()}
        team_fields = {name.lower(): call.text(name) for name in _TEAM_FIELDS}
        groups, shown = call.texts("GROUP_FIELDS"), call.texts("SHEET_FIELDS")
        wanted, teams = [*fields.values(), *groups, *shown], None
        jobs = call.read_features("JOBS", wanted, call.text("JOB_ID"))
        depots = call.read("DEPOTS", POINTS, id_field=call.text("DEPOT_ID"))
        if not (call.has("CAPACITY") or call.has("TEAM_CAPACITY_FIELD")):
            call.warn_unused("LOAD_FIELD", "as a figure in the outputs, since no capacity is given")
        if not any(map(call.has, (*_TEAM_FIELDS, "GROUP_FIELDS"))):
            call.warn_unused("TEAM_TABLE", "as a number of teams, since no field of it is chosen")
        if call.has("TEAM_TABLE"):
            shared = filter(call.reader("TEAM_TABLE").find, groups)
            wanted = [*team_fields.values(), *shared]
            teams = call.read("TEAM_TABLE", NO_GEOMETRY, wanted, call.text("TEAM_ID"))
        request = {
            **fields,
            **team_fields,
            "goal": call.choice("GOAL"),
            "start": call.clock("START_TIME"),
            "shift": call.number("SHIFT"),
            "teams": call.integer("TEAMS") if call.has("TEAMS") else None,
            "capacity": call.optional_number("CAPACITY"),
            "service": call.number("SERVICE_TIME"),
            "service_unit": read_time_unit(call, "SERVICE_UNIT"),
            "slack": call.number("SLACK"),
            "lunch": [call.number("BREAK"), call.clock("BREAK_FROM"), call.clock("BREAK_UNTIL")],
            "group_fields": groups,
            "sheet_fields": shown,
        }
        layers = {
            "jobs": jobs,
            "depots": depots,
            "teams": teams,
            "travel": travel.read_travel(call),
        }
        return {"layers": layers, "request": request, "settings": read_search(call)}

    def _declare_jobs(self, form: Form) -> None:
        form.field("JOB_ID", "Job id", "Names jobs in messages, sheets and a cost table.", "JOBS")
        form.field("DEPOT_ID", "Depot id", "Names depots in the same way.", "DEPOTS")
        form.number("SERVICE_TIME", "Usual service time (minutes)", "For jobs with none given.", 0)
        form.field(
            "WINDOW_START_FIELD",
            "Earliest start of work",
            "A time such as 8:30 or 2 pm. A team that comes sooner waits. Blank means any time.",
            "JOBS",
        )
        form.field("WINDOW_END_FIELD", "Latest start of work", "Blank means any time.", "JOBS")
        form.field("LOAD_FIELD", "Load", "In any unit. If empty, each job counts as one.", "JOBS")
        form.number("CAPACITY", "Capacity", "The most load for one team.", None, optional=True)
        form.field(
            "PRIORITY_FIELD",
            "Priority",
            "Higher counts for more. With too few teams, the largest total priority is served.",
            "JOBS",
        )
        form.field("SKILL_FIELD", "Skills needed", "Its team must have them all.", "JOBS")
        form.field(
            "SHEET_FIELDS",
            "Show on the teams' sheets",
            "Such as the address and the job type.",
            "JOBS",
            several=True,
        )

    def _declare_teams(self, form: Form) -> None:
        form.number(
            "SLACK",
            "Slack in even days (%)",
            "The longest day may be this much above the mean, if that saves travel.",
            5,
        )
        form.number("BREAK", "Lunch break (minutes)", "It is taken between jobs. 0 is none.", 0)
        form.text("BREAK_FROM", "Break begins from", "Teams that set out later take none.", "12:00")
        form.text(
            "BREAK_UNTIL", "Break begins by", "Teams that are back by then take none.", "13:30"
        )
        form.layer(
            "TEAM_TABLE",
            "Table of teams",
            "A row for each team. Without it, each depot has as many alike as are needed.",
            optional=True,
        )
        form.field("TEAM_ID", "Team id", "It is shown in the outputs.", "TEAM_TABLE")
        for name, (label, help_text) in _TEAM_FIELDS.items():
            form.field(name, label, help_text, "TEAM_TABLE")
