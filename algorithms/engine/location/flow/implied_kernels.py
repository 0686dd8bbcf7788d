"""Finding the cover sets that others of the same trip imply."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags
from ...core.compiling import kernel
from .graph import CoverGraph

# Comparing a trip's sets takes quadratic time, so a trip with more than these is left as it is.
_MOST_SETS_COMPARED = 200


@kernel
def mark_implied(graph: CoverGraph) -> Flags:
    """Flag the links whose set holds a smaller set of the same trip, which needs as many."""
    sets = graph.trip_sets
    set_starts, set_sites = graph.set_starts, graph.set_sites
    is_implied = np.zeros(len(sets), np.bool_)
    # For each site, the last link whose set held it.
    marked_by = np.full(len(graph.costs), -1)
    for trip in range(len(graph.flows)):
        links = range(graph.trip_starts[trip], graph.trip_starts[trip + 1])
        if len(links) > _MOST_SETS_COMPARED:
            continue
        for link in links:
            start, end = set_starts[sets[link]], set_starts[sets[link] + 1]
            for site in set_sites[start:end]:
                marked_by[site] = link
            for other in links:
                entry, other_end = set_starts[sets[other]], set_starts[sets[other] + 1]
                needs_as_many = graph.needs[sets[other]] >= graph.needs[sets[link]]
                if needs_as_many and other_end - entry < end - start:
                    while entry < other_end and marked_by[set_sites[entry]] == link:
                        entry += 1
                    is_implied[link] |= entry == other_end
    return is_implied
