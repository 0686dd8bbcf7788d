"""What the exact methods share: the objectives in order of rank, and what solving each proves."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from ....requests.routing import RoutingGoal
from ...core.effort import Effort
from ...core.highs import Answer
from ..problem import Plan, Problem

# The fraction of the time then left that each objective but the last may take.
_OBJECTIVE_SHARE = 0.7
# An objective this near to its bound is optimal.
_TOLERANCE = 1e-6


class Objective(Enum):
    """What an exact method minimises, in order of rank."""

    LOST_PRIORITY = auto()
    # The teams on the busiest day, or the longest day.
    GOAL = auto()
    ROUTES = auto()
    IDLE_TEAMS = auto()
    TRAVEL = auto()

    def effort(self, effort: Effort) -> Effort:
        """Give this objective its part of the effort that is left."""
        return effort if self is Objective.TRAVEL else effort.share(_OBJECTIVE_SHARE).exact()

    @staticmethod
    def limit(answer: Answer) -> float:
        """Give the value to which an objective is held while later ones are minimised."""
        return answer.objective + _TOLERANCE


def objectives_of(problem: Problem) -> list[Objective]:
    """List a problem's objectives in order of rank."""
    by_goal = {
        RoutingGoal.FEWEST_TEAMS: [Objective.GOAL, *[Objective.ROUTES] * (problem.days > 1)],
        RoutingGoal.LEAST_TRAVEL: [],
        RoutingGoal.EVEN_DAYS: [Objective.GOAL, Objective.IDLE_TEAMS],
    }
    return [Objective.LOST_PRIORITY, *by_goal[problem.goal], Objective.TRAVEL]


@dataclass(frozen=True)
class Proof:
    """The plans found, and lower bounds on those that serve the most priority."""

    plans: tuple[Plan, ...] = ()
    # Whether the least priority left out is proven. The bounds mean nothing otherwise.
    is_most_served: bool = False
    # On the teams of the busiest day or the longest day, if one of those is the goal.
    bound: float = 0.0
    # On the routes of several days, and on the minutes of travel, among the best plans in the goal.
    routes: float = 0.0
    travel: float = 0.0
    # Whether every objective was solved, the travel to within the stopping gap.
    is_complete: bool = False
    has_gap: bool = False

    def after(
        self, objective: Objective, answer: Answer, plan: Plan | None, gap: float
    ) -> tuple[Proof, bool]:
        """Take in an objective's answer, and say whether the next objective can follow."""
        bound = max(answer.bound, 0.0) if math.isfinite(answer.bound) else 0.0
        is_proven = answer.objective - bound <= _TOLERANCE * max(bound, 1)
        proof = self if plan is None else replace(self, plans=(*self.plans, plan))
        if objective is Objective.LOST_PRIORITY:
            proof = replace(proof, is_most_served=is_proven)
        elif objective is Objective.GOAL:
            proof = replace(proof, bound=bound)
        elif objective is Objective.ROUTES:
            proof = replace(proof, routes=bound)
        elif objective is Objective.TRAVEL:
            proof = replace(proof, travel=bound)
            is_proven |= bound >= (1 - gap) * answer.objective
        # Travel is bounded among plans as good in the goal, whether or not that is proven.
        goes_on = plan is not None and (is_proven or objective is Objective.GOAL)
        proof = replace(proof, has_gap=self.has_gap or not is_proven)
        return replace(
            proof, is_complete=objective is Objective.TRAVEL and not proof.has_gap
        ), goes_on
