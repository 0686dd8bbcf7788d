"""Rounds of annealing on all cores: fresh plans, and the best one redrawn in whole or in part."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.machine import core_count, on_all_cores
from ...core.run import Deadline
from ..problem import BALANCE, BOX, Band, Problem, Rank
from .annealing import anneal
from .coarsening import is_worth_coarsening
from .starts import random_plan

_LEAST_SWEEPS = 400
_NOTHING = Rank(math.inf, math.inf, math.inf)
# A plan, and the districts that were redrawn to make it, or None for all.
_Attempt = tuple[Ints, "Ints | None"]


class Search:
    """Holds the best plan so far, which breaks limits until one that keeps them is found."""

    def __init__(self, problem: Problem, seed: int, bound: float) -> None:
        self.problem, self.bound = problem, bound
        self.plan: Ints | None = None
        self.rank = _NOTHING
        self._seed, self._rounds, self._cap = seed, 0, math.inf
        self._untidiness = math.inf

    def offer(self, plan: Ints) -> bool:
        """Keep a plan that is no worse. Says whether it is better."""
        rank, untidiness = self.problem.rank(plan), self.problem.untidiness(plan)
        if math.isclose(rank.value, self.rank.value, rel_tol=1e-12):
            rank = rank._replace(value=self.rank.value)
        if (rank, untidiness) > (self.rank, self._untidiness):
            return False
        is_tidier = self._cap < math.inf and untidiness < self._untidiness * (1 - 1e-6)
        is_better = rank < self.rank or is_tidier
        self.plan, self.rank, self._untidiness = plan, rank, untidiness
        return is_better

    def is_settled(self, gap: float) -> bool:
        """Whether the plan is within `gap` of the bound, or the bound shows that none exists."""
        if self.rank.is_feasible:
            return self.rank.value - self.bound <= max(gap, 1e-12) * self.rank.value
        return self.bound == math.inf

    def improve(self, effort: Effort, patience: float = math.inf) -> None:
        """Search until settled, out of time, or `patience` rounds have brought nothing."""
        idle = 0
        while idle < patience and not (self.rank.is_feasible and self.is_settled(effort.gap)):
            idle = 0 if self._round(effort.deadline) else idle + 1
            if self.rank.is_feasible:
                effort.show(self.rank.value, self.bound)
            if effort.deadline.passed:
                return

    def refine(self, plan: Ints, effort: Effort) -> None:
        """Anneal from a plan that is right in outline."""

        def attempt(task: tuple[int, int, int]) -> Ints:
            rng = np.random.default_rng(task)
            return anneal(self.problem, plan, rng, _LEAST_SWEEPS, effort.deadline)

        for found in on_all_cores(attempt, self._next_tasks()):
            self.offer(found)

    def polish(self, effort: Effort, patience: int) -> None:
        """Look for the tidiest plan that is as good."""
        idle = 0
        while idle < patience and not effort.deadline.passed:
            self._cap = self.rank.value * (1 + 1e-12)
            idle = 0 if self._round(effort.deadline) else idle + 1
        self._cap = math.inf

    def _next_tasks(self) -> list[tuple[int, int, int]]:
        """A seed for each core."""
        self._rounds += 1
        return [(self._seed, self._rounds, task) for task in range(max(core_count(), 2))]

    def _round(self, deadline: Deadline) -> bool:
        tasks = self._next_tasks()
        attempts = list(on_all_cores(lambda task: self._attempt(task, deadline), tasks))
        before, is_better = self.plan, False
        for plan, districts in filter(None, attempts):
            if districts is not None and self.plan is not None and before is not None:
                region = np.isin(before, districts)
                # Work on separate parts of the map adds up.
                if np.array_equal(np.isin(self.plan, districts), region):
                    plan = np.where(region, plan, self.plan)
            is_better |= self.offer(plan)
        return is_better

    def _attempt(self, task: tuple[int, int, int], deadline: Deadline) -> _Attempt | None:
        rng = np.random.default_rng(task)
        problem, plan = self._steered(), self.plan
        # Every second run is short, every fourth twice as long, and so on.
        sweeps = _LEAST_SWEEPS * min(self._rounds & -self._rounds, 256)
        is_polishing = self._cap < math.inf
        # On a large map a run over the whole takes the time of dozens over a part, and gains less.
        is_in_part = is_worth_coarsening(problem) and problem.count > 8 and self.rank.is_feasible
        is_in_part = is_in_part or (self._rounds % 4 > 0 and rng.random() < 0.8)
        if plan is not None and problem.count > 2 and is_in_part:
            districts = self._neighbourhood(plan, rng)
            part, units, start = problem.part(plan, districts)
            cap = part.value(start) * (1 + 1e-12) if is_polishing else math.inf
            if problem.measure == BOX:
                cap = self._cap
            if not is_polishing and rng.random() < 0.5:
                start = _fresh(part, rng, start)
            redrawn = plan.copy()
            redrawn[units] = districts[anneal(part, start, rng, 2 * sweeps, deadline, cap=cap)]
            return redrawn, districts
        if plan is None or (not is_polishing and rng.random() < 0.7):
            fresh = random_plan(problem, rng, from_home=_starts_at_home(problem, rng))
            plan = plan if fresh is None else fresh
        if plan is None:
            return None
        return anneal(problem, plan, rng, sweeps, deadline, cap=self._cap), None

    def _steered(self) -> Problem:
        """The first stage is a search for a band whose top is a little under the best so far."""
        if self.problem.measure != BALANCE:
            return self.problem
        room = self.rank.value - self.bound if self.rank.is_feasible else 0.002 * self.bound
        return replace(self.problem, band=Band(0.0, self.bound + 0.5 * room))

    def _neighbourhood(self, plan: Ints, rng: np.random.Generator) -> Ints:
        """A few districts that hang together, usually round the one that decides the rank."""
        problem = self.problem
        chosen = [int(rng.integers(problem.count))]
        if rng.random() < (0.7 if self._cap == math.inf else 0.3):
            if self.rank.excess or self._cap < math.inf:
                chosen = [int(np.abs(problem.totals(plan) - problem.mean).argmax())]
            elif problem.measure == BALANCE:
                chosen = [int(problem.totals(plan).argmax())]
            elif problem.measure == BOX:
                chosen = [int(problem.box_sizes(plan).argmax())]
        pairs = plan[problem.edges[problem.is_cut(plan)]]
        for _ in range(rng.integers(1, min(problem.count - 1, 6))):
            is_chosen = np.isin(pairs, chosen)
            beside = pairs[is_chosen[:, ::-1] & ~is_chosen]
            if len(beside):
                chosen.append(int(rng.choice(beside)))
        return np.array(chosen)


def _starts_at_home(problem: Problem, rng: np.random.Generator) -> bool:
    chance = 0.8 if problem.most_moved < math.inf else 0.2
    return bool((problem.homes >= 0).any()) and rng.random() < chance


def _fresh(problem: Problem, rng: np.random.Generator, otherwise: Ints) -> Ints:
    plan = random_plan(problem, rng, from_home=_starts_at_home(problem, rng))
    return otherwise if plan is None else plan
