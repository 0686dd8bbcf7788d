"""The answer and its proof, each in one sentence, and the names of teams and days."""

from __future__ import annotations

import math

from ....clock import WEEKDAYS
from ....requests.routing import RoutingGoal
from ...core.words import count, rounded, rounded_limit
from ...inputs.dates import date_words
from ...inputs.ids import id_text
from .roster import Duty, Roster


def answer(roster: Roster) -> str:
    """Say how many teams do how many jobs, with how much travel."""
    total = len(roster.inputs.request.jobs)
    done = count(total, "job")
    if roster.reasons:
        done = f"{total - len(roster.reasons):,} of {done}"
    if len(roster.rows) > total - len(roster.reasons):
        done += f" in {len(roster.rows):,} visits"
    days = {(duty.day_number, duty.date) for duty in roster.duties} - {(None, None)}
    teams, busiest = count(len(roster.duties), "team"), ""
    if len(days) > 1:
        teams = f"{count(len(roster.duties), 'team-day')} over {len(days):,} days"
        busiest = f" and {count(roster.busiest, 'team')} on the busiest day"
    if roster.inputs.request.goal == RoutingGoal.EVEN_DAYS:
        done += f" in days of at most {rounded_limit(roster.longest, is_upper=True)} min"
    return f"{teams} can do {done}, with {rounded(roster.travel.objective)} min of travel{busiest}."


def verdict(roster: Roster) -> str:
    """Say what is proven about the plan."""
    grade = roster.grade
    goal = roster.inputs.request.goal
    if goal == RoutingGoal.FEWEST_TEAMS:
        claim = _about_teams(roster)
    elif goal == RoutingGoal.LEAST_TRAVEL:
        claim = f"no plan for these jobs {_drives_less(roster)}"
    elif grade.gap:
        limit = rounded_limit(grade.bound or 0, is_upper=False)
        claim = f"no plan does these jobs with every day under {limit} min"
    else:
        claim = "no plan for these jobs makes the longest day shorter"
    doubt = "" if roster.is_most_served else ", though another choice of jobs might leave out less"
    return f"Proven{' optimal' if grade.is_optimal else ''}: {claim}{doubt}."


def day_name(duty: Duty) -> str:
    """Name a duty's day by its date or its number, if it has either."""
    if duty.date:
        return f"{WEEKDAYS[duty.date.weekday()][:3]} {date_words(duty.date)}"
    return f"Day {duty.day_number}" if duty.day_number else ""


def duty_name(roster: Roster, duty: Duty) -> str:
    """Name a team's day, as in `Team 2 (Van B), Mon 2 March 2026, North`."""
    team_table = roster.inputs.request.team_table
    team = f"Team {duty.team}"
    if team_table is not None:
        team += f" ({id_text(team_table.ids[duty.team_row])})"
    return ", ".join(filter(None, [team, day_name(duty), duty.group.name_without_day]))


def _about_teams(roster: Roster) -> str:
    grade = roster.grade
    has_days = any(each.problem.days > 1 for each in roster.inputs.subproblems)
    fewer = f"fewer than {count(round(grade.bound or 0), 'team')}" if grade.gap else "fewer teams"
    if has_days:
        routes = "fewer team-days"
        if roster.least_routes < len(roster.duties):
            routes = f"fewer than {count(roster.least_routes, 'team-day')}"
        fewer += f" on the busiest day, none with as few takes {routes}"
    as_few = f"as few {'team-days' if has_days else 'teams'} as this one"
    each = " in each group" if len(roster.solutions) > 1 else ""
    return (
        f"no plan does these jobs with {fewer}, and none with {as_few}{each} {_drives_less(roster)}"
    )


def _drives_less(roster: Roster) -> str:
    gap = roster.travel.gap or 0
    return f"drives over {math.ceil(gap * 100) / 100:g} % less" if gap else "drives less"
