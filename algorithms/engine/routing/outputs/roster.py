"""Every group's routes together: who drives where, what is left out, and how sure it all is."""

from __future__ import annotations

from dataclasses import dataclass

from ....requests.routing import RoutingGoal
from ...core.grade import Grade
from ...core.words import count, number
from ..inputs.groups import Group
from ..inputs.layers import Inputs, Subproblem
from ..inputs.reasons import unplanned_reason
from ..problem import Day, Solution


@dataclass(frozen=True)
class Duty:
    """One team's day. `number` counts through all groups, and `team_row` is -1 without a table."""

    number: int
    subproblem: Subproblem
    team_row: int
    day: Day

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
        """The planned jobs' rows in the jobs layer, route after route."""
        return [row for duty in self.duties for row in duty.rows]

    @property
    def travel(self) -> Grade:
        """The travel, beside the least that any plan as good in the goal's own measure has."""
        total = sum(duty.day.travel for duty in self.duties)
        return Grade(total, sum(each.least_travel for each in self.solutions), self.seconds)

    @property
    def least_teams(self) -> int:
        """The lower bound on the teams, summed over the groups."""
        return sum(each.least_teams for each in self.solutions)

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
        doubt = ""
        if not self.is_most_served:
            doubt = "another choice of jobs might leave out less."
        elif goal == RoutingGoal.FEWEST_TEAMS and not self.travel.is_optimal:
            doubt = "the travel may not be the least."
        if goal == RoutingGoal.EVEN_DAYS:
            return Grade(self.longest, max(bounds), self.seconds, doubt=doubt)
        objective = self.travel.objective if goal == RoutingGoal.LEAST_TRAVEL else len(self.duties)
        return Grade(objective, sum(bounds), self.seconds, doubt=doubt)

    def certainty(self) -> str:
        """Say how sure the plan is, for the log and the report."""
        grade = self.grade
        goal = self.inputs.request.goal
        if grade.is_optimal:
            return grade.in_words()
        if goal == RoutingGoal.FEWEST_TEAMS:
            text = (
                "Proven: no plan does these jobs with fewer teams."
                if grade.gap == 0
                else f"No plan does these jobs with fewer than {count(self.least_teams, 'team')}."
            )
            each = " in each group" if len(self.solutions) > 1 else ""
            least_travel = number(self.travel.bound or 0)
            text += f" None with as few teams{each} travels under {least_travel} min."
        elif goal == RoutingGoal.LEAST_TRAVEL:
            text = f"No plan does these jobs with under {number(grade.bound or 0)} min of travel."
        else:
            text = f"No plan does these jobs with every day under {number(grade.bound or 0)} min."
        if not self.is_most_served:
            text += " Another choice of jobs might leave out less."
        return f"{text} The plan is not proven the best."


def make_roster(inputs: Inputs, solutions: list[Solution], seconds: float) -> Roster:
    """Give each route a team and a number, and each job that is on no route a reason."""
    duties: list[Duty] = []
    reasons = dict(inputs.reasons)
    for subproblem, solution in zip(inputs.subproblems, solutions):
        for team_row, day in _assign_teams(subproblem, solution.days):
            duties.append(Duty(len(duties) + 1, subproblem, team_row, day))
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


def _assign_teams(subproblem: Subproblem, days: list[Day]) -> list[tuple[int, Day]]:
    """Pair each day with the next free team of its kind, and list them in the table's order."""
    free_rows = [iter(alike.rows) for alike in subproblem.teams]
    by_route = sorted(days, key=lambda day: day.route)
    pairs = [(next(free_rows[day.route.kind]), day) for day in by_route]
    return sorted(pairs, key=lambda pair: pair[0])
