"""The p-median over scenarios (Serra and Marianov)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints, offsets
from ...core.effort import Effort
from ..problem import Solution
from ..uncapacitated.branching import Tree
from ..uncapacitated.lists import Lists, Model
from ..uncapacitated.shortlists import Shortlists
from ..uncapacitated.swap import SwapSearch

WORST_AVERAGE, WORST_REGRET, WORST_RELATIVE_REGRET, EXPECTED = range(4)
_RESTARTS = 20
_WORK_SLICE = 50_000_000


@dataclass(frozen=True)
class Criterion:
    """Each scenario's term is `scale` times its average cost, less `offset`."""

    scale: Floats
    offset: Floats
    is_sum: bool

    @classmethod
    def of(cls, kind: int, importance: Floats, best: Floats) -> Criterion:
        """`best` is each scenario's least average cost."""
        if kind == EXPECTED:
            return cls(importance / importance.sum(), 0 * best, is_sum=True)
        scale = importance / best if kind == WORST_RELATIVE_REGRET else importance
        return cls(scale, scale * best * (kind != WORST_AVERAGE), is_sum=False)

    def value(self, averages: FloatGrid) -> FloatGrid:
        """The criterion, for averages whose last axis is the scenario."""
        terms = averages * self.scale - self.offset
        return np.asarray(terms.sum(axis=-1) if self.is_sum else terms.max(axis=-1))


class Exchange:
    """The best plan so far, and the paper's search that exchanges single sites.

    Each scenario's weights add up to one, so that its total is its average.
    """

    def __init__(self, scenarios: list[Shortlists], criterion: Criterion, effort: Effort) -> None:
        self.scenarios, self.criterion, self._deadline = scenarios, criterion, effort.deadline
        problem = scenarios[0].problem
        self._searches = [
            SwapSearch(
                Model.single(each.lists, problem.site_costs, problem.count), effort.deadline, 0
            )
            for each in scenarios
        ]
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = np.inf
        self._tried: set[bytes] = set()

    @property
    def work(self) -> int:
        return sum(search.work for search in self._searches)

    def costs_under(self, sites: Ints) -> list[Floats]:
        return [search.costs_under(sites) for search in self._searches]

    def offer(self, sites: Ints) -> None:
        self._score(sites)

    def polish(self, sites: Ints) -> None:
        """Make the best exchange until none helps."""
        sites = np.sort(sites)
        value = self._score(sites)
        while len(sites) and sites.tobytes() not in self._tried and not self._deadline.passed:
            self._tried.add(sites.tobytes())
            averages = [search.values_after_swaps(sites) for search in self._searches]
            values = self.criterion.value(np.stack(averages, axis=-1))
            new, slot = np.unravel_index(values.argmin(), values.shape)
            if not values[new, slot] < value:
                return
            sites = np.sort(np.append(np.delete(sites, slot), new))
            value = self._score(sites)

    def widen(self, levels: list[Floats]) -> bool:
        """Lengthen the lists of every scenario that needs it."""
        return sum(each.widen(own) for each, own in zip(self.scenarios, levels)) > 0

    def _score(self, sites: Ints) -> float:
        value = float(self.criterion.value(np.array([c.sum() for c in self.costs_under(sites)])))
        if value < self.value:
            self.sites, self.value = np.sort(sites), value
        return value


def true_value(scenarios: list[Shortlists], criterion: Criterion, sites: Ints) -> float:
    """The criterion on true costs: infinite if the sites leave anyone out."""
    scores = [each.problem.score(sites) for each in scenarios]
    return float(criterion.value(np.array([np.inf if lost else total for lost, total in scores])))


def exchange_from(
    scenarios: list[Shortlists], criterion: Criterion, effort: Effort, starts: list[Ints]
) -> Exchange:
    """Exchange from the best of `starts`, on lists long enough to show the true value."""
    while True:
        search = Exchange(scenarios, criterion, effort)
        for sites in starts:
            search.offer(sites)
        search.polish(search.sites)
        starts = [*starts, search.sites]
        if effort.deadline.passed or not search.widen(search.costs_under(search.sites)):
            return search


def search_and_prove(
    scenarios: list[Shortlists], criterion: Criterion, effort: Effort, starts: list[Ints]
) -> Solution:
    """Exchange from many starts, then branch until the plan is proven or time ends."""
    bound, found = -np.inf, list(starts)
    while True:
        search = exchange_from(scenarios, criterion, effort, found)
        _restart(search, effort.share(0.3), starts)
        levels = np.concatenate(
            [c * s for c, s in zip(search.costs_under(search.sites), criterion.scale)]
        )
        model = _stack(scenarios, criterion)
        tree = Tree(model, search, effort, levels)
        widened = False
        while not (tree.is_done or widened or effort.deadline.passed):
            is_root = not tree.nodes
            tree.advance(0 if is_root else _WORK_SLICE)
            effort.show(search.value, tree.bound)
            widened = search.widen(search.costs_under(search.sites))
            if is_root and not (widened or tree.is_done):
                cuts = np.cumsum([len(each.lists.fallback) for each in scenarios])[:-1]
                prices = zip(np.split(tree.root_prices, cuts), criterion.scale)
                widened = search.widen([own / scale * (1 + 1e-12) for own, scale in prices])
        bound = max(bound, tree.bound)
        found.append(search.sites)
        if effort.deadline.passed or not (
            widened or search.widen(search.costs_under(search.sites))
        ):
            break
    sites = min(found[::-1], key=lambda plan: true_value(scenarios, criterion, plan))
    return Solution(sites, bound, serves_most=True)


def by_program(
    scenarios: list[Shortlists], criterion: Criterion, effort: Effort, start: Ints
) -> Solution:
    """The paper's integer program."""
    import pulp

    from ...core.highs import solve_model
    from ..median.textbook import OutOfTimeError, add_assignment, new_model, opened

    model, opens, values = new_model(scenarios, start)
    building, terms = effort.building(), []
    try:
        for number, each in enumerate(scenarios):
            assignment = add_assignment(model, opens, each, start, building, f"x{number}")
            values.update(assignment.start)
            terms.append(
                assignment.cost * float(criterion.scale[number]) - float(criterion.offset[number])
            )
            if len(assignment.unserved):
                model += assignment.unserved <= 0
    except OutOfTimeError:
        effort.run.warn("The time limit came before the integer program was built.")
        return Solution(start, 0.0, serves_most=True)
    if criterion.is_sum:
        model.setObjective(pulp.lpSum(terms))
    else:
        worst = model.add_variable("worst")
        values[worst] = true_value(scenarios, criterion, start)
        for term in terms:
            model += 1000 * (term - worst) <= 0
        model.setObjective(pulp.lpSum([worst]))
    answer = solve_model(model, effort, values)
    return Solution(opened(opens), answer.bound, serves_most=True)


def _restart(search: Exchange, effort: Effort, starts: list[Ints]) -> None:
    """Exchange from each scenario's plan, and from the best with a site or two moved at random."""
    rng, candidates = (
        np.random.default_rng(effort.seed),
        search.scenarios[0].problem.candidate_count,
    )
    for attempt in range(len(starts) + _RESTARTS):
        if effort.deadline.passed or search.work > 40 * _WORK_SLICE:
            return
        closed = rng.permutation(np.setdiff1d(np.arange(candidates), search.sites))
        moved = min(2, len(closed), len(search.sites))
        shaken = np.append(rng.permutation(search.sites)[moved:], closed[:moved])
        search.polish(starts[attempt] if attempt < len(starts) else shaken)


def _stack(scenarios: list[Shortlists], criterion: Criterion) -> Model:
    parts = [
        each.lists._replace(costs=each.lists.costs * scale, fallback=each.lists.fallback * scale)
        for each, scale in zip(scenarios, criterion.scale)
    ]
    problem = scenarios[0].problem
    model = Model.single(Lists.stack(parts), problem.site_costs, problem.count)
    if criterion.is_sum:
        return model
    starts = offsets(np.array([len(part.fallback) for part in parts]))
    return replace(model, group_starts=starts, constants=-criterion.offset)
