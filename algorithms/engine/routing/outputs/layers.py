"""The layers and numbers that the routes job returns."""

from __future__ import annotations

import numpy as np
import shapely

from ....clock import clock_text
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Floats, sums
from ...core.run import Run
from ...core.words import count, number
from ...inputs.ids import id_column
from .roster import Duty, Roster


def make_outcome(run: Run, roster: Roster) -> Outcome:
    jobs, reasons = roster.inputs.orders.table, roster.reasons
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
        "TEAMS_BOUND": roster.least_teams,
        "TRAVEL_TIME": roster.travel.objective,
        "LONGEST_DAY": roster.longest,
        "UNSERVED_COUNT": len(reasons),
    }
    answer = _answer(roster)
    run.answer(answer, roster.certainty())
    if not roster.inputs.request.report:
        return Outcome(values, tables)
    from .report import report  # jinja2 is slow to load

    page = report(roster, answer, tables["OUTPUT"], roster.inputs.request.method.label)
    return Outcome(values, tables, page.render(run))


def _answer(roster: Roster) -> str:
    total, parts = len(roster.inputs.orders.table), roster.inputs.parts
    done = count(total, "job")
    if roster.reasons:
        done = f"{total - len(roster.reasons):,} of {done}"
    days = {part.group.day for part in parts} - {None}
    teams = count(len(roster.duties), "team-day" if len(days) > 1 else "team")
    return (
        f"{teams}{f' over {len(days):,} days' * (len(days) > 1)} can do {done}, with "
        f"{number(round(roster.travel.objective, 1))} min of travel."
    )


def _team_columns(roster: Roster, duties: list[Duty]) -> list[Column]:
    """What names a route, for the routes and for their stops."""
    inputs = roster.inputs
    columns = [Column("team", "Team", "int", [duty.number for duty in duties])]
    if inputs.team_table is not None:
        rows = np.array([duty.team_row for duty in duties])
        columns.append(id_column("team_id", "Team's id", inputs.team_table.ids, rows))
    return columns


def _routes(roster: Roster) -> ResultTable:
    inputs, duties = roster.inputs, roster.duties
    days, groups = [duty.day for duty in duties], [duty.part.group for duty in duties]
    columns = _team_columns(roster, duties)
    if any(part.group.name for part in inputs.parts):
        columns.append(Column("group", "Group", "text", [group.name for group in groups]))
    if any(group.day for group in groups):
        dates = [group.day and group.day.isoformat() for group in groups]
        columns.append(Column("day", "Day", "date", dates))
    shapes, lengths = _lines(roster)
    columns += [
        id_column("depot_id", "Depot", inputs.depots.ids, np.array([d.depot for d in duties])),
        Column("jobs", "Jobs", "int", [len(day.route.jobs) for day in days]),
        Column("start", "Start", "text", [clock_text(day.start) for day in days]),
        Column("finish", "Finish", "text", [clock_text(day.finish) for day in days]),
        Column("travel", "Travel (min)", "float", [day.travel for day in days]),
        Column("service", "Work (min)", "float", [day.service for day in days]),
        Column("waiting", "Waiting (min)", "float", [day.waiting for day in days]),
        Column("duration", "Working day (min)", "float", [duty.length for duty in duties]),
        Column("length", f"Length ({inputs.travel.ground.unit})", "float", lengths),
    ]
    if inputs.request.break_:
        taken = [[clock_text(v.lunch) for v in day.visits if v.lunch is not None] for day in days]
        columns.append(Column("break", "Break", "text", [next(iter(t), None) for t in taken]))
    if inputs.request.has_loads:
        columns.append(Column("load", "Load", "float", [day.load for day in days]))
    return ResultTable(columns, "line", shapes=shapes)


def _stops(roster: Roster) -> ResultTable:
    stops = [
        (duty, sequence, visit)
        for duty in roster.duties
        for sequence, visit in enumerate(duty.day.visits[:-1], 1)
    ]
    duties, sequences, visits = map(list, zip(*stops))
    rows = np.array([row for duty in roster.duties for row in duty.rows], dtype=np.int64)
    columns = [
        *_team_columns(roster, duties),
        Column("sequence", "Stop number", "int", sequences),
        Column("arrival", "Arrival", "text", [clock_text(each.arrival) for each in visits]),
        Column("departure", "Departure", "text", [clock_text(each.departure) for each in visits]),
        Column("travel", "Travel to here (min)", "float", [each.travel for each in visits]),
        Column("waiting", "Waiting (min)", "float", [each.begin - each.arrival for each in visits]),
        Column("arrive_min", "Arrival (min after 0:00)", "float", [v.arrival for v in visits]),
        Column("depart_min", "Departure (min after 0:00)", "float", [v.departure for v in visits]),
    ]
    return ResultTable(columns, "input", [Rows("JOBS", rows)])


def _lines(roster: Roster) -> tuple[list[bytes], Floats]:
    """Each route's legs as one line, and its length. Places with no geometry leave no trace."""
    travel, first_depot = roster.inputs.travel, len(roster.inputs.orders.table)
    tails, heads, owners = [], [], []
    for at, duty in enumerate(roster.duties):
        places = [first_depot + duty.depot, *duty.rows, first_depot + duty.depot]
        tails += places[:-1]
        heads += places[1:]
        owners += [at] * len(duty.day.visits)
    legs = travel.lines(np.array(tails), np.array(heads), straight=False)
    xy, leg = shapely.get_coordinates(
        shapely.from_wkb([w or None for w in legs]), return_index=True
    )
    owner, lines = np.array(owners)[leg], np.full(len(roster.duties), None)
    if len(xy):
        shapely.linestrings(xy, indices=owner, out=lines)
    steps = travel.ground.distance(xy[:-1], xy[1:]) * (owner[:-1] == owner[1:])
    lengths = np.where(shapely.is_missing(lines), np.nan, sums(owner[1:], steps, len(lines)))
    return [each or b"" for each in shapely.to_wkb(shapely.remove_repeated_points(lines))], lengths
