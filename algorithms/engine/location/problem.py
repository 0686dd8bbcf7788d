"""A siting problem and its solution, as the solvers see them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats, Ints, sums
from ..costs.base import Costs


@dataclass(frozen=True)
class Problem:
    """Open `count` candidates, or any number if it is None, to serve weighted demand points.

    `costs` has a row for each demand point and a column for each candidate. `current` is each
    point's cost to the sites that are open already. No point is served from beyond `cutoff`.
    These three share one unit, such as minutes. `site_costs` are in that unit times weight.
    """

    costs: Costs
    weights: Floats
    current: Floats
    count: int | None
    site_costs: Floats
    cutoff: float = np.inf

    def __post_init__(self) -> None:
        points, candidates = self.costs.shape
        sizes = (len(self.weights), len(self.current), len(self.site_costs))
        if sizes != (points, points, candidates) or not 0 <= (self.count or 0) <= candidates:
            raise ValueError(f"Sizes {sizes} and count {self.count} misfit {self.costs.shape}.")

    @classmethod
    def of(cls, costs: Costs, weights: Floats, count: int | None) -> Problem:
        """Make a problem with no existing sites and no site costs."""
        points, candidates = costs.shape
        return cls(costs, weights, np.full(points, np.inf), count, np.zeros(candidates))

    @property
    def candidate_count(self) -> int:
        """The number of sites to choose from."""
        return self.costs.shape[1]

    def only(self, points: Ints) -> Problem:
        """Restrict the problem to these demand points."""
        return self if len(points) == len(self.weights) else self.take(points)

    def take(self, points: Ints) -> Problem:
        """Make the problem of these demand points, in this order."""
        return replace(
            self,
            costs=self.costs.only_rows(points),
            weights=self.weights[points],
            current=self.current[points],
        )

    def with_sites(self, sites: Ints) -> Problem:
        """Make the problem of these candidates, in this order."""
        return replace(
            self, costs=self.costs.only_columns(sites), site_costs=self.site_costs[sites]
        )

    def merged(self) -> Problem:
        """Make one point of those that share a place. That changes no plan's cost."""
        labels = self.costs.label_places()
        _, first = np.unique(labels, return_index=True)
        if len(first) == len(labels):
            return self
        return replace(self.only(first), weights=sums(labels, self.weights))

    def costs_with(self, sites: Ints) -> Floats:
        """Compute each point's cost once these sites are open, infinite if it is not served."""
        costs = np.minimum(self.current, self.costs.only_columns(sites).closest()[1])
        return np.where(costs <= self.cutoff, costs, np.inf)

    def score(self, sites: Ints) -> tuple[float, float]:
        """Compute the unserved weight, and the weighted cost of the rest plus the site costs."""
        costs = self.costs_with(sites)
        served = np.isfinite(costs)
        total = self.weights[served] @ costs[served] + self.site_costs[sites].sum()
        return float(self.weights[~served].sum()), float(total)


@dataclass(frozen=True)
class Solution:
    """The candidates to open, and a bound on the objective if the method proves one."""

    sites: Ints
    bound: float | None = None
    # The solver's own score, where it has an exact one, for the check to confirm.
    claimed: float | None = None
    # Each demand point's site or -1, from solvers that do not simply use the nearest.
    assignment: Ints | None = None
    # Where the plan leaves demand that some candidate could serve: is it proven to leave the least?
    serves_most: bool = False
    # Each point's Lagrange multiplier in the best bound before branching, if there was one.
    multipliers: Floats | None = None


def fill_up(sites: Ints, count: int, candidates: int) -> Ints:
    """Add the first other candidates until there are `count` sites."""
    return np.append(sites, np.setdiff1d(np.arange(candidates), sites)[: count - len(sites)])
