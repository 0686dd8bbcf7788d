"""Multi-start annealing on all cores, with a large neighbourhood search round the incumbent.

In each round every core makes one run. It anneals either the whole map or a few neighbouring
districts, and starts either from the incumbent or from a random plan.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.machine import core_count, on_all_cores
from ...core.run import Deadline
from ..problem import Band, Measure, Problem, Rank
from .annealing import anneal
from .coarsening import is_large
from .starts import random_plan

# Values that differ by less than this share are a tie.
_TIE = 1e-12


@dataclass(frozen=True)
class SearchParams:
    """The search's settings. Each chance is drawn anew for every run."""

    least_runs_a_round: int = 2
    # A run has the least sweeps times a power of two, and one over a neighbourhood has more.
    least_sweeps: int = 400
    most_sweeps_factor: int = 256
    neighbourhood_sweeps_factor: int = 2

    # One round in this many anneals the whole map. In the others a run may take a neighbourhood.
    whole_map_period: int = 4
    neighbourhood_chance: float = 0.8
    # On a large map with more districts than this, a feasible plan is only ever redrawn in part.
    most_districts_redrawn_whole: int = 8
    most_neighbourhood_districts: int = 6
    # The chance that a neighbourhood is grown from the worst district, and not from any.
    worst_district_chance: float = 0.7
    worst_district_chance_in_tie_break: float = 0.3

    # The chance of starting from a random plan, and that such a plan grows from today's districts.
    restart_chance: float = 0.7
    neighbourhood_restart_chance: float = 0.5
    from_home_chance: float = 0.2
    from_home_chance_with_cap: float = 0.8

    # The largest workload that is aimed at lies this share of the way from the bound to the
    # incumbent's. Until there is an incumbent, the gap is taken to be `first_gap` of the bound.
    target_share: float = 0.5
    first_gap: float = 0.002
    # The share by which the tie-breaker must fall to count as progress.
    least_tie_break_gain: float = 1e-6


_PARAMS = SearchParams()


class _Result(NamedTuple):
    """What a run found: a whole plan, and the districts that it redrew, or None for all."""

    plan: Ints
    districts: Ints | None


class Search:
    """The incumbent `plan` with its `rank`, and a lower `bound` on the measure.

    The incumbent violates limits until a plan that keeps them is found.
    """

    def __init__(self, problem: Problem, seed: int, bound: float) -> None:
        self.problem = problem
        self.bound = bound
        self.plan: Ints | None = None
        self.rank = Rank(math.inf, math.inf, math.inf)
        self._tie_breaker = math.inf
        self._seed = seed
        self._rounds = 0
        # The most that the measure may be. It is finite only while ties are broken.
        self._cap = math.inf

    def offer(self, plan: Ints) -> bool:
        """Make a plan the incumbent if it is no worse, and say whether that is progress."""
        rank = self.problem.rank(plan)
        tie_breaker = self.problem.tie_breaker(plan)
        if math.isclose(rank.value, self.rank.value, rel_tol=_TIE):
            rank = rank._replace(value=self.rank.value)
        if (rank, tie_breaker) > (self.rank, self._tie_breaker):
            return False
        wins_tie = tie_breaker < self._tie_breaker * (1 - _PARAMS.least_tie_break_gain)
        is_progress = rank < self.rank or (self._is_breaking_ties and wins_tie)
        self.plan = plan
        self.rank = rank
        self._tie_breaker = tie_breaker
        return is_progress

    def is_settled(self, gap: float) -> bool:
        """Say whether the incumbent is within a share `gap` of the bound, or no plan can exist."""
        if self.rank.is_feasible:
            return self.rank.value - self.bound <= max(gap, _TIE) * self.rank.value
        return self.bound == math.inf

    def improve(self, effort: Effort, patience: float = math.inf) -> None:
        """Search until settled, out of time, or `patience` rounds in a row have brought nothing."""
        idle = 0
        while idle < patience and not (self.rank.is_feasible and self.is_settled(effort.gap)):
            idle = 0 if self._run_round(effort.deadline) else idle + 1
            if self.rank.is_feasible:
                effort.show(self.rank.value, self.bound)
            if effort.deadline.passed:
                return

    def refine(self, plan: Ints, effort: Effort) -> None:
        """Anneal once on each core from a plan that is right in outline."""

        def run(rng: np.random.Generator) -> Ints:
            sweeps = _PARAMS.least_sweeps
            return anneal(self.problem, plan, rng, sweeps=sweeps, deadline=effort.deadline)

        for found in on_all_cores(run, self._begin_round()):
            self.offer(found)

    def break_ties(self, effort: Effort, patience: int) -> None:
        """Lower the tie-breaker among plans as good as the incumbent, until progress stops."""
        idle = 0
        while idle < patience and not effort.deadline.passed:
            self._cap = self.rank.value * (1 + _TIE)
            idle = 0 if self._run_round(effort.deadline) else idle + 1
        self._cap = math.inf

    @property
    def _is_breaking_ties(self) -> bool:
        return self._cap < math.inf

    def _begin_round(self) -> list[np.random.Generator]:
        """Count a new round, and make a random generator for each of its runs."""
        self._rounds += 1
        runs = range(max(core_count(), _PARAMS.least_runs_a_round))
        return [np.random.default_rng((self._seed, self._rounds, run)) for run in runs]

    def _run_round(self, deadline: Deadline) -> bool:
        """Make a run on each core, offer the results, and say whether any was progress."""
        results = list(on_all_cores(lambda rng: self._run(rng, deadline), self._begin_round()))
        before = self.plan
        is_progress = False
        for plan, districts in filter(None, results):
            if districts is not None and self.plan is not None and before is not None:
                region = np.isin(before, districts)
                # Work on separate parts of the map adds up.
                if np.array_equal(np.isin(self.plan, districts), region):
                    plan = np.where(region, plan, self.plan)
            is_progress |= self.offer(plan)
        return is_progress

    def _run(self, rng: np.random.Generator, deadline: Deadline) -> _Result | None:
        """Anneal a neighbourhood or the whole map. None if there is no plan to start from."""
        plan = self.plan
        if self._draws_neighbourhood(rng) and plan is not None and self.problem.count > 2:
            return self._redraw_neighbourhood(plan, rng, deadline)
        problem = self._target_problem()
        if plan is None or self._draws_restart(rng, _PARAMS.restart_chance):
            fresh = _random_start(problem, rng)
            plan = plan if fresh is None else fresh
        if plan is None:
            return None
        found = anneal(problem, plan, rng, sweeps=self._sweeps(), deadline=deadline, cap=self._cap)
        return _Result(found, None)

    def _redraw_neighbourhood(
        self, plan: Ints, rng: np.random.Generator, deadline: Deadline
    ) -> _Result:
        districts = self._choose_neighbourhood(plan, rng)
        part, units, start = self._target_problem().subproblem(plan, districts)
        cap = self._cap
        if self._is_breaking_ties and part.measure is not Measure.BOX:
            # The measure is a sum, so this part of it must not grow.
            cap = part.value(start) * (1 + _TIE)
        if self._draws_restart(rng, _PARAMS.neighbourhood_restart_chance):
            fresh = _random_start(part, rng)
            start = start if fresh is None else fresh
        sweeps = _PARAMS.neighbourhood_sweeps_factor * self._sweeps()
        found = anneal(part, start, rng, sweeps=sweeps, deadline=deadline, cap=cap)
        redrawn = plan.copy()
        redrawn[units] = districts[found]
        return _Result(redrawn, districts)

    def _sweeps(self) -> int:
        """Give this round's sweeps: the least, times 1, 2, 1, 4, 1, 2, 1, 8 and so on."""
        factor = self._rounds & -self._rounds
        return _PARAMS.least_sweeps * min(factor, _PARAMS.most_sweeps_factor)

    def _draws_neighbourhood(self, rng: np.random.Generator) -> bool:
        has_many_districts = self.problem.count > _PARAMS.most_districts_redrawn_whole
        # On a large map a run over the whole takes the time of dozens over a part, and gains less.
        if is_large(self.problem) and has_many_districts and self.rank.is_feasible:
            return True
        is_whole_map_round = self._rounds % _PARAMS.whole_map_period == 0
        return not is_whole_map_round and rng.random() < _PARAMS.neighbourhood_chance

    def _draws_restart(self, rng: np.random.Generator, chance: float) -> bool:
        return not self._is_breaking_ties and rng.random() < chance

    def _target_problem(self) -> Problem:
        """Give the problem to anneal. Balance is sought as a band that the incumbent violates."""
        if self.problem.measure is not Measure.BALANCE:
            return self.problem
        if self.rank.is_feasible:
            gap = self.rank.value - self.bound
        else:
            gap = _PARAMS.first_gap * self.bound
        return replace(self.problem, band=Band(0.0, self.bound + _PARAMS.target_share * gap))

    def _choose_neighbourhood(self, plan: Ints, rng: np.random.Generator) -> Ints:
        """Choose a few districts that hang together, but never all."""
        problem = self.problem
        chosen = [self._choose_district(plan, rng)]
        pairs = plan[problem.edges[problem.is_cut(plan)]]
        most = min(problem.count - 1, _PARAMS.most_neighbourhood_districts)
        for _ in range(rng.integers(1, most)):
            is_chosen = np.isin(pairs, chosen)
            beside = pairs[is_chosen[:, ::-1] & ~is_chosen]
            if len(beside):
                chosen.append(int(rng.choice(beside)))
        return np.array(chosen)

    def _choose_district(self, plan: Ints, rng: np.random.Generator) -> int:
        """Choose the district that decides the plan's rank, or sometimes any."""
        problem = self.problem
        any_district = int(rng.integers(problem.count))
        chance = _PARAMS.worst_district_chance
        if self._is_breaking_ties:
            chance = _PARAMS.worst_district_chance_in_tie_break
        if rng.random() >= chance:
            return any_district
        if self.rank.band_violation or self._is_breaking_ties:
            return int(np.abs(problem.totals(plan) - problem.mean).argmax())
        if problem.measure is Measure.BALANCE:
            return int(problem.totals(plan).argmax())
        if problem.measure is Measure.BOX:
            return int(problem.box_sizes(plan).argmax())
        return any_district


def _random_start(problem: Problem, rng: np.random.Generator) -> Ints | None:
    is_capped = problem.most_moved < math.inf
    chance = _PARAMS.from_home_chance_with_cap if is_capped else _PARAMS.from_home_chance
    from_home = bool((problem.homes >= 0).any()) and rng.random() < chance
    return random_plan(problem, rng, from_home=from_home)
