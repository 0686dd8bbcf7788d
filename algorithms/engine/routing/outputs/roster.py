"""Every group's routes together: who drives where and when, and what is left out."""

from __future__ import annotations

import datetime
from collections import Counter
from dataclasses import dataclass

from ....requests.routing import RoutingGoal
from ...core.grade import Grade
from ..inputs.groups import Group
from ..inputs.layers import Inputs, Subproblem
from ..inputs.reasons import unplanned_reason
from ..problem import Day, Solution, busiest_day


@dataclass(frozen=True)
class Duty:
    """One team's day."""

    # Teams count from 1 through all groups. Where days are chosen, a team keeps its number.
    team: int
    # In the teams table, or -1 without one.
    team_row: int
    subproblem: Subproblem
    day: Day
    # From 1, if days are chosen.
    day_number: int | None
    date: datetime.date | None

    @property
    def group(self) -> Group:
        """The group that the team works in."""
        return self.subproblem.group

    @property
    def depot(self) -> int:
        """Its depot's row in the depots layer."""
        return self.subproblem.problem.kinds[self.day.route.kind].depot

    @property
    def rows(self) -> list[int]:
        """Its jobs' rows in the jobs layer, in the order of the route."""
        return list(self.subproblem.rows[list(self.day.route.jobs)].tolist())

    def places(self, first_depot: int) -> list[int]:
        """List where it stops, the depot included, as rows of the jobs and then the depots."""
        visits = self.day.visits[: -1 if self.subproblem.problem.is_open else None]
        rows = self.subproblem.rows
        return [first_depot + self.depot if v.job is None else int(rows[v.job]) for v in visits]


@dataclass(frozen=True)
class Roster:
    """The answer for all groups."""

    inputs: Inputs
    duties: list[Duty]
    # Why a job is left out, by its row.
    reasons: dict[int, str]
    solutions: list[Solution]
    seconds: float

    @property
    def rows(self) -> list[int]:
        """The row in the jobs layer of each visit, route after route."""
        return [row for duty in self.duties for row in duty.rows]

    @property
    def travel(self) -> Grade:
        """The travel, beside the least that any plan as good in the goal's own measure has."""
        total = sum(duty.day.travel for duty in self.duties)
        return Grade(total, sum(each.least_travel for each in self.solutions), self.seconds)

    @property
    def least_routes(self) -> int:
        """The lower bound on the routes, summed over the groups."""
        return sum(each.least_routes for each in self.solutions)

    @property
    def teams(self) -> int:
        """The teams on each group's busiest day, summed over the groups."""
        return sum(busiest_day([day.route for day in each.days]) for each in self.solutions)

    @property
    def busiest(self) -> int:
        """The most teams that are out on one day, in all groups together."""
        return max(Counter((duty.day_number, duty.date) for duty in self.duties).values())

    @property
    def longest(self) -> float:
        """The longest working day, in minutes."""
        return max(duty.day.duration for duty in self.duties)

    @property
    def is_most_served(self) -> bool:
        """Whether it is proven that no plan leaves out less priority."""
        return all(each.is_most_served for each in self.solutions)

    @property
    def grade(self) -> Grade:
        """The goal's own measure, beside its bound."""
        goal = self.inputs.request.goal
        bounds = [each.bound for each in self.solutions]
        is_rest_proven = self.least_routes == len(self.duties) and self.travel.is_optimal
        doubt = ""
        if not self.is_most_served:
            doubt = "another choice of jobs might leave out less."
        elif goal == RoutingGoal.FEWEST_TEAMS and not is_rest_proven:
            doubt = "the travel may not be the least."
        if goal == RoutingGoal.EVEN_DAYS:
            return Grade(self.longest, max(bounds), self.seconds, doubt=doubt)
        objective = self.travel.objective if goal == RoutingGoal.LEAST_TRAVEL else self.teams
        return Grade(objective, sum(bounds), self.seconds, doubt=doubt)


def make_roster(inputs: Inputs, solutions: list[Solution], seconds: float) -> Roster:
    """Give each route a team and a day, and each job that is on no route a reason."""
    duties: list[Duty] = []
    reasons = dict(inputs.reasons)
    for subproblem, solution in zip(inputs.subproblems, solutions):
        first_team = max((duty.team for duty in duties), default=0) + 1
        duties += _duties(inputs, subproblem, solution.days, first_team)
        planned = {job for day in solution.days for job in day.route.jobs}
        for job in set(range(subproblem.problem.size)) - planned:
            reasons[int(subproblem.rows[job])] = unplanned_reason(subproblem.problem)
    return Roster(
        inputs=inputs,
        duties=duties,
        reasons=dict(sorted(reasons.items())),
        solutions=solutions,
        seconds=seconds,
    )


def _duties(inputs: Inputs, subproblem: Subproblem, days: list[Day], first_team: int) -> list[Duty]:
    """Give each route the next free team of its kind that day, numbered in the table's order."""
    taken: Counter[tuple[int, int]] = Counter()
    assigned = []
    for day in sorted(days, key=lambda day: day.route):
        kind, turn = day.route.kind, taken[day.route.day, day.route.kind]
        taken[day.route.day, kind] += 1
        assigned.append(((subproblem.teams[kind].rows[turn], kind, turn), day))
    numbers = {team: at for at, team in enumerate(sorted({t for t, _ in assigned}), first_team)}
    has_days = inputs.request.has_days
    duties = []
    for team, day in sorted(assigned, key=lambda pair: (pair[1].route.day, pair[0])):
        calendar_day = subproblem.days[day.route.day]
        duty = Duty(
            team=numbers[team],
            team_row=team[0],
            subproblem=subproblem,
            day=day,
            day_number=calendar_day + 1 if has_days else None,
            date=inputs.orders.calendar.date(calendar_day) if has_days else subproblem.group.day,
        )
        duties.append(duty)
    return duties
