"""The incumbent of a set cover, and row weighting local search (after Gao and others, 2015)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Floats, Ints
from .cover_kernels import search_covers
from .dominance import incidence
from .sets import covered_rows


@dataclass(frozen=True)
class RowWeightingParams:
    # The work, for each entry of the matrix, of a search from a plan that the tree suggests.
    repair_work: int = 20


_PARAMS = RowWeightingParams()


class CoverSearch:
    """The cheapest cover so far. Until there is one, `sites` is None and `value` is `below`."""

    def __init__(self, members: csr_array, costs: Floats, below: float, seed: int) -> None:
        self.sites: Ints | None = None
        self.value = below
        self.work = 0
        self._members = members
        self._matrix = incidence(members)
        self._costs = costs
        self._random = np.random.default_rng(seed)

    def offer(self, sites: Ints | None) -> None:
        """Keep these sites if they cover every row and are the cheapest so far."""
        if sites is None:
            return
        cost = float(self._costs[sites].sum())
        if cost < self.value and covered_rows(self._members, sites).all():
            self.sites, self.value = sites, cost

    def polish(self, sites: Ints) -> None:
        """Search briefly from these sites, which need not be a cover, and offer the result."""
        self.offer(sites)
        self._search_from(sites, _PARAMS.repair_work * self._members.nnz, enough=0.0)

    def run(self, work: int, enough: float = 0.0) -> None:
        """Search from the best cover for this much work, or until one costs only `enough`."""
        start = np.zeros(0, dtype=np.int64) if self.sites is None else self.sites
        self._search_from(start, work, enough)

    def _search_from(self, start: Ints, work: int, enough: float) -> None:
        found, spent = search_covers(
            self._matrix,
            self._costs,
            start,
            below=self.value,
            enough=enough,
            work=work,
            seed=int(self._random.integers(2**31)),
        )
        self.work += spent
        self.offer(found)
