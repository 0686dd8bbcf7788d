"""The main search: a small population of plans, crossed and annealed, and last recombined.

Its work is measured in the annealer's steps, so the answer depends on the clock only if time runs
out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....requests.routing import RoutingGoal
from ...core.effort import Effort
from ...core.machine import on_all_cores
from ...core.run import Deadline, Run
from ..problem import Plan, Rank
from .annealing.annealer import Cooling
from .crossover import cross, difference
from .iterated import can_express
from .partitioning import recombine
from .pool import Pool
from .search import Search

_Found = tuple[Plan, Pool]
_Task = Callable[[], "_Found | None"]


@dataclass(frozen=True)
class EvolutionParams:
    """The tuning of the main search. Shares are of its steps, and of its time."""

    # All its steps are `base_steps`, and `steps_a_pair` times the square of the number of jobs.
    base_steps: int = 20_000
    steps_a_pair: int = 600
    # There is a founder for every so many steps a pair that time allows, within these limits.
    founder_steps_a_pair: float = 7
    least_founders: int = 2
    most_founders: int = 14
    children_a_founder: int = 6

    founders_share: float = 0.3
    # With the fewest founders, one long cooling does more than many children.
    few_founders_share: float = 0.6
    last_share: float = 0.1
    # The fractions of the cooling at which a child starts, and the best plan at the end.
    child_cooled: float = 0.5
    last_cooled: float = 0.7
    # Every second run may overload teams if routes have so many jobs, or if the fleet is tight.
    long_route: float = 9
    # With a tight fleet, one run in so many is PyVRP's, from the incumbent.
    runs_a_pyvrp_run: int = 4
    # A child competes only with a plan that differs by less than this, which shrinks to zero.
    least_difference: float = 0.12
    # Of the pool, the routes that go on to the integer program.
    most_columns: int = 1500


DEFAULT_EVOLUTION = EvolutionParams()


class Evolution:
    """Improves a search's incumbent. `is_settled` says whether that is known to be good enough."""

    def __init__(
        self,
        search: Search,
        is_settled: Callable[[], bool] = lambda: False,
        params: EvolutionParams = DEFAULT_EVOLUTION,
    ) -> None:
        self._search = search
        self._is_settled = is_settled
        self._params = params
        self._steps = params.base_steps + params.steps_a_pair * search.problem.size**2
        self._population: list[tuple[Rank, Plan]] = []
        self._runs = 0

    def run(self, deadline: Deadline, beside: Callable[[], None] | None = None) -> None:
        """Search until the steps or the time run out. `beside` takes one core at the start."""
        search, params = self._search, self._params
        pairs = search.problem.size**2
        cores = search.cores
        affordable = min(self._steps, search.annealer.steps_a_second * deadline.left * cores)
        wanted = 2 * round(affordable / pairs / params.founder_steps_a_pair / 2)
        founders = min(max(wanted, params.least_founders), params.most_founders)
        share = params.founders_share
        if founders == params.least_founders:
            share = params.few_founders_share
        last_seconds = params.last_share * deadline.left

        seconds = share * deadline.left * min(cores, founders) / founders
        steps = int(share * self._steps / founders)
        # With a core each, the founder that waits for `beside` must not keep the others idle.
        own = deadline.share(share) if founders <= cores else deadline
        starts = [self._fresh_start(number) for number in range(founders)]
        tasks = [
            self._annealing(start or search.plan, steps, seconds, own, cooled=0.0)
            for start in starts
        ]
        ranks = self._run_all([beside, *tasks])[-founders:]
        agreeing = sum(rank == search.rank for start, rank in zip(starts, ranks) if start)
        if 2 * agreeing > max(founders, 2 * params.least_founders):
            # Most runs have come to the same plan on their own.
            return
        children = params.children_a_founder * founders
        steps = int((1 - share - params.last_share) * self._steps / children)
        self._breed(founders, children, steps, Deadline.after(deadline.left - last_seconds))
        if not self._is_settled():
            self._finish(deadline)

    def _fresh_start(self, number: int) -> Plan:
        """Build a plan by insertion. Give none if the incumbent leads it in more than travel."""
        search = self._search
        start = search.annealer.first_plan(search.seed + number + 1)
        rank = search.annealer.rank(start)
        return [] if rank is None or rank[:-1] > search.rank[:-1] else start

    def _breed(self, founders: int, children: int, steps: int, deadline: Deadline) -> None:
        """Cross plans and anneal their children, while the population shrinks to its best two."""
        search, params = self._search, self._params
        at_once = max(search.cores, 2)
        rng = np.random.default_rng((search.seed, founders))
        for born in range(0, children, at_once):
            if deadline.passed or self._is_settled():
                return
            to_come = 1 - born / children
            del self._population[max(round(founders * to_come), 2) :]
            seconds = deadline.left * search.cores / max(children - born, at_once)
            starts = [self._child(rng) for _ in range(at_once)]
            tasks = [
                self._annealing(start, steps, seconds, deadline, cooled=params.child_cooled)
                for start in starts
            ]
            self._run_all(tasks, least_difference=params.least_difference * to_come)

    def _child(self, rng: np.random.Generator) -> Plan:
        search = self._search
        if len(self._population) < 2:
            return search.plan
        donor, host = (self._population[at][1] for at in rng.permutation(len(self._population))[:2])
        child = cross(search.problem, donor, host, search.fleet, rng)
        return search.plan if search.annealer.rank(child) is None else child

    def _finish(self, deadline: Deadline) -> None:
        """Recombine the routes seen on one core, and anneal the incumbent gently on the rest."""
        search, params = self._search, self._params
        problem = search.problem
        effort = Effort(Run(), deadline.share(1 / 2 if search.cores == 1 else 1), 0.0, search.seed)
        recombined = partial(
            recombine,
            problem,
            search.plan,
            search.pool,
            fleet=search.fleet,
            most_columns=params.most_columns,
            effort=effort,
        )
        can_recombine = not search.rank.lost and problem.goal != RoutingGoal.EVEN_DAYS
        steps = int(params.last_share * self._steps / 2)
        tasks = [
            self._annealing(search.plan, steps, deadline.left, deadline, cooled=params.last_cooled)
            for _ in range(max(search.cores, 2) - can_recombine)
        ]
        first = (lambda: (recombined(), Pool.of(problem, []))) if can_recombine else None
        self._run_all([first, *tasks])

    def _annealing(
        self, start: Plan, steps: int, seconds: float, deadline: Deadline, *, cooled: float
    ) -> _Task:
        """Make a task whose `seconds` count from when it gets a core."""
        search = self._search
        incumbent = search.plan
        self._runs += 1
        rng = np.random.default_rng((search.seed, 0, self._runs))
        visits = sum(len(route.stops) for route in search.plan)
        has_long_routes = visits >= self._params.long_route * len(search.plan)
        # With no team to spare, few changes keep every rule, and passing through bad plans pays.
        is_tight = len(search.plan) >= search.fleet.routes and not search.rank.lost
        with_pyvrp = is_tight and self._runs % self._params.runs_a_pyvrp_run == 1
        cooling = partial(
            Cooling,
            fleet=search.fleet,
            steps=steps,
            cooled=cooled,
            can_serve_all=not search.rank.lost,
            may_overload=(has_long_routes or is_tight) and self._runs % 2 == 0,
        )

        def anneal() -> _Found | None:
            if deadline.passed:
                return None
            own = Deadline.after(min(seconds, deadline.left))
            begun = incumbent if with_pyvrp and can_express(search.problem) else start
            return search.run_from(begun, rng, cooling(deadline=own), with_pyvrp=with_pyvrp)

        return anneal

    def _run_all(
        self, tasks: Sequence[_Task | None], least_difference: float = 0.0
    ) -> list[Rank | None]:
        """Run tasks on every core, take in their plans, and give the ranks of those."""
        search = self._search
        ranks = []
        for found in list(on_all_cores(lambda task: task(), filter(None, tasks), search.cores)):
            rank = found and search.take(*found)
            ranks.append(rank)
            if found and rank:
                self._admit(rank, found[0], least_difference)
        return ranks

    def _admit(self, rank: Rank, plan: Plan, least_difference: float) -> None:
        """Add a plan to the population, or let it take the place of a worse one that is like it."""
        population = self._population
        differences = [difference(plan, other) for _, other in population]
        if differences and min(differences) <= least_difference:
            nearest = differences.index(min(differences))
            population[nearest] = min(population[nearest], (rank, plan))
        else:
            population.append((rank, plan))
        population.sort()
