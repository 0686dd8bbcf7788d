"""The p-center: the least radius within which the sites cover every point.

A few outlying points decide the radius. So it is bisected on a growing sample of the points, each
step a set cover, and only the sample's costs are ever held.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ....memory import TooLargeError, require_memory
from ....requests.sites import SiteMethod
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.effort import Effort
from ...core.words import count
from ..covering.set_cover import cheapest_cover
from ..median.solve import solve_median
from ..problem import Problem, Solution, fill_up
from ..uncapacitated.shortlists import Shortlists

_SMALL = 4_000_000
_BATCH = 10
# Proving the tie-break is often far harder than the radius, and matters less.
_TIE_SHARE = 0.05


class RadiusSearch:
    """Narrows `lower` and `upper` on the radius. Every point must be within some finite radius."""

    def __init__(self, problem: Problem, start: Ints) -> None:
        self._problem, self._count = problem, problem.count or 0
        points, candidates = problem.costs.shape
        self._grid = problem.costs.grid() if points * candidates <= _SMALL else None
        self._sample: Ints = np.zeros(0, dtype=np.int64)
        self._rows: FloatGrid = np.zeros((0, candidates))
        self.lower = float(problem.costs_with(np.arange(candidates)).max())
        self.sites, self.upper = start, np.inf
        self._grow(self._offer(start), self.lower)

    def narrow(self, effort: Effort) -> None:
        """Bisect until the bounds meet or time ends. An infinite `lower` means no radius works."""
        # A step that runs out of its time proves nothing, but is not worth repeating at once.
        unsettled, patience = -np.inf, 0.15
        while self.lower < self.upper * (1 - max(effort.gap, 1e-10)) and not effort.deadline.passed:
            radii = self._radii(max(self.lower, np.nextafter(unsettled, np.inf)))
            if not len(radii):
                unsettled, patience = -np.inf, min(3 * patience, 1.0)
            else:
                radius = float(radii[len(radii) // 2])
                if not self._decide(radius, effort.share(patience)):
                    unsettled = radius
            effort.show(self.upper, self.lower)

    def _radii(self, least: float) -> Floats:
        """The radii from `least` up to the best plan's at which the sample's covering changes."""
        values = np.append(self._rows, self._problem.current[self._sample])
        values = np.append(values, self.lower)
        return np.unique(values[(values >= least) & (values < self.upper)])

    def _decide(self, radius: float, effort: Effort) -> bool:
        """Find a plan within the radius or prove that there is none. False if time ends first."""
        # The same road sums to slightly different costs from its two ends.
        radius *= 1 + 1e-11
        while self.upper > radius:
            bare = self._problem.current[self._sample] > radius
            members = csr_array(self._rows[bare] <= radius, dtype=np.float32)
            cover = cheapest_cover(members, np.ones(members.shape[1]), effort.exact(), self._count)
            if cover.sites is not None:
                self._grow(self._offer(self._complete(cover.sites)), radius)
            elif cover.bound > self._count + 1e-6:
                self.lower = float(
                    self._radii(np.nextafter(radius, np.inf)).min(initial=self.upper)
                )
                return True
            if effort.deadline.passed:
                return self.upper <= radius
        return True

    def _costs_with(self, sites: Ints) -> Floats:
        if self._grid is None:
            return self._problem.costs_with(sites)
        return np.minimum(self._problem.current, self._grid[:, sites].min(axis=1, initial=np.inf))

    def _costs_of(self, points: Ints) -> FloatGrid:
        if self._grid is None:
            return self._problem.costs.only_rows(points).grid()
        return self._grid[points]

    def _complete(self, sites: Ints) -> Ints:
        """Spend any spare sites next to the points that are furthest out."""
        spare = self._count - len(sites)
        if spare:
            furthest = np.argsort(-self._costs_with(sites), kind="stable")[:spare]
            sites = np.union1d(sites, self._costs_of(furthest).argmin(axis=1))
        return fill_up(sites, self._count, self._problem.candidate_count)

    def _offer(self, sites: Ints) -> Floats:
        costs = self._costs_with(sites)
        if costs.max() < self.upper:
            self.sites, self.upper = sites, float(costs.max())
        return costs

    def _grow(self, costs: Floats, radius: float) -> None:
        """Add points that a plan leaves beyond the radius, no two of which share a nearest site."""
        beyond = np.setdiff1d(np.flatnonzero(costs > radius), self._sample)
        wanted = max(_BATCH, self._count, len(self._sample) // 5)
        beyond = beyond[np.argsort(-costs[beyond], kind="stable")][
            : wanted * (2 if self._grid is None else 5)
        ]
        if not len(beyond):
            return
        require_memory(
            32.0 * (len(self._sample) + len(beyond)) * self._problem.candidate_count,
            f"The p-center for {count(self._count, 'site')}",
            "Use fewer candidates or fewer sites.",
        )
        rows = self._costs_of(beyond)
        taken = np.zeros(rows.shape[1], dtype=bool)
        is_fresh = np.zeros(len(beyond), dtype=bool)
        for index, row in enumerate(rows):
            is_fresh[index] = not taken[row.argmin()]
            taken |= (row <= radius / 2) & is_fresh[index]
        keep = np.argsort(~is_fresh, kind="stable")[:wanted]
        self._sample = np.append(self._sample, beyond[keep])
        self._rows = np.vstack([self._rows, rows[keep]])


def solve_center(problem: Problem, effort: Effort, *, break_ties: bool) -> tuple[Solution, str]:
    """The least radius, and then the least total cost. Also says what is left unproven."""
    problem = problem.only(np.flatnonzero(np.isfinite(problem.costs_with(_all_sites(problem)))))
    wanted, doubt = problem.count or 0, ""
    start = np.linspace(0, problem.candidate_count - 1, wanted).astype(np.int64)
    if not wanted or not len(problem.weights):
        return Solution(start, float(problem.current.max(initial=0)), serves_most=True), ""
    search = RadiusSearch(problem, start)
    search.narrow(effort.share(0.85))
    if search.upper == np.inf:
        problem, start, doubt = _serve_most_first(problem, effort)
        search = RadiusSearch(problem, start)
        search.narrow(effort.share(0.85))
    sites = search.sites
    if break_ties:
        sites = _least_total(
            replace(problem, cutoff=search.upper * (1 + 1e-10)), effort.share(_TIE_SHARE), sites
        )
    return Solution(sites, min(search.lower, search.upper), serves_most=True), doubt


def _all_sites(problem: Problem) -> Ints:
    return np.arange(problem.candidate_count if problem.count else 0)


def _counting_every_point(problem: Problem) -> Problem:
    """A point of no weight must still be served, so it gets one too small to change a total."""
    least = 1e-7 * (problem.weights[problem.weights > 0].min(initial=problem.weights.max()) or 1)
    return replace(problem, weights=np.maximum(problem.weights, least))


def _serve_most_first(problem: Problem, effort: Effort) -> tuple[Problem, Ints, str]:
    from ..covering.service import settle_service

    service = settle_service([_counting_every_point(problem)], effort.share(0.5))
    doubt = "" if service.is_only else "not everyone can be served, and the choice of whom is open."
    return problem.only(service.served[0]), service.sites, doubt


def _least_total(problem: Problem, effort: Effort, start: Ints) -> Ints:
    try:
        lists = Shortlists(_counting_every_point(problem))
    except TooLargeError:
        effort.run.note("Too little memory to look for less total cost among plans of this radius.")
        return start
    tied = solve_median(lists, SiteMethod.AUTOMATIC, effort, start)
    if np.isinf(problem.costs_with(tied.sites)).any():
        return start
    total = problem.score(tied.sites)[1]
    if (tied.bound or 0) < total * (1 - max(effort.gap, 1e-6)):
        effort.run.note(
            "Among plans with this largest cost, the total cost is proven within "
            f"{100 * (1 - (tied.bound or 0) / total):.2f} % of the least. That step has a "
            "twentieth of the time limit."
        )
    return tied.sites
