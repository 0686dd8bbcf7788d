"""Shrinking a covering problem without changing its optimum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Flags, Floats, Ints
from ...core.run import Deadline
from .cover_kernels import Incidence, mark_nested

_WORK = 20_000_000


@dataclass(frozen=True)
class Core:
    """Open `forced`, and cover the rows of `members` with its columns, which are `sites`."""

    members: csr_array
    sites: Ints
    forced: Ints


def incidence(members: csr_array) -> Incidence:
    by_site = members.tocsc()
    by_row = by_site.tocsr()
    return Incidence(
        by_row.indptr.astype(np.int64),
        by_row.indices.astype(np.int32),
        by_site.indptr.astype(np.int64),
        by_site.indices.astype(np.int32),
    )


def outdone_sites(members: csr_array, costs: Floats) -> Flags:
    """Sites that cover nothing, or only what one other site covers for no more."""
    matrix = incidence(members)
    turned = Incidence(matrix.site_starts, matrix.site_rows, matrix.row_starts, matrix.row_sites)
    return mark_nested(turned, costs, False, _WORK) | (np.diff(matrix.site_starts) == 0)


def find_core(members: csr_array, costs: Floats, deadline: Deadline) -> Core:
    """Open the free and the irreplaceable sites, and drop implied rows and outdone sites."""
    sites, forced = np.arange(len(costs)), np.zeros(0, dtype=np.int64)
    while members.shape[0]:
        before = sum(members.shape)
        needed = costs[sites] == 0
        needed[members.indices[members.indptr[:-1][np.diff(members.indptr) == 1]]] = True
        forced = np.append(forced, sites[needed])
        members = members[members @ needed.astype(np.float32) == 0]
        members = members[~mark_nested(incidence(members), np.zeros(members.shape[0]), True, _WORK)]
        useful = ~outdone_sites(members, costs[sites])
        members, sites = members[:, useful], sites[useful]
        if sum(members.shape) > 0.98 * before or deadline.passed:
            break
    return Core(members, sites, forced)
