"""The p-center: the least radius within which the sites cover every point.

The radius is bisected, each step a set cover (after Minieka, 1970). A few outlying points decide
it, so the covers are of a growing sample of the points (as in Chen and Chen, 2009), and on large
problems only the sample's costs are held.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ....memory import TooLargeError, require_memory
from ....requests.sites import SiteMethod
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.effort import Effort
from ...core.words import count
from ..covering.service import settle_service
from ..covering.set_cover import cheapest_cover
from ..median.solve import solve_median
from ..problem import Problem, Solution, fill_up
from ..uncapacitated.shortlists import Shortlists

# With no more pairs than this, every cost is held.
_SMALL = 4_000_000
_BYTES_A_PAIR = 32.0


@dataclass(frozen=True)
class SolveParams:
    # Shares of the time left: for the radius, for settling who is served, and for the tie-break.
    # Proving the tie-break is often far harder than the radius, and matters less.
    radius_share: float = 0.85
    service_share: float = 0.5
    tie_share: float = 0.05
    # One step's share of the radius's time, and its growth once every radius left has timed out.
    step_share: float = 0.15
    step_share_growth: int = 3
    # The sample grows by a batch: at least this many points, and at least its size divided by this.
    least_batch: int = 10
    batch_divisor: int = 5
    # A batch is chosen from this many times as many points, with costs to fetch or already held.
    pool_if_fetched: int = 2
    pool_if_held: int = 5
    # The same road sums to slightly different costs from its two ends, so a radius is widened by
    # the first share, and radii within the second count as equal.
    radius_slack: float = 1e-11
    radius_tolerance: float = 1e-10
    # The error of a bound from the other solvers.
    bound_tolerance: float = 1e-6
    # The weight of a point that has none, as a share of the lightest other.
    token_weight: float = 1e-7


_PARAMS = SolveParams()


def solve_center(problem: Problem, effort: Effort, *, break_ties: bool) -> tuple[Solution, str]:
    """Minimise the radius and then, with `break_ties`, the total cost.

    The solution's bound is on the radius. The text, if any, says what else is left unproven.
    """
    usable_sites = np.arange(problem.candidate_count if problem.count else 0)
    problem = problem.only(np.flatnonzero(np.isfinite(problem.costs_with(usable_sites))))
    start = np.linspace(0, problem.candidate_count - 1, problem.count or 0).astype(np.int64)
    if not problem.count or not len(problem.weights):
        return Solution(start, float(problem.current.max(initial=0)), serves_most=True), ""
    search = _RadiusSearch(problem, start)
    search.narrow(effort.share(_PARAMS.radius_share))
    doubt = ""
    if search.upper == np.inf:
        # No plan was found that serves everyone, so the radius is of the most who can be served.
        service = settle_service([_weigh_every_point(problem)], effort.share(_PARAMS.service_share))
        if not service.is_only:
            doubt = "not everyone can be served, and the choice of whom is open."
        problem = problem.only(service.served[0])
        search = _RadiusSearch(problem, service.sites)
        search.narrow(effort.share(_PARAMS.radius_share))
    sites = search.sites
    if break_ties:
        within_radius = replace(problem, cutoff=search.upper * (1 + _PARAMS.radius_tolerance))
        sites = _least_total(within_radius, effort.share(_PARAMS.tie_share).quiet(), sites)
    return Solution(sites, min(search.lower, search.upper), serves_most=True), doubt


class _RadiusSearch:
    """The best `sites` so far, their radius `upper`, and a `lower` bound on any plan's radius.

    Every point must have a finite cost to some site.
    """

    def __init__(self, problem: Problem, start: Ints) -> None:
        points, candidates = problem.costs.shape
        self._problem = problem
        self._count = problem.count or 0
        self._grid = problem.costs.grid() if points * candidates <= _SMALL else None
        self._sample: Ints = np.zeros(0, dtype=np.int64)
        self._sample_costs: FloatGrid = np.zeros((0, candidates))
        self.sites = start
        self.lower = float(problem.costs_with(np.arange(candidates)).max())
        self.upper = np.inf
        self._grow_sample(self._offer(start), self.lower)

    def narrow(self, effort: Effort) -> None:
        """Bisect until the bounds meet or time ends. An infinite `lower` means no radius works."""
        gap = max(effort.gap, _PARAMS.radius_tolerance)
        step_share = _PARAMS.step_share
        # A step that runs out of time proves nothing, so the radii above it are tried first.
        timed_out_at = -np.inf
        while self.lower < self.upper * (1 - gap) and not effort.deadline.passed:
            radii = self._radii_from(max(self.lower, np.nextafter(timed_out_at, np.inf)))
            if len(radii):
                radius = float(radii[len(radii) // 2])
                if not self._decide(radius, effort.share(step_share).quiet()):
                    timed_out_at = radius
            else:
                timed_out_at = -np.inf
                step_share = min(_PARAMS.step_share_growth * step_share, 1.0)
            effort.show(self.upper, self.lower)

    def _radii_from(self, least: float) -> Floats:
        """List the radii, from `least` to below `upper`, at which the sample's covering changes."""
        values = np.append(self._sample_costs, self._problem.current[self._sample])
        values = np.append(values, self.lower)
        return np.unique(values[(values >= least) & (values < self.upper)])

    def _decide(self, radius: float, effort: Effort) -> bool:
        """Find a plan within the radius or prove that there is none. False if time ends first."""
        radius *= 1 + _PARAMS.radius_slack
        while self.upper > radius:
            is_uncovered = self._problem.current[self._sample] > radius
            members = csr_array(self._sample_costs[is_uncovered] <= radius, dtype=np.float32)
            unit_costs = np.ones(members.shape[1])
            cover = cheapest_cover(members, unit_costs, effort.exact(), at_most=self._count)
            if cover.sites is not None:
                self._grow_sample(self._offer(self._add_spare_sites(cover.sites)), radius)
            elif cover.bound > self._count + _PARAMS.bound_tolerance:
                # What cannot be done for the sample cannot be done for everyone.
                larger = self._radii_from(np.nextafter(radius, np.inf))
                self.lower = float(larger.min(initial=self.upper))
                return True
            if effort.deadline.passed:
                return self.upper <= radius
        return True

    def _add_spare_sites(self, sites: Ints) -> Ints:
        """Make a cover up to the full count, next to the points that are furthest out."""
        spare = self._count - len(sites)
        if spare:
            furthest = np.argsort(-self._costs_with(sites), kind="stable")[:spare]
            sites = np.union1d(sites, self._costs_of(furthest).argmin(axis=1))
        return fill_up(sites, self._count, self._problem.candidate_count)

    def _offer(self, sites: Ints) -> Floats:
        """Keep these sites if their radius is the least so far, and return each point's cost."""
        costs = self._costs_with(sites)
        if costs.max() < self.upper:
            self.sites, self.upper = sites, float(costs.max())
        return costs

    def _grow_sample(self, costs: Floats, radius: float) -> None:
        """Add a batch of the points whose `costs` in some plan are furthest beyond the radius."""
        batch = max(_PARAMS.least_batch, self._count, len(self._sample) // _PARAMS.batch_divisor)
        pool_factor = _PARAMS.pool_if_fetched if self._grid is None else _PARAMS.pool_if_held
        beyond = np.setdiff1d(np.flatnonzero(costs > radius), self._sample)
        pool = beyond[np.argsort(-costs[beyond], kind="stable")][: batch * pool_factor]
        if not len(pool):
            return
        require_memory(
            _BYTES_A_PAIR * (len(self._sample) + len(pool)) * self._problem.candidate_count,
            f"The p-center for {count(self._count, 'site')}",
            "Use fewer candidates or fewer sites.",
        )
        rows = self._costs_of(pool)
        chosen = _spread_out(rows, radius)[:batch]
        self._sample = np.append(self._sample, pool[chosen])
        self._sample_costs = np.vstack([self._sample_costs, rows[chosen]])

    def _costs_with(self, sites: Ints) -> Floats:
        """Compute each point's cost once these sites are open."""
        if self._grid is None:
            return self._problem.costs_with(sites)
        return np.minimum(self._problem.current, self._grid[:, sites].min(axis=1, initial=np.inf))

    def _costs_of(self, points: Ints) -> FloatGrid:
        """Get these points' costs to every candidate."""
        if self._grid is None:
            return self._problem.costs.only_rows(points).grid()
        return self._grid[points]


def _spread_out(rows: FloatGrid, radius: float) -> Ints:
    """Order points, given by their rows of costs, so that those far from each other come first.

    A point goes to the back if its nearest site is within half the radius of one at the front.
    """
    is_taken = np.zeros(rows.shape[1], dtype=bool)
    is_crowded = np.zeros(len(rows), dtype=bool)
    for index, row in enumerate(rows):
        is_crowded[index] = is_taken[row.argmin()]
        if not is_crowded[index]:
            is_taken |= row <= radius / 2
    return np.argsort(is_crowded, kind="stable")


def _weigh_every_point(problem: Problem) -> Problem:
    """Give the points of no weight one too small to change a total, so that they are served."""
    weights = problem.weights
    lightest = weights[weights > 0].min(initial=weights.max()) or 1
    return replace(problem, weights=np.maximum(weights, _PARAMS.token_weight * lightest))


def _least_total(problem: Problem, effort: Effort, start: Ints) -> Ints:
    """Find the p-median that serves everyone within the cut-off, as `start` does."""
    try:
        shortlists = Shortlists(_weigh_every_point(problem))
    except TooLargeError:
        effort.run.note("Too little memory to look for less total cost among plans of this radius.")
        return start
    median = solve_median(shortlists, SiteMethod.AUTOMATIC, effort, start)
    if np.isinf(problem.costs_with(median.sites)).any():
        return start
    _, total = problem.score(median.sites)
    bound = median.bound or 0
    if bound < total * (1 - max(effort.gap, _PARAMS.bound_tolerance)):
        effort.run.note(
            "Among plans with this largest cost, the total cost is proven within "
            f"{100 * (1 - bound / total):.2f} % of the least. That step has a "
            "twentieth of the time limit."
        )
    return median.sites
