"""The heuristic: rounds in which two searches run side by side, both from the incumbent.

One is simulated annealing (`annealing`), and the other PyVRP's iterated local search (`iterated`).
Rounds are measured in steps, so the answer depends on the clock only if time runs out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....requests.routing import RoutingGoal
from ...core.machine import on_all_cores
from ...core.run import Deadline
from ..problem import Plan, Problem, served_jobs
from .annealing import Annealer
from .iterated import can_express, iterated_local_search


@dataclass(frozen=True)
class SearchParams:
    """The search's tuning. Steps are the annealer's, and shares are of the time then left."""

    # A round takes `base_steps`, and `steps_a_pair` times the square of the number of jobs.
    base_steps: int = 6000
    steps_a_pair: int = 40
    # The first round is this many times shorter.
    first_round_divisor: int = 6
    # One of PyVRP's iterations takes about as long as this many steps.
    steps_an_iteration: int = 25
    # The rounds without progress that end the search.
    patience: int = 2

    # The first try at serving every job takes these steps, and each later try some times more.
    packing_base_steps: int = 200
    packing_steps_a_job: int = 10
    packing_growth: int = 4

    first_round_share: float = 0.15
    first_round_share_for_fewest_teams: float = 0.3
    first_round_share_for_serving_all: float = 0.2
    packing_share: float = 0.3
    fleet_reduction_share: float = 0.55

    # For each try at spending the slack: the fraction of it that is allowed, and the time's share.
    # The mean falls with the travel, so a cap that was too generous is set again from the new
    # mean. A tighter cap seldom lowers the mean further; the last try leaves room in case.
    slack_tries: tuple[tuple[float, float], ...] = ((0.9, 0.45), (1.0, 0.5), (0.6, 1.0))


DEFAULT_SEARCH = SearchParams()


class Search:
    """Holds the incumbent, `plan`, which always keeps every rule, and its `rank`.

    It begins from `start`, or else from a plan made by insertion, and may use `cores` threads.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int,
        cores: int,
        *,
        start: Plan | None = None,
        params: SearchParams = DEFAULT_SEARCH,
    ) -> None:
        self.problem = problem
        self._seed = seed
        self._cores = cores
        self._params = params
        self._annealer = Annealer(problem)
        self._rounds = 0
        self._steps = params.base_steps + params.steps_a_pair * problem.size**2
        self._first_steps = self._steps // params.first_round_divisor
        self.plan: Plan = []
        self.rank = problem.rank([], 0.0, 0.0)
        self.offer(start or self._annealer.first_plan(seed))

    def offer(self, plan: Plan) -> bool:
        """Make a plan the incumbent if it is feasible and better, and say whether it was."""
        rank = self._annealer.rank(plan)
        if rank is None or rank >= self.rank:
            return False
        self.plan, self.rank = plan, rank
        return True

    def improve(self, deadline: Deadline, least_teams: int) -> None:
        """Search until time runs out or rounds bring nothing. `least_teams` is a lower bound."""
        params = self._params
        is_fewest = self.problem.goal == RoutingGoal.FEWEST_TEAMS
        share = params.first_round_share_for_fewest_teams if is_fewest else params.first_round_share
        self._improve_once(self._first_steps, deadline.share(share))
        self._pack_left_out_jobs(deadline.share(params.packing_share))
        if is_fewest:
            self._reduce_fleet(deadline.share(params.fleet_reduction_share), least_teams)
        idle_rounds = 0
        while idle_rounds < params.patience and not deadline.passed:
            idle_rounds = 0 if self._improve_once(self._steps, deadline) else idle_rounds + 1

    def serve_all(self, deadline: Deadline) -> None:
        """Place jobs that are left out with no regard to evenness, which hinders packing."""
        if not self.rank.lost:
            return
        packing = self._search_on(replace(self.problem, goal=RoutingGoal.LEAST_TRAVEL))
        share = self._params.first_round_share_for_serving_all
        packing._improve_once(self._first_steps, deadline.share(share))
        packing._pack_left_out_jobs(deadline)
        self.offer(packing.plan)

    def spend_slack(self, deadline: Deadline) -> None:
        """Save travel, as long as the longest day stays within the problem's slack of the mean."""
        problem = self.problem
        mean = self._annealer.mean_day(self.plan)
        for fraction, share in self._params.slack_tries:
            cap = (1 + fraction * problem.slack) * mean
            if cap <= self.rank.longest:
                return
            kinds = [kind._replace(end=min(kind.end, kind.start + cap)) for kind in problem.kinds]
            capped = self._search_on(
                replace(
                    problem, kinds=kinds, goal=RoutingGoal.LEAST_TRAVEL, most_teams=len(self.plan)
                )
            )
            capped._improve_once(self._steps, deadline.share(share))
            rank = self._annealer.rank(capped.plan)
            if rank is None or (rank.lost, rank.teams) != (self.rank.lost, self.rank.teams):
                continue
            mean = self._annealer.mean_day(capped.plan)
            if rank.longest <= (1 + problem.slack) * mean:
                # Its longest day is worse, so `offer` would refuse it.
                self.plan, self.rank = capped.plan, rank
                return

    def _search_on(self, problem: Problem) -> Search:
        """Start a search on a variant of the problem, from the incumbent."""
        return Search(problem, self._seed, self._cores, start=self.plan, params=self._params)

    def _pack_left_out_jobs(self, deadline: Deadline) -> None:
        """Seek a plan that serves every job, if no more than half a route's jobs are left out."""
        problem = self.problem
        left_out = problem.size - len(served_jobs(self.plan))
        if 0 < left_out <= problem.size / max(len(self.plan), 1) / 2:
            self._pack(self.plan, problem.most_teams, deadline)

    def _reduce_fleet(self, deadline: Deadline, least_teams: int) -> None:
        """Dissolve the route with fewest jobs and work them into the others, until that fails."""
        while len(self.plan) > max(least_teams, 1) and not self.rank.lost:
            others = sorted(self.plan, key=lambda route: len(route.jobs))[1:]
            if not self._pack(others, len(others), deadline):
                return

    def _pack(self, start: Plan, most_teams: int, deadline: Deadline) -> bool:
        """Try ever longer to serve every job with so many teams, and say whether that was done."""
        params = self._params
        steps = params.packing_steps_a_job * self.problem.size + params.packing_base_steps
        while steps < self._steps and not deadline.passed:
            self._run_round(start, most_teams, steps=steps, deadline=deadline, until_complete=True)
            if not self.rank.lost and len(self.plan) <= most_teams:
                return True
            steps *= params.packing_growth
        return False

    def _improve_once(self, steps: int, deadline: Deadline) -> bool:
        """Run a round from the incumbent, and say whether it found a better plan."""
        is_capped = self.problem.goal == RoutingGoal.FEWEST_TEAMS and not self.rank.lost
        most_teams = len(self.plan) if is_capped else self.problem.most_teams
        return self._run_round(
            self.plan, most_teams, steps=steps, deadline=deadline, until_complete=False
        )

    def _run_round(
        self, start: Plan, most_teams: int, *, steps: int, deadline: Deadline, until_complete: bool
    ) -> bool:
        """Search from `start` on every core, and say whether the incumbent improved.

        Every second search is PyVRP's, where it can express the problem. One core runs two in turn.
        """
        problem = self.problem
        searches = max(self._cores, 2)
        self._rounds += 1

        def search(number: int) -> Plan | None:
            rng = np.random.default_rng((self._seed, self._rounds, number))
            own_deadline = deadline.share(1 / (searches - number)) if self._cores == 1 else deadline
            if number % 2 and start and can_express(problem) and not own_deadline.passed:
                return iterated_local_search(
                    problem,
                    start,
                    most_teams=most_teams,
                    seed=int(rng.integers(2**31)),
                    iterations=steps // self._params.steps_an_iteration,
                    deadline=own_deadline,
                    until_complete=until_complete,
                )
            return self._annealer.anneal(
                start,
                rng,
                most_teams=most_teams,
                steps=steps,
                deadline=own_deadline,
                until_complete=until_complete,
            )

        plans = list(on_all_cores(search, range(searches), self._cores))
        improvements = [self.offer(plan) for plan in plans if plan is not None]
        return any(improvements)
