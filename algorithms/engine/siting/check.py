"""Who is served by which site: the re-scoring that every siting answer goes through."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats, Ints, sums
from ..core.words import number
from .inputs.layers import Study


@dataclass(frozen=True)
class Allocation:
    """`site` is each demand point's index into the open `places`, or -1 with a reason."""

    places: Ints
    site: Ints
    cost: Floats
    weights: Floats
    loads: Floats
    reasons: dict[int, str]
    scenario: int = 0
    # How many scenarios were pooled into this one.
    copies: int = 1
    capacities: Floats | None = None

    @classmethod
    def pooled(cls, scenarios: list[Allocation]) -> Allocation:
        """Allocations to the same places as one, whose sums are their means."""
        site, cost, weights = (
            np.concatenate([getattr(each, name) for each in scenarios])
            for name in ("site", "cost", "weights")
        )
        shares = weights / len(scenarios)
        return cls(scenarios[0].places, site, cost, shares, shares, {}, copies=len(scenarios))

    @property
    def served(self) -> Flags:
        return self.site >= 0

    @property
    def served_weight(self) -> float:
        return float(self.weights[self.served].sum())

    @property
    def total(self) -> float:
        """The sum of weight times cost."""
        return float(self.weights[self.served] @ self.cost[self.served])

    @property
    def mean(self) -> float:
        return self.total / self.served_weight if self.served_weight else np.nan

    @property
    def largest(self) -> float:
        return float(self.cost[self.served].max()) if self.served.any() else np.nan

    def by_site(self, values: Floats) -> Floats:
        """The sum at each open site of the values of the points that it serves."""
        return sums(self.site[self.served], values[self.served], len(self.places))

    def site_means(self) -> Floats:
        weights = self.by_site(self.weights)
        totals = self.by_site(self.weights * np.where(self.served, self.cost, 0))
        return np.divide(totals, weights, out=np.full(len(weights), np.nan), where=weights > 0)

    def site_maxima(self) -> Floats:
        largest = np.full(len(self.places), np.nan)
        np.fmax.at(largest, self.site[self.served], self.cost[self.served])
        return largest


def allocate(
    study: Study, places: Ints, weights: Floats, limit: float = np.inf, scenario: int = 0
) -> Allocation:
    """Send each point to its nearest open site, if that is within `limit`."""
    travel = study.travel
    site, cost = travel.scenarios[scenario].only_columns(places).closest()
    site[cost > limit] = -1
    reasons = {
        row: travel.row_reasons.get(row) or why_unserved(cost[row], limit, travel.unit)
        for row in np.flatnonzero(site < 0).tolist()
    }
    return Allocation(places, site, cost, weights, weights, reasons, scenario)


def why_unserved(nearest: float, limit: float, unit: str) -> str:
    """The reason for a point whose nearest open site is this far."""
    if np.isinf(nearest):
        return "unreachable: no way leads between it and any open site"
    return (
        f"beyond the limit of {number(limit)} {unit}: the nearest open site is "
        f"{number(nearest)} {unit} away"
    )


def inclusive(limit: float | None) -> float:
    """A user's radius or cut-off, with room for rounding in a sum of road lengths."""
    return np.inf if limit is None else limit * (1 + 1e-10)


def allocate_today(study: Study, weights: Floats, cutoff: float = np.inf) -> Allocation | None:
    """Demand at its nearest existing site, if there are any."""
    return allocate(study, study.kept, weights, cutoff) if len(study.kept) else None
