"""The classic reductions, which shrink a covering problem without changing its optimum.

`members` has a row for each set and a column for each site.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Flags, Floats, Ints
from ...core.run import Deadline
from .cover_kernels import Incidence, mark_nested


@dataclass(frozen=True)
class DominanceParams:
    # The work after which one search for nested rows or columns gives up.
    work: int = 20_000_000
    # Reducing ends once a pass keeps more than this share of the rows and columns.
    stall_share: float = 0.98


_PARAMS = DominanceParams()


@dataclass(frozen=True)
class Core:
    """A reduced problem: open `forced`, and cover the rows of `members` with its columns.

    `forced` and `sites`, which names those columns, hold column numbers of the whole problem.
    """

    members: csr_array
    sites: Ints
    forced: Ints


def incidence(members: csr_array) -> Incidence:
    """Convert a matrix to the form that the kernels take."""
    by_site = members.tocsc()
    by_row = by_site.tocsr()  # Converting back sorts each row's indexes.
    return Incidence(
        row_starts=by_row.indptr.astype(np.int64),
        row_sites=by_row.indices.astype(np.int32),
        site_starts=by_site.indptr.astype(np.int64),
        site_rows=by_site.indices.astype(np.int32),
    )


def outdone_sites(members: csr_array, costs: Floats) -> Flags:
    """Mark the dominated sites: they cover nothing, or only what one other covers for no more."""
    matrix = incidence(members)
    transposed = Incidence(
        matrix.site_starts, matrix.site_rows, matrix.row_starts, matrix.row_sites
    )
    is_nested = mark_nested(transposed, costs, drop_larger=False, work=_PARAMS.work)
    return is_nested | (np.diff(matrix.site_starts) == 0)


def find_core(members: csr_array, costs: Floats, deadline: Deadline) -> Core:
    """Open the free and the irreplaceable sites, and drop dominated rows and sites, repeatedly."""
    sites = np.arange(len(costs))
    forced = np.zeros(0, dtype=np.int64)
    while members.shape[0]:
        size_before = sum(members.shape)
        must_open = costs[sites] == 0
        has_one_site = np.diff(members.indptr) == 1
        must_open[members.indices[members.indptr[:-1][has_one_site]]] = True
        forced = np.append(forced, sites[must_open])
        members = members[members @ must_open.astype(np.float32) == 0]
        members = members[~_dominated_rows(members)]
        useful = ~outdone_sites(members, costs[sites])
        members, sites = members[:, useful], sites[useful]
        if sum(members.shape) > _PARAMS.stall_share * size_before or deadline.passed:
            break
    return Core(members, sites, forced)


def _dominated_rows(members: csr_array) -> Flags:
    """Mark the rows that contain another, and so are covered whenever it is."""
    no_costs = np.zeros(members.shape[0])
    return mark_nested(incidence(members), no_costs, drop_larger=True, work=_PARAMS.work)
