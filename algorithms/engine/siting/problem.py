"""A siting problem, what the solvers return for it, and the plan that the check makes of that.

Rows of the travel costs are demand points. Columns are called places: every candidate, and then
every existing site. The solvers see only the usable candidates, and number their sites among those.
All costs are in the travel's unit.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints, sums
from ..core.grade import Grade
from ..costs.base import Costs
from ..costs.travel import Travel
from ..location.problem import Problem, Solution

# Loads may pass a capacity by this factor, since their sum is rounded.
CAPACITY_MARGIN = 1 + 1e-9


@dataclass(frozen=True)
class Capacities:
    """What each place holds, infinite if it has no limit, and what each demand point takes up."""

    of_place: Floats
    loads: Floats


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

    @property
    def costs(self) -> Costs:
        """Give the costs from every demand point to every place."""
        return self.travel.scenarios[self.travel_scenario]

    @property
    def must_serve_all(self) -> bool:
        """Tell whether all demand within reach is to be served, as it need not be with a limit."""
        return not self.maximises_coverage and self.limit == np.inf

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

    gains: list[float | None]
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
