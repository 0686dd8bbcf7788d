"""Every group's routes together: who drives where, what is left out, and how sure it all is."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.grade import Grade
from ...core.words import count, number
from ..check import Day
from ..inputs.layers import Inputs, Part
from ..problem import EVEN_DAYS, FEWEST_TEAMS, LEAST_TRAVEL
from ..solve import Solution


@dataclass(frozen=True)
class Duty:
    """One team's day. `number` counts through all groups; `team_row` is -1 without a table."""

    number: int
    part: Part
    team_row: int
    day: Day

    @property
    def depot(self) -> int:
        return self.part.problem.kinds[self.day.route.kind].depot

    @property
    def rows(self) -> list[int]:
        """Its jobs' rows in the jobs layer, in order."""
        return list(self.part.rows[list(self.day.route.jobs)].tolist())

    @property
    def length(self) -> float:
        return self.day.finish - self.day.start


@dataclass(frozen=True)
class Roster:
    inputs: Inputs
    duties: list[Duty]
    reasons: dict[int, str]
    solutions: list[Solution]
    seconds: float

    @property
    def travel(self) -> Grade:
        """The travel, beside the least that any plan as good in the goal's own measure has."""
        total = sum(duty.day.travel for duty in self.duties)
        return Grade(total, sum(each.least_travel for each in self.solutions), self.seconds)

    @property
    def least_teams(self) -> int:
        return sum(each.least_teams for each in self.solutions)

    @property
    def longest(self) -> float:
        return max(duty.length for duty in self.duties)

    @property
    def grade(self) -> Grade:
        goal, bounds = self.inputs.request.goal, [each.bound for each in self.solutions]
        doubt = ""
        if not all(each.is_most_served for each in self.solutions):
            doubt = "another choice of jobs might leave out less."
        elif goal == FEWEST_TEAMS and not self.travel.is_optimal:
            doubt = "the travel may not be the least."
        if goal == EVEN_DAYS:
            return Grade(self.longest, max(bounds), self.seconds, doubt=doubt)
        objective = self.travel.objective if goal == LEAST_TRAVEL else len(self.duties)
        return Grade(objective, sum(bounds), self.seconds, doubt=doubt)

    def certainty(self) -> str:
        """How sure the plan is, for the log and the report."""
        grade, travel, goal = self.grade, self.travel, self.inputs.request.goal
        if grade.is_optimal:
            return grade.in_words()
        if goal == FEWEST_TEAMS:
            text = (
                "Proven: no plan does these jobs with fewer teams."
                if grade.gap == 0
                else f"No plan does these jobs with fewer than {count(self.least_teams, 'team')}."
            )
            each = " in each group" * (len(self.solutions) > 1)
            text += f" None with as few teams{each} travels under {number(travel.bound or 0)} min."
        elif goal == LEAST_TRAVEL:
            text = f"No plan does these jobs with under {number(grade.bound or 0)} min of travel."
        else:
            text = f"No plan does these jobs with every day under {number(grade.bound or 0)} min."
        if not all(each.is_most_served for each in self.solutions):
            text += " Another choice of jobs might leave out less."
        return f"{text} The plan is not proven the best."


def make_roster(inputs: Inputs, solutions: list[Solution], seconds: float) -> Roster:
    """Raises AssertionError unless every job is on one route or has a reason."""
    duties: list[Duty] = []
    reasons = dict(inputs.reasons)
    for part, solution in zip(inputs.parts, solutions):
        free = [iter(crew.rows) for crew in part.crews]
        days = sorted(solution.days, key=lambda day: day.route)
        named = sorted(
            ((next(free[day.route.kind]), day) for day in days), key=lambda each: each[0]
        )
        duties += [Duty(len(duties) + at, part, *each) for at, each in enumerate(named, 1)]
        done = {job for day in days for job in day.route.jobs}
        for job in sorted(set(range(part.problem.size)) - done):
            reasons[int(part.rows[job])] = _no_room(part)
    accounted = sorted([*reasons, *(row for duty in duties for row in duty.rows)])
    if accounted != list(range(len(inputs.orders.table))):
        raise AssertionError("A job is lost, or is planned twice.")
    return Roster(inputs, duties, dict(sorted(reasons.items())), solutions, seconds)


def _no_room(part: Part) -> str:
    problem = part.problem
    if min(problem.most_teams, *(kind.available for kind in problem.kinds)) >= problem.size:
        return "no route was found to it and back: the cost table lacks the direct ways"
    return "no room: the teams that could do it are full with jobs that count for more"
