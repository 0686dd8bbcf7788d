"""Of the plans that are equally good, one whose stations stand in the middle of their gaps."""

from __future__ import annotations

import numpy as np

from ...core.arrays import FloatGrid, Ints
from ...location.flow.cover_sets import CoverSets

# Neighbours make room for each other, so each is moved this many times.
_SWEEPS = 6


def centre_stations(sets: CoverSets, columns: Ints, space: FloatGrid) -> Ints:
    """Move each station to the middle one of the sites, no dearer, that close as much.

    A station that closes nothing is dropped. `space` has each column's position.
    """
    is_needed = sets.links.T @ sets.is_served(columns).astype(np.float32) > 0
    members = sets.members[is_needed]
    by_site, stations = members.T.tocsr(), columns.tolist()
    counts = members[:, columns].sum(axis=1)

    def sets_of(column: int) -> Ints:
        return np.asarray(by_site.indices[by_site.indptr[column] : by_site.indptr[column + 1]])

    for _ in range(_SWEEPS):
        waiting, stations = stations, []
        for column in waiting:
            own = sets_of(column)
            counts[own] -= 1
            alone = own[counts[own] == 0]
            if len(alone):
                sites, times = np.unique(members[alone].indices, return_counts=True)
                sites = sites[(times == len(alone)) & (sets.costs[sites] <= sets.costs[column])]
                offsets = np.linalg.norm(space[sites] - space[sites].mean(axis=0), axis=1)
                stations.append(int(sites[np.argmin(offsets)]))
                counts[sets_of(stations[-1])] += 1
    return np.array(stations, dtype=np.int64)
