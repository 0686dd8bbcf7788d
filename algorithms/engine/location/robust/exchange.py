"""The exchange heuristic of Serra and Marianov (1996).

It is a best-improvement local search, whose neighbourhood is every swap of an open site for a
closed one. Each scenario's weights add up to one, so that its total cost is its average.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ..uncapacitated.lists import Model
from ..uncapacitated.shortlists import Shortlists
from ..uncapacitated.swap import SwapSearch
from .objective import RobustObjective


class Exchange:
    """Holds the incumbent, as `sites` and `value`, and searches from any plan for a better one."""

    def __init__(
        self, scenarios: list[Shortlists], objective: RobustObjective, effort: Effort
    ) -> None:
        self.scenarios = scenarios
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = np.inf
        self._objective = objective
        self._deadline = effort.deadline
        self._visited: set[bytes] = set()
        problem = scenarios[0].problem
        models = [Model.single(each.lists, problem.site_costs, problem.count) for each in scenarios]
        self._searches = [SwapSearch(model, effort.deadline, 0) for model in models]

    @property
    def work(self) -> int:
        """Count the work done so far, in the swap search's units."""
        return sum(search.work for search in self._searches)

    def offer(self, sites: Ints) -> None:
        """Make this plan the incumbent if it is better."""
        self._evaluate(sites)

    def polish(self, sites: Ints) -> None:
        """Make the best exchange from this plan until none helps, or a visited plan is met."""
        sites = np.sort(sites)
        value = self._evaluate(sites)
        while len(sites) and sites.tobytes() not in self._visited and not self._deadline.passed:
            self._visited.add(sites.tobytes())
            averages = [search.values_after_swaps(sites) for search in self._searches]
            values = self._objective.value(np.stack(averages, axis=-1))
            entering, leaving_slot = np.unravel_index(values.argmin(), values.shape)
            if not values[entering, leaving_slot] < value:
                return
            sites = np.sort(np.append(np.delete(sites, leaving_slot), entering))
            value = self._evaluate(sites)

    def incumbent_costs(self) -> list[Floats]:
        """Give each point's weighted cost under the incumbent, for each scenario."""
        return self._costs_under(self.sites)

    def widen(self, levels: list[Floats]) -> bool:
        """Lengthen each scenario's lists where these costs reach their end. Tell if any grew."""
        grew = [each.widen(own) for each, own in zip(self.scenarios, levels)]
        return any(grew)

    def widen_for_incumbent(self) -> bool:
        """Lengthen the lists that are too short to show the incumbent's cost. Tell if any grew."""
        return self.widen(self.incumbent_costs())

    def _costs_under(self, sites: Ints) -> list[Floats]:
        return [search.costs_under(sites) for search in self._searches]

    def _evaluate(self, sites: Ints) -> float:
        """Give a plan's value on the shortlists, and keep the plan if it beats the incumbent."""
        averages = np.array([costs.sum() for costs in self._costs_under(sites)])
        value = float(self._objective.value(averages))
        if value < self.value:
            self.sites, self.value = np.sort(sites), value
        return value


def exchange_from(
    scenarios: list[Shortlists], objective: RobustObjective, effort: Effort, starts: list[Ints]
) -> Exchange:
    """Search from the best of `starts`, again and again until the lists show the true value."""
    while True:
        search = Exchange(scenarios, objective, effort)
        for sites in starts:
            search.offer(sites)
        search.polish(search.sites)
        starts = [*starts, search.sites]
        if effort.deadline.passed or not search.widen_for_incumbent():
            return search
