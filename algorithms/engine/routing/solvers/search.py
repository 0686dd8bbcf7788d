"""The incumbent plan, and the first stages of the heuristic: serving every job with few teams.

These run two searches side by side from the incumbent. One is simulated annealing (`annealing`),
and the other PyVRP's iterated local search (`iterated`) where that can express the problem.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....requests.routing import RoutingGoal
from ...core.machine import on_all_cores
from ...core.run import Deadline
from ..problem import Fleet, Plan, Problem, Rank, busiest_day, served_jobs
from .annealing.annealer import Annealer, Cooling
from .crossover import without_broken_patterns
from .iterated import can_express, iterated_local_search
from .pool import Pool


@dataclass(frozen=True)
class SearchParams:
    """The search's tuning. Steps are the annealer's, and shares are of the time then left."""

    # A round takes `base_steps`, and `steps_a_pair` times the square of the number of jobs.
    base_steps: int = 6000
    steps_a_pair: int = 100
    # The first round takes `first_steps`, and so many for each job.
    first_steps: int = 1000
    first_steps_a_job: int = 300
    # One of PyVRP's iterations takes about as long as this many steps.
    steps_an_iteration: int = 50

    # The first try at serving every job takes these steps, and each later try some times more.
    packing_base_steps: int = 200
    packing_steps_a_job: int = 10
    packing_growth: int = 3
    packing_cooled: float = 0.5
    # It is tried if no more jobs are left out than this many routes have.
    packing_routes: float = 1.5

    first_round_share: float = 0.1
    packing_share: float = 0.6
    fleet_reduction_share: float = 0.5

    # The pool keeps so many routes, and takes so many from a run for each route of its plan.
    most_seen: int = 9000
    seen_a_route: int = 8

    # For each try at spending the slack: the fraction of it that is allowed, and the time's share.
    # The mean falls with the travel, so a cap that was too generous is set again from the new
    # mean. A tighter cap seldom lowers the mean further; the last try leaves room in case.
    slack_tries: tuple[tuple[float, float], ...] = ((0.9, 0.45), (1.0, 0.5), (0.6, 1.0))


_PARAMS = SearchParams()


class Search:
    """Holds the incumbent, `plan`, which always keeps every rule, and its `rank`.

    It begins from `start`, or else from a plan made by insertion, and may use `cores` threads.
    """

    def __init__(
        self, problem: Problem, seed: int, cores: int, *, start: Plan | None = None
    ) -> None:
        self.problem = problem
        self.seed = seed
        self.cores = cores
        self.annealer = Annealer(problem)
        self._pool = Pool.of(problem, [])
        self._rounds = 0
        self._steps = _PARAMS.base_steps + _PARAMS.steps_a_pair * problem.size**2
        self.plan: Plan = []
        self.rank = problem.rank([], 0.0, 0.0)
        self.offer(start or self.annealer.first_plan(seed))

    @property
    def pool(self) -> Pool:
        """The routes of the best plans that have been seen."""
        return self._pool.best(_PARAMS.most_seen)

    @property
    def fleet(self) -> Fleet:
        """The most teams that a plan can have and be better than the incumbent, as a rule."""
        problem = self.problem
        if problem.goal == RoutingGoal.FEWEST_TEAMS and not self.rank.lost:
            return Fleet(self.rank.busiest, len(self.plan))
        return Fleet(problem.most_teams, problem.most_routes)

    def offer(self, plan: Plan) -> Rank | None:
        """Make a plan the incumbent if it is better. Give its rank, or None if it is infeasible."""
        rank = self.annealer.rank(plan)
        if rank is not None and rank < self.rank:
            self.plan, self.rank = plan, rank
        return rank

    def take(self, plan: Plan, seen: Pool) -> Rank | None:
        """Offer a run's plan, and add its routes and the best others that it saw to the pool."""
        rank = self.offer(plan)
        if rank is not None and not rank.lost:
            own = Pool.of(self.problem, plan, rank.travel)
            self._pool += own + seen.best(_PARAMS.seen_a_route * len(plan))
        if len(self._pool) > 2 * _PARAMS.most_seen:
            self._pool = self.pool
        return rank

    def run_from(
        self, start: Plan, rng: np.random.Generator, cooling: Cooling, *, with_pyvrp: bool
    ) -> tuple[Plan, Pool] | None:
        """Make one run, by PyVRP if that is asked for and possible. Any thread may call this."""
        problem = self.problem
        if not (with_pyvrp and start and can_express(problem)) or cooling.deadline.passed:
            return self.annealer.anneal(start, rng, cooling)
        plan = iterated_local_search(
            problem,
            start,
            most_teams=cooling.fleet.teams,
            seed=int(rng.integers(2**31)),
            iterations=cooling.steps // _PARAMS.steps_an_iteration,
            deadline=cooling.deadline,
            until_complete=cooling.until_complete,
        )
        return None if plan is None else (plan, Pool.of(problem, []))

    def warm_up(self, deadline: Deadline) -> None:
        """Improve the first plan briefly, and then try to serve the jobs that it leaves out."""
        steps = _PARAMS.first_steps + _PARAMS.first_steps_a_job * self.problem.size
        own = deadline.share(_PARAMS.first_round_share)
        self._run_round(self.plan, Cooling(self.fleet, steps, own), with_pyvrp=False)

        left_out = self.problem.size - len(served_jobs(self.plan))
        if (
            0
            < left_out * len(self.plan)
            <= _PARAMS.packing_routes * self.problem.size * self.problem.days
        ):
            self._pack(self.plan, self.fleet, deadline.share(_PARAMS.packing_share))

    def serve_all(self, deadline: Deadline) -> None:
        """Place jobs that are left out with no regard to evenness, which hinders packing."""
        if self.rank.lost:
            packing = self._search_on(replace(self.problem, goal=RoutingGoal.LEAST_TRAVEL))
            packing.warm_up(deadline)
            self.offer(packing.plan)

    def reduce_fleet(self, deadline: Deadline, least: Fleet) -> None:
        """Dissolve routes and work their jobs into the others, until that fails or meets a bound.

        First the busiest days lose a team each, and then any day does.
        """
        problem = self.problem
        deadline = deadline.share(_PARAMS.fleet_reduction_share)
        own = deadline.share(1 if problem.days == 1 else 1 / 2)
        while self.rank.busiest > max(least.teams, 1) and not self.rank.lost:
            most = self.rank.busiest - 1
            by_day = (
                [each for each in self._by_size() if each.day == day] for day in range(problem.days)
            )
            others = [route for routes in by_day for route in routes[:most]]
            if not self._pack(
                others, Fleet(most, min(most * problem.days, problem.most_routes)), own
            ):
                break
        while problem.days > 1 and len(self.plan) > max(least.routes, 1) and not self.rank.lost:
            others = self._by_size()[:-1]
            if not self._pack(others, Fleet(self.rank.busiest, len(others)), deadline):
                break

    def spend_slack(self, deadline: Deadline) -> None:
        """Save travel, as long as the longest day stays within the problem's slack of the mean."""
        problem = self.problem
        mean = self.annealer.mean_day(self.plan)
        fleet = Fleet(busiest_day(self.plan), len(self.plan))
        for fraction, share in _PARAMS.slack_tries:
            cap = (1 + fraction * problem.slack) * mean
            if cap <= self.rank.longest:
                return
            kinds = [kind._replace(end=min(kind.end, kind.start + cap)) for kind in problem.kinds]
            capped = self._search_on(
                replace(problem, kinds=kinds, goal=RoutingGoal.LEAST_TRAVEL, most_teams=fleet.teams)
            )
            capped._run_round(capped.plan, Cooling(fleet, self._steps, deadline.share(share)))
            rank = self.annealer.rank(capped.plan)
            if rank is None or (rank.lost, rank.teams) != (self.rank.lost, self.rank.teams):
                continue
            mean = self.annealer.mean_day(capped.plan)
            if rank.longest <= (1 + problem.slack) * mean:
                # Its longest day is worse, so `offer` would refuse it.
                self.plan, self.rank = capped.plan, rank
                return

    def _by_size(self) -> Plan:
        return sorted(self.plan, key=lambda route: -len(route.jobs))

    def _search_on(self, problem: Problem) -> Search:
        """Start a search on a variant of the problem, from the incumbent."""
        return Search(problem, self.seed, self.cores, start=self.plan)

    def _pack(self, routes: Plan, fleet: Fleet, deadline: Deadline) -> bool:
        """Try ever longer to serve every job with a fleet, from some routes. Say if it did."""
        start = without_broken_patterns(self.problem, routes)
        if self.annealer.rank(start) is None:
            start = []
        steps = _PARAMS.packing_steps_a_job * self.problem.size + _PARAMS.packing_base_steps
        while steps < self._steps and not deadline.passed:
            cooling = Cooling(
                fleet,
                steps,
                deadline,
                cooled=_PARAMS.packing_cooled,
                can_serve_all=True,
                until_complete=True,
            )
            self._run_round(start, cooling)
            is_within = busiest_day(self.plan) <= fleet.teams and len(self.plan) <= fleet.routes
            if is_within and not self.rank.lost:
                return True
            steps *= _PARAMS.packing_growth
        return False

    def _run_round(self, start: Plan, cooling: Cooling, *, with_pyvrp: bool = True) -> None:
        """Search from `start` on every core. One core runs two searches in turn."""
        searches = max(self.cores, 2)
        self._rounds += 1

        def search(number: int) -> tuple[Plan, Pool] | None:
            rng = np.random.default_rng((self.seed, self._rounds, number))
            own = cooling.deadline.share(1 / (searches - number) if self.cores == 1 else 1)
            is_pyvrps = with_pyvrp and number % 2 == 1
            return self.run_from(start, rng, replace(cooling, deadline=own), with_pyvrp=is_pyvrps)

        for found in list(on_all_cores(search, range(searches), self.cores)):
            if found is not None:
                self.take(*found)
