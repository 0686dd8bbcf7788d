"""The layers and numbers that the routes job returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ....clock import clock_text
from ....requests.service_days import Weekday
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Floats, sums
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import id_column
from ..problem import Day, Visit
from .gpx import make_gpx
from .maps import make_maps
from .roster import Duty, Roster
from .wording import answer, verdict

# The share of a capacity or of a shift from which it counts as used up.
_NEARLY_ALL = 0.75


def make_outcome(run: Run, roster: Roster) -> Outcome:
    """Make the layers, the numbers and, if it is wanted, the report."""
    request = roster.inputs.request
    jobs = request.jobs
    reasons = roster.reasons
    if reasons:
        first = next(iter(reasons))
        run.warn(
            f"Layer '{jobs.name}': left out {count(len(reasons), 'job')} "
            f"({jobs.features(list(reasons))}). The reason for the first is: {reasons[first]}."
        )
    left_out = Rows("JOBS", np.array(list(reasons), dtype=np.int64))
    tables = {
        "OUTPUT": _routes(roster),
        "STOPS": _stops(roster),
        "UNSERVED": ResultTable(
            [Column("reason", "Why it is left out", "text", list(reasons.values()))],
            "input",
            [left_out],
        ),
    }
    values = {
        **roster.grade.values(),
        "TEAMS_USED": len(roster.duties),
        "TEAMS_BOUND": roster.least_routes,
        "BUSIEST_DAY_TEAMS": roster.busiest,
        "TRAVEL_TIME": roster.travel.objective,
        "LONGEST_DAY": roster.longest,
        "UNSERVED_COUNT": len(reasons),
    }
    _warn_of_sundays(run, roster)
    _suggest_reloading(run, roster)
    run.answer(answer(roster), verdict(roster))
    texts = {"GPX": make_gpx(roster)} if request.gpx else {}
    if not request.report:
        return Outcome(values, tables, texts=texts)
    from .report import make_report  # jinja2 is slow to load

    overview, sheet_maps = make_maps(run, roster, tables)
    page = make_report(roster, tables["OUTPUT"], sheet_maps)
    return Outcome(values, tables, page.render(run, overview), texts)


def _warn_of_sundays(run: Run, roster: Roster) -> None:
    request = roster.inputs.request
    weekdays = {duty.date.weekday() for duty in roster.duties if duty.date}
    if request.has_days and not request.working_days and Weekday.SUNDAY in weekdays:
        run.warn(
            "Teams go out on a Sunday. If they should not, tick the working days (WORKING_DAYS)."
        )


def _suggest_reloading(run: Run, roster: Roster) -> None:
    """Say so where teams come back early only because they are full."""
    request, days = roster.inputs.request, [duty.day for duty in roster.duties]
    if request.reload or not request.capacity or request.team_table is not None or len(days) < 2:
        return
    is_full = np.mean([day.load for day in days]) > _NEARLY_ALL * request.capacity
    if is_full and np.mean([day.duration for day in days]) < _NEARLY_ALL * request.shift:
        run.note(
            "Capacity ends the teams' days well before their shift does. Fewer may do if they can "
            "reload at the depot (RELOAD)."
        )


def _group_day_column(duties: list[Duty], name: str) -> list[Column]:
    """Make the field for the date by which the jobs are grouped, if they are."""
    dates = [duty.group.day and duty.group.day.isoformat() for duty in duties]
    return [Column(name, "Day", "date", dates)] if any(dates) else []


def _day_columns(duties: list[Duty]) -> list[Column]:
    """Make the fields for a day that was chosen: its number and, if it has one, its date."""
    if duties[0].day_number is None:
        return []
    columns = [Column("day", "Day", "int", [duty.day_number for duty in duties])]
    if duties[0].date:
        columns.append(Column("date", "Date", "date", [str(duty.date) for duty in duties]))
    return columns


def _team_columns(roster: Roster, duties: list[Duty]) -> list[Column]:
    """Make the fields that name a route, for the routes and for their stops."""
    team_table = roster.inputs.request.team_table
    columns = [Column("team", "Team", "int", [duty.team for duty in duties])]
    if team_table is not None:
        rows = np.array([duty.team_row for duty in duties])
        columns.append(id_column("team_id", "Team's id", team_table.ids, rows))
    return columns


def _routes(roster: Roster) -> ResultTable:
    inputs = roster.inputs
    duties = roster.duties
    days = [duty.day for duty in duties]
    groups = [duty.group for duty in duties]
    depots = np.array([duty.depot for duty in duties])
    columns = _team_columns(roster, duties)
    if any(each.group.name for each in inputs.subproblems):
        columns.append(Column("group", "Group", "text", [group.name for group in groups]))
    columns += [*_group_day_column(duties, "day"), *_day_columns(duties)]
    shapes, lengths = _lines(roster)
    columns += [
        id_column("depot_id", "Depot", inputs.request.depots.ids, depots),
        Column("jobs", "Jobs", "int", [len(day.route.jobs) for day in days]),
        Column("start", "Start", "text", [clock_text(day.start) for day in days]),
        Column("finish", "Finish", "text", [clock_text(day.finish) for day in days]),
        Column("travel", "Travel (min)", "float", [day.travel for day in days]),
        Column("service", "Work (min)", "float", [day.service for day in days]),
        Column("waiting", "Waiting (min)", "float", [day.waiting for day in days]),
        Column("duration", "Working day (min)", "float", [day.duration for day in days]),
        Column("length", f"Length ({inputs.travel.ground.unit})", "float", lengths),
    ]
    if inputs.request.break_:
        columns.append(Column("break", "Break", "text", [_lunch_text(day) for day in days]))
    if inputs.request.reload:
        columns.append(Column("trips", "Trips", "int", [day.trips for day in days]))
    if inputs.request.has_loads:
        columns.append(Column("load", "Loads in all", "float", [day.load for day in days]))
    return ResultTable(columns, "line", shapes=shapes)


def _lunch_text(day: Day) -> str | None:
    return next((clock_text(each.lunch) for each in day.visits if each.lunch is not None), None)


def _stops(roster: Roster) -> ResultTable:
    request = roster.inputs.request
    stops = [(duty, *stop) for duty in roster.duties for stop in _numbered_jobs(duty.day)]
    duties, sequences, trips, visits = map(list, zip(*stops))
    rows = np.array(roster.rows, dtype=np.int64)
    columns = [
        *_team_columns(roster, duties),
        *_day_columns(duties),
        *_group_day_column(duties, "route_day"),
        Column("sequence", "Stop number", "int", sequences),
        Column("arrival", "Arrival", "text", [clock_text(each.arrival) for each in visits]),
        Column("departure", "Departure", "text", [clock_text(each.departure) for each in visits]),
        Column("travel", "Travel to here (min)", "float", [each.travel for each in visits]),
        Column("waiting", "Waiting (min)", "float", [each.begin - each.arrival for each in visits]),
        Column("arrive_min", "Arrival (min after 0:00)", "float", [v.arrival for v in visits]),
        Column("depart_min", "Departure (min after 0:00)", "float", [v.departure for v in visits]),
    ]
    if request.reload:
        columns.append(Column("trip", "Trip", "int", trips))
    if request.has_loads:
        columns.append(Column("on_board", "Load on leaving", "float", [v.aboard for v in visits]))
    return ResultTable(columns, "input", [Rows("JOBS", rows)])


def _numbered_jobs(day: Day) -> Iterator[tuple[int, int, Visit]]:
    """Give each job's number, its trip's, and its visit with all the travel since the last job."""
    sequence = trip = 0
    to_depot = 0.0
    for visit in day.visits:
        if visit.job is None:
            trip, to_depot = trip + 1, visit.travel
        else:
            sequence += 1
            yield sequence, trip, replace(visit, travel=to_depot + visit.travel)
            to_depot = 0.0


def _lines(roster: Roster) -> tuple[list[bytes], Floats]:
    """Join each route's legs in one line, and measure it. Places with no geometry are skipped."""
    travel = roster.inputs.travel
    first_depot = len(roster.inputs.request.jobs)
    tails, heads, route_of_leg = [], [], []
    for at, duty in enumerate(roster.duties):
        places = duty.places(first_depot)
        tails += places[:-1]
        heads += places[1:]
        route_of_leg += [at] * (len(places) - 1)
    legs = travel.lines(np.array(tails), np.array(heads), straight=False)
    xy, leg_of_vertex = shapely.get_coordinates(
        shapely.from_wkb([leg or None for leg in legs]), return_index=True
    )
    route = np.array(route_of_leg)[leg_of_vertex]
    lines = np.full(len(roster.duties), None)
    if len(xy):
        shapely.linestrings(xy, indices=route, out=lines)
    segments = travel.ground.distance(xy[:-1], xy[1:]) * (route[:-1] == route[1:])
    lengths = np.where(shapely.is_missing(lines), np.nan, sums(route[1:], segments, len(lines)))
    return [each or b"" for each in shapely.to_wkb(shapely.remove_repeated_points(lines))], lengths
