"""allocus:routes"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import route_styles, siting_styles
from ...ui.results import Style
from ..requests.routing import RoutesRequest
from . import travel
from .base import Tool
from .form import LINE, TABLE, Form
from .optimiser import declare_grade, declare_search
from .recognition import declare_time_unit

_TEAM_FIELDS = {
    "TEAM_DEPOT_FIELD": ("Team's depot", "The id of the depot that it leaves from and returns to."),
    "TEAM_START_FIELD": ("Team's start time", "Such as 8:30. If blank, the usual start time."),
    "TEAM_END_FIELD": ("Team's end time", "If blank, its start time plus the shift."),
    "TEAM_CAPACITY_FIELD": ("Team's capacity", "In the load's unit. If blank, the usual capacity."),
    "TEAM_SKILLS_FIELD": ("Team's skills", "Separated by commas."),
}


class Routes(Tool):
    request = RoutesRequest
    title = "Vehicle routing: plan team routes"
    group_id = "field"
    keywords = (
        "vrp,vrptw,cvrp,tsp,travelling salesman,crews,fleet,tours,work orders,delivery,pickup,"
        "time window,periodic,multi-trip,reload,waste collection,gpx"
    )
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": route_styles.routes,
        "STOPS": route_styles.stops,
        "UNSERVED": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("JOBS", "Jobs", "The places to visit.")
        form.option("SERVICE_FIELD", "Service time", "Minutes of work at each job.")
        form.layer(
            "DEPOTS", "Depots", "A team reloads at the depot that it left, and returns there."
        )
        travel.declare_network(form)
        form.option(
            "GOAL",
            "Goal",
            "Even days shortens the longest working day until it is close to the mean.",
        )
        form.option(
            "TEAMS",
            "Most teams",
            "The most that each group may use on a day. Jobs that do not fit are listed.",
        )
        form.option("START_TIME", "Start time", "When teams leave the depot.")
        form.option("SHIFT", "Shift (minutes)", "Until they must be back, any break included.")
        form.option(
            "GROUP_FIELDS",
            "Plan separately for each",
            "Such as the service day, the district or the crew. Each group has teams of its own.",
        )
        self._declare_jobs(form.advanced)
        declare_time_unit(form.advanced, "SERVICE_UNIT", "Unit of the service time field")
        self._declare_teams(form.advanced)
        self._declare_trips(form.advanced.added)
        self._declare_days(form.advanced.added)
        travel.declare_network_options(form)
        travel.declare_matrix(form)
        declare_search(
            form,
            "Automatic searches on all cores, and proves the smallest cases. The integer program "
            "is that of the literature, and suits about a dozen jobs in a group.",
        )
        form.sink("OUTPUT", "Routes", "A line for each team's day, with its times.", LINE)
        form.sink("STOPS", "Stops", "Each visit with its team, its turn and its times.", TABLE)
        form.sink("UNSERVED", "Jobs left out", "Each with the reason.", TABLE)
        form.file(
            "GPX",
            "Routes for a phone (GPX)",
            "A route for each team's day, with its stops in order.",
            "GPX files (*.gpx)",
        )
        declare_grade(form, "Teams, minutes of travel or the longest day, as the goal has it")
        form.figures(
            TEAMS_USED="Teams, summed over the groups and the days",
            TEAMS_BOUND="Proven least for that sum",
            BUSIEST_DAY_TEAMS="Teams on the busiest day",
            TRAVEL_TIME="Travel (minutes)",
            LONGEST_DAY="Longest working day (minutes)",
            UNSERVED_COUNT="Jobs left out",
        )

    def _declare_jobs(self, form: Form) -> None:
        form.option("JOB_ID", "Job id", "Names jobs in messages, sheets and a cost table.")
        form.option("DEPOT_ID", "Depot id", "Names depots in the same way.")
        form.option("SERVICE_TIME", "Usual service time (minutes)", "For jobs with none given.")
        form.option(
            "WINDOW_START_FIELD",
            "Earliest start of work",
            "A time such as 8:30 or 2 pm. A team that comes sooner waits. Blank means any time.",
        )
        form.option("WINDOW_END_FIELD", "Latest start of work", "Blank means any time.")
        form.option("LOAD_FIELD", "Load", "In any unit. If empty, each job counts as one.")
        form.option(
            "CAPACITY",
            "Capacity",
            "The most load that a team can carry at once. "
            "To let it come back for more, see Reloads and pickups.",
        )
        form.option(
            "PRIORITY_FIELD",
            "Priority",
            "Higher counts for more. With too few teams, the largest total priority is served.",
        )
        form.option("SKILL_FIELD", "Skills needed", "Its team must have them all.")
        form.option(
            "SHEET_FIELDS", "Show on the teams' sheets", "Such as the address and the job type."
        )

    def _declare_teams(self, form: Form) -> None:
        form.option(
            "SLACK",
            "Slack in even days (%)",
            "The longest day may be this much above the mean, if that saves travel.",
        )
        form.option("BREAK", "Lunch break (minutes)", "Between jobs, or on the road. 0 is none.")
        form.option("BREAK_FROM", "Break begins from", "Teams that set out later take none.")
        form.option("BREAK_UNTIL", "Break begins by", "Teams that are back by then take none.")
        form.layer(
            "TEAM_TABLE",
            "Table of teams",
            "A row for each team. Without it, each depot has as many alike as are needed.",
        )
        form.option("TEAM_ID", "Team id", "It is shown in the outputs.")
        for name, (label, help_text) in _TEAM_FIELDS.items():
            form.option(name, label, help_text)

    def _declare_trips(self, form: Form) -> None:
        form.option(
            "END", "Routes end", "At the last job, the way back is neither timed nor drawn."
        )
        form.option("LOAD_KIND", "Loads are", "This is for jobs that are no pickup or delivery.")
        form.option("RELOAD", "Teams may reload or tip at the depot", "As often as they need to.")
        form.option("RELOAD_TIME", "Time to reload (minutes)", "At the depot, between two trips.")
        form.option(
            "READY_FIELD",
            "Goods are ready from",
            "A time of day. No trip with the job's goods leaves the depot sooner.",
        )
        form.option(
            "DELIVERY_FIELD",
            "Delivery of a pickup",
            "On a pickup, the id of the job where its load is dropped. One team does both on one "
            "trip, pickup first.",
        )

    def _declare_days(self, form: Form) -> None:
        form.option(
            "DAYS",
            "Calendar days to plan",
            "Each job's day is then chosen with the routes. Days off count too, so two weeks are "
            "14. If empty, one day, or up to the last that a job names.",
        )
        form.option("FIRST_DAY_FIELD", "First day", "A date, or a day from 1. Blank means day 1.")
        form.option("DUE_FIELD", "Due day", "The last on which the job may be done.")
        form.option(
            "DAY_CHOICES_FIELD",
            "Choices of days",
            "1 3; 2 4 means visits on days 1 and 3, or on days 2 and 4. Mon Thu; Tue Fri means the "
            "same in every week.",
        )
        form.option(
            "START_DATE", "Date of day 1", "If empty, the jobs' earliest date, or else a Monday."
        )
        form.option("WORKING_DAYS", "Working days", "If none is ticked, teams work every day.")
        form.option("HOLIDAYS", "Holidays", "Dates with no work, such as 2026-04-03, 2026-04-06.")
