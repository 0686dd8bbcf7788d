"""The answer and its proof, each in one sentence, and the names of teams and days."""

from __future__ import annotations

from ....clock import WEEKDAYS
from ....requests.routing import LoadKind, RoutingGoal
from ...core.words import count, rounded, rounded_limit
from ...inputs.dates import date_words
from ...inputs.ids import id_text
from ..problem import NO_JOB, Visit
from .roster import Duty, Roster


def answer(roster: Roster) -> str:
    """Say how many teams do how many jobs, with how much travel."""
    total = len(roster.inputs.request.jobs)
    done = count(total, "job")
    if roster.reasons:
        done = f"{total - len(roster.reasons):,} of {done}"
    if len(roster.rows) > total - len(roster.reasons):
        done += f" in {len(roster.rows):,} visits"
    travel = f"{rounded(roster.travel.objective)} min of travel in all"
    if roster.inputs.request.goal == RoutingGoal.EVEN_DAYS:
        travel += f" and no day over {rounded_limit(roster.longest, is_upper=True)} min"
    teams, team_days = count(roster.teams, "team"), count(len(roster.duties), "team-day")
    if _day_count(roster) <= 1:
        return f"{teams} can do {done}, with {travel}."
    done += f" over {_day_count(roster):,} days"
    if _chooses_days(roster):
        return f"{teams} can do {done} ({team_days}), with {travel}."
    busiest = count(roster.busiest, "team")
    return f"{team_days} can do {done}, with {travel}. The busiest day takes {busiest}."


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
    doubt = "" if roster.is_most_served else " Another choice of jobs might leave out less."
    return f"Proven{' optimal' if grade.is_optimal else ''}: {claim}.{doubt}"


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


def depot_name(roster: Roster, duty: Duty) -> str:
    """Name a duty's depot, as in `Depot 2` or `North depot`."""
    name = id_text(roster.inputs.request.depots.ids[duty.depot])
    return name if "depot" in name.lower() else f"Depot {name}"


def task_at(roster: Roster, duty: Duty, visit: Visit) -> str:
    """Say what happens to the load at a stop between two trips, or at a job of a pair."""
    request, problem = roster.inputs.request, duty.subproblem.problem
    if visit.job is None:
        return "Tip" if request.load_kind is LoadKind.COLLECTED else "Reload"
    pickup, delivery = int(problem.pickups[visit.job]), int(problem.deliveries[visit.job])
    if (pickup, delivery) == (NO_JOB, NO_JOB):
        return ""
    other = request.jobs.ids[duty.subproblem.rows[max(pickup, delivery)]]
    return f"{'Pick up for' if pickup == NO_JOB else 'Deliver from'} {id_text(other)}"


def _day_count(roster: Roster) -> int:
    return len({(duty.day_number, duty.date) for duty in roster.duties} - {(None, None)})


def _chooses_days(roster: Roster) -> bool:
    return any(each.problem.days > 1 for each in roster.inputs.subproblems)


def _about_teams(roster: Roster) -> str:
    grade = roster.grade
    chooses_days = _chooses_days(roster)
    # Where each date is planned on its own, the goal adds up the teams of all the dates.
    noun = "team-day" if _day_count(roster) > 1 and not chooses_days else "team"
    least = count(round(grade.bound or 0), noun)
    claim = f"these jobs take at least {least}"
    if chooses_days:
        noun = "team-day"
        teams = count(roster.teams, "team")
        claim += f", and with {teams} at least {count(roster.least_routes, noun)}"
    plans = f"plan with {count(len(roster.duties), noun)}"
    if len(roster.solutions) > 1:
        plans = f"plan with the same {noun}s in each group"
    return f"{claim}. No {plans} {_drives_less(roster)}"


def _drives_less(roster: Roster) -> str:
    gap = roster.travel.gap or 0
    return f"drives over {rounded_limit(gap, is_upper=True)} % less" if gap else "drives less"
