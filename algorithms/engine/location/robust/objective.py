"""What the p-median over scenarios minimises."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....requests.sites import Criterion
from ...core.arrays import FloatGrid, Floats, Ints
from ..problem import Problem


@dataclass(frozen=True)
class RobustObjective:
    """The largest, or the sum, of a term for each scenario: `scale` * average cost - `offset`."""

    scale: Floats
    offset: Floats
    is_sum: bool

    @classmethod
    def of(cls, criterion: Criterion, importance: Floats, best: Floats) -> RobustObjective:
        """State a criterion, given each scenario's importance and its `best` average cost."""
        if criterion is Criterion.EXPECTED:
            return cls(importance / importance.sum(), np.zeros_like(best), is_sum=True)
        if criterion is Criterion.WORST_AVERAGE:
            return cls(importance, np.zeros_like(best), is_sum=False)
        scale = importance / best if criterion is Criterion.WORST_RELATIVE_REGRET else importance
        return cls(scale, scale * best, is_sum=False)

    def value(self, averages: FloatGrid) -> FloatGrid:
        """Evaluate the objective for average costs whose last axis is the scenario."""
        terms = averages * self.scale - self.offset
        return np.asarray(terms.sum(axis=-1) if self.is_sum else terms.max(axis=-1))

    def true_value(self, scenarios: list[Problem], sites: Ints) -> float:
        """Evaluate a plan on all the costs, and not on shortlists of them."""
        return float(self.value(average_costs(scenarios, sites)))


def average_costs(scenarios: list[Problem], sites: Ints) -> Floats:
    """Give a plan's average cost in each scenario, infinite where it leaves out any weight.

    Each scenario's weights must add up to one.
    """
    scores = [each.score(sites) for each in scenarios]
    return np.array([np.inf if left_out else total for left_out, total in scores])
