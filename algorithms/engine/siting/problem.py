"""A siting problem, what the solvers return for it, and the plan that the check makes of that.

Rows of the travel costs are demand points. Columns are called places: every candidate, and then
every existing site. The solvers see only the usable candidates, and number their sites among those.
All costs are in the travel's unit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints, sums
from ..core.grade import Grade
from ..costs.base import Costs
from ..costs.faded import Fading
from ..costs.travel import Travel
from ..location.problem import Problem, Solution

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Loads may pass a capacity by this factor, since their sum is rounded.
CAPACITY_MARGIN = 1 + 1e-9
# What a cost of zero counts as under a power.
_LEAST_COST = 1e-100


@dataclass(frozen=True)
class Capacities:
    """What each place holds, infinite if it has no limit, and what each demand point takes up."""

    of_place: Floats
    loads: Floats


@dataclass(frozen=True)
class Market:
    """Customers split their weight among all open sites, in proportion to each one's pull."""

    # The places of the competitors that can take part.
    competitors: Ints
    # For each place.
    attractions: Floats
    is_power: bool
    rate: float

    def log_pulls(self, costs: FloatGrid, places: Ints, limit: float) -> FloatGrid:
        """Give the logarithm of attraction times decay. Nothing beyond the limit has a pull."""
        is_near = np.isfinite(costs) & (costs <= limit)
        near = np.where(is_near, costs, 1)
        decay = self.rate * (np.log(np.maximum(near, _LEAST_COST)) if self.is_power else near)
        with np.errstate(divide="ignore"):
            return np.where(is_near, np.log(self.attractions[places]) - decay, -np.inf)


@dataclass(frozen=True)
class SitingProblem:
    """Open `count` new sites, or any number if it is None, beside the existing ones."""

    travel: Travel
    candidate_count: int
    # The places of the candidates, and of the existing sites, that can take part.
    usable: Ints
    kept: Ints
    weights: Floats
    count: int | None
    # What each usable candidate costs to open, and what a unit of weight times travel costs.
    site_costs: Floats
    travel_price: float = 1.0
    # No point is served from further than this radius or cut-off.
    limit: float = np.inf
    # Whether the objective is the weight served, and not a cost.
    maximises_coverage: bool = False
    capacities: Capacities | None = None
    # Which of the travel's sets of costs applies.
    travel_scenario: int = 0
    # Which sites the `usable` ones are, in words, if they were picked from many more.
    scope: str = ""
    # How many open sites a point must have within the limit.
    times_covered: int = 1
    # With one of these the objective is the weight that comes, or that is won.
    fading: Fading | None = None
    market: Market | None = None
    # The pairs of usable candidates that may not both open, if there is a least spacing.
    too_near: csr_array | None = None

    @property
    def is_maximised(self) -> bool:
        """Tell whether the objective is a weight, of which more is better."""
        return self.maximises_coverage or self.fading is not None or self.market is not None

    def among(self, sites: Ints) -> SitingProblem:
        """Keep some of the usable candidates, with no least spacing."""
        return replace(
            self, usable=self.usable[sites], site_costs=self.site_costs[sites], too_near=None
        )

    @property
    def costs(self) -> Costs:
        """Give the costs from every demand point to every place."""
        return self.travel.scenarios[self.travel_scenario]

    @property
    def must_serve_all(self) -> bool:
        """Tell whether all demand within reach is to be served, as it need not be with a limit."""
        return not self.is_maximised and self.limit == np.inf

    @cached_property
    def location_problem(self) -> Problem:
        """Restate this for the location solvers: all demand, and the usable candidates."""
        return Problem(
            costs=self.costs.only_columns(self.usable),
            weights=self.weights * self.travel_price,
            current=self.costs.only_columns(self.kept).closest()[1],
            count=self.count,
            site_costs=self.site_costs,
            cutoff=self.limit,
        )

    def sites_in_reach(self, places: Ints) -> Ints:
        """Count, for each point, those of these places that are within the limit."""
        if not len(places):
            return np.zeros(len(self.weights), dtype=np.int64)
        return self.costs.only_columns(places).within(self.limit).counts

    def open_places(self, sites: Ints) -> Ints:
        """List the existing sites and then these new ones, so that ties go to the existing."""
        return np.append(self.kept, self.usable[sites])

    def is_new(self, places: Ints) -> Flags:
        """Tell which of these places are candidates, and not existing sites."""
        return places < self.candidate_count


@dataclass(frozen=True)
class Scenario:
    """One set of weights and costs. `reachable` lists the points with weight that can be served."""

    name: str
    importance: float
    problem: SitingProblem
    reachable: Ints


@dataclass(frozen=True)
class Solved:
    """A solution before its check. `doubt` says why even a closed gap would not prove it best."""

    solution: Solution
    seconds: float
    doubt: str = ""


@dataclass(frozen=True)
class SolvedScenarios:
    """The robust solution, and the solution for each scenario alone."""

    robust: Solved
    alone: list[Solution]
    # The average cost of each solution in `alone` (a row) in each scenario (a column).
    averages: FloatGrid


@dataclass(frozen=True)
class BuildOrder:
    """What each new site gains, in the order that greedy adds them, and the total cost after it."""

    gains: Sequence[float | None]
    totals: list[float] | None = None


@dataclass(frozen=True)
class Allocation:
    """Who is served from where. `site` is each point's index into the open `places`, or -1."""

    places: Ints
    site: Ints
    cost: Floats
    weights: Floats
    loads: Floats
    # Why each unserved point is unserved.
    reasons: dict[int, str]
    travel_scenario: int = 0
    # How many scenarios were pooled into this one.
    copies: int = 1
    # What each open place holds, if there are capacities.
    capacities: Floats | None = None
    # The load of each open place, if a point's is spread over several.
    site_loads: Floats | None = None

    @classmethod
    def pooled(cls, scenarios: list[Allocation]) -> Allocation:
        """Join allocations to the same places into one, whose sums are the means of theirs."""
        shares = np.concatenate([each.weights for each in scenarios]) / len(scenarios)
        return cls(
            places=scenarios[0].places,
            site=np.concatenate([each.site for each in scenarios]),
            cost=np.concatenate([each.cost for each in scenarios]),
            weights=shares,
            loads=shares,
            reasons={},
            copies=len(scenarios),
        )

    @property
    def served(self) -> Flags:
        """Tell which points have a site."""
        return self.site >= 0

    @property
    def served_weight(self) -> float:
        """Add up the weight of the served points."""
        return float(self.weights[self.served].sum())

    @property
    def total(self) -> float:
        """Add up weight times cost over the served points."""
        return float(self.weights[self.served] @ self.cost[self.served])

    @property
    def mean(self) -> float:
        """Give the weighted mean cost of the served points, or NaN if they weigh nothing."""
        return self.total / self.served_weight if self.served_weight else np.nan

    @property
    def largest(self) -> float:
        """Give the largest cost of a served point, or NaN if there is none."""
        return float(self.cost[self.served].max()) if self.served.any() else np.nan

    def by_site(self, values: Floats) -> Floats:
        """Add up, at each open site, the values of the points that it serves."""
        return sums(self.site[self.served], values[self.served], len(self.places))

    def site_points(self) -> Floats:
        """Count the points that each open site serves."""
        return self.by_site(np.ones(len(self.site)))

    def site_means(self) -> Floats:
        """Give each open site's weighted mean cost, or NaN if it serves no weight."""
        weights = self.by_site(self.weights)
        totals = self.by_site(self.weights * np.where(self.served, self.cost, 0))
        return np.divide(totals, weights, out=np.full(len(weights), np.nan), where=weights > 0)

    def site_maxima(self) -> Floats:
        """Give each open site's largest cost, or NaN if it serves no point."""
        largest = np.full(len(self.places), np.nan)
        np.fmax.at(largest, self.site[self.served], self.cost[self.served])
        return largest


@dataclass(frozen=True)
class Plan:
    """A solution after its check. `sites` are the new ones, as the solvers number them."""

    sites: Ints
    allocation: Allocation
    grade: Grade
    # The plan for each number of new sites, if the curve was asked for.
    curve: dict[int, Plan] = field(default_factory=dict)
    # In a market, the weight of each competitor.
    competitor_loads: Floats | None = None


@dataclass(frozen=True)
class CrossTable:
    """Each plan's average cost in each scenario, as in Serra and Marianov's Table 3.

    Rows are each scenario's own plan and then the robust one. Columns are scenarios.
    """

    plans: list[Ints]
    averages: FloatGrid
    # A proven lower bound on each scenario's best average.
    bounds: Floats

    @property
    def best(self) -> Floats:
        """Give each scenario's best known average."""
        return np.asarray(self.averages.min(axis=0))

    @property
    def regrets(self) -> FloatGrid:
        """Give how far each average lies above the best known for its scenario."""
        return self.averages - self.best


@dataclass(frozen=True)
class RobustPlan:
    """A robust solution after its check, with an allocation for each scenario."""

    allocations: list[Allocation]
    grade: Grade
    table: CrossTable

    @property
    def least_served(self) -> Allocation:
        """Pick the allocation that leaves out the most points."""
        return max(self.allocations, key=lambda each: len(each.reasons))
