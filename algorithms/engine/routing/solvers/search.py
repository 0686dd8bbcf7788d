"""Rounds of search, in which PyVRP and the annealer work side by side from the best plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...core.effort import Effort
from ...core.machine import on_all_cores
from ...core.run import Deadline
from ..problem import FEWEST_TEAMS, LEAST_TRAVEL, Plan, Problem, served
from .annealing import Annealer
from .iterated import can_express, iterate

# Rounds without progress that end the search.
_PATIENCE = 2
# One of PyVRP's steps takes about as long as this many of the annealer's.
_STEP_RATIO = 25


class Search:
    """Holds the best plan so far, which always keeps every rule. It may use `cores` threads."""

    def __init__(self, problem: Problem, seed: int, cores: int, start: Plan | None = None) -> None:
        self.problem, self._annealer = problem, Annealer(problem)
        self._seed, self._cores, self._rounds = seed, cores, 0
        self._steps = 6000 + 40 * problem.size**2
        self.plan: Plan = []
        self.rank = problem.ranked([], 0.0, 0.0)
        self.offer(start or self._annealer.first_plan(seed))

    def offer(self, plan: Plan | None) -> bool:
        """Keep a plan if it is better, and say whether it was."""
        rank = None if plan is None else self._annealer.rank(plan)
        if plan is None or rank is None or rank >= self.rank:
            return False
        self.plan, self.rank = plan, rank
        return True

    def improve(self, effort: Effort, least_teams: int) -> None:
        """Search until time runs out or rounds bring nothing. No plan has under `least_teams`."""
        is_dropping = self.problem.goal == FEWEST_TEAMS
        self._round(self._steps // 6, effort.deadline.share(0.3 if is_dropping else 0.15))
        self._place_the_rest(effort.deadline.share(0.3))
        if is_dropping:
            self._drop_teams(effort.deadline.share(0.55), least_teams)
        idle = 0
        while idle < _PATIENCE and not effort.deadline.passed:
            idle = 0 if self._round(self._steps, effort.deadline) else idle + 1

    def serve_all(self, deadline: Deadline) -> None:
        """Evenness gets in the way of packing, so jobs that are left out are placed without it."""
        if self.rank.lost:
            plain = replace(self.problem, goal=LEAST_TRAVEL)
            packer = Search(plain, self._seed, self._cores, self.plan)
            packer._round(self._steps // 6, deadline.share(0.2))
            packer._place_the_rest(deadline)
            self.offer(packer.plan)

    def trade_evenness(self, slack: float, deadline: Deadline) -> None:
        """Save travel, as long as the longest day stays within `slack` of the mean."""
        problem, most_teams = self.problem, len(self.plan)
        mean = self._annealer.mean_day(self.plan)
        # The mean falls with the travel, so a cap that was too generous is set again from the new
        # mean. A tighter cap seldom lowers the mean further; the last try leaves room in case.
        for share, left in ((0.9, 0.45), (1.0, 0.5), (0.6, 1.0)):
            cap = (1 + share * slack) * mean
            if cap <= self.rank.longest:
                return
            kinds = [kind._replace(end=min(kind.end, kind.start + cap)) for kind in problem.kinds]
            capped = replace(problem, kinds=kinds, goal=LEAST_TRAVEL, most_teams=most_teams)
            thrifty = Search(capped, self._seed, self._cores, self.plan)
            thrifty._round(self._steps, deadline.share(left))
            rank = self._annealer.rank(thrifty.plan)
            if rank is None or (rank.lost, rank.teams) != (self.rank.lost, self.rank.teams):
                continue
            mean = self._annealer.mean_day(thrifty.plan)
            if rank.longest <= (1 + slack) * mean:
                self.plan, self.rank = thrifty.plan, rank
                return

    def _place_the_rest(self, deadline: Deadline) -> None:
        """Where the teams may be just enough, seek any plan that serves every job."""
        problem = self.problem
        left_out = problem.size - len(served(self.plan))
        if 0 < left_out <= problem.size / max(len(self.plan), 1) / 2:
            self._fit(self.plan, problem.most_teams, deadline)

    def _drop_teams(self, deadline: Deadline, least_teams: int) -> None:
        while len(self.plan) > max(least_teams, 1) and not self.rank.lost:
            others = sorted(self.plan, key=lambda route: len(route.jobs))[1:]
            if not self._fit(others, len(others), deadline):
                return

    def _fit(self, start: Plan, most_teams: int, deadline: Deadline) -> bool:
        """Try ever longer to serve every job with so many teams."""
        steps = 10 * self.problem.size + 200
        while steps < self._steps and not deadline.passed:
            for plan in self._attempts(start, most_teams, steps, deadline, to_fit=True):
                self.offer(plan)
            if not self.rank.lost and len(self.plan) <= most_teams:
                return True
            steps *= 4
        return False

    def _round(self, steps: int, deadline: Deadline) -> bool:
        is_capped = self.problem.goal == FEWEST_TEAMS and not self.rank.lost
        most_teams = len(self.plan) if is_capped else self.problem.most_teams
        found = self._attempts(self.plan, most_teams, steps, deadline, to_fit=False)
        return sum(map(self.offer, found)) > 0

    def _attempts(
        self, start: Plan, most_teams: int, steps: int, deadline: Deadline, *, to_fit: bool
    ) -> Iterable[Plan | None]:
        problem, lanes = self.problem, max(self._cores, 2)
        self._rounds += 1

        def attempt(lane: int) -> Plan | None:
            rng = np.random.default_rng((self._seed, self._rounds, lane))
            own = deadline.share(1 / (lanes - lane)) if self._cores == 1 else deadline
            if lane % 2 and start and can_express(problem) and not own.passed:
                jobs = np.arange(problem.size) if to_fit else served(start)
                seed, turns = int(rng.integers(2**31)), steps // _STEP_RATIO
                return iterate(problem, start, jobs, most_teams, seed, turns, own, to_fit=to_fit)
            return self._annealer.anneal(start, most_teams, rng, steps, own, to_fit=to_fit)

        return list(on_all_cores(attempt, range(lanes), self._cores))
