"""The stretches that are just too long, as cover sets.

Such a window must have a station inside it. A piece complies if every window over it has one, which
makes it a trip of flow refueling whose flow is its length. It is enough to take the shortest window
that begins at each mark, and the shortest that ends there.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ....memory import require_memory
from ...core.arrays import Floats, Ints, label_rows, offsets, owners, spans
from ...core.words import count
from ...location.flow.cover_sets import CoverSets, zero_one
from ..problem import Problem

_BYTES_AN_ENTRY = 60


def find_cover_sets(problem: Problem) -> CoverSets:
    """Find the sets of every piece, less those that hold an existing station."""
    ways, (first, last) = problem.ways, _windows(problem)
    stations = ways.visit_mark[problem.is_existing[ways.visit_site]]
    is_empty = np.searchsorted(stations, first, "right") == np.searchsorted(stations, last)
    first, last = first[is_empty], last[is_empty]

    is_candidate = problem.is_candidate[ways.visit_site]
    marks, sites = ways.visit_mark[is_candidate], ways.visit_site[is_candidate]
    begins, ends = np.searchsorted(marks, first, "right"), np.searchsorted(marks, last)
    of_sites, of_pieces = _keys(sites, begins, ends), _keys(ways.piece + 1, first, last)
    kept = np.unique(label_rows(of_sites, of_pieces), return_index=True)[1]
    _, distinct, set_of = np.unique(of_sites[kept], return_index=True, return_inverse=True)
    piece_counts, sizes = (last - first)[kept], (ends - begins)[kept[distinct]]
    require_memory(
        float(piece_counts.sum() + sizes.sum()) * _BYTES_AN_ENTRY,
        f"Closing {count(len(kept), 'stretch', 'stretches')}",
        "Give a layer of candidates, or space them more widely (SPACING).",
    )
    members = zero_one(sizes, sites[spans(begins[kept[distinct]], sizes)], len(problem.costs))
    pieces = ways.piece[spans(first[kept], piece_counts)]
    pairs = np.ones(len(pieces), dtype=np.float32), (pieces, set_of[owners(offsets(piece_counts))])
    links = csr_array(pairs, shape=(len(problem.lengths), len(sizes)))
    for matrix in (members, links):
        matrix.sum_duplicates()
        matrix.data[:] = 1
    needs, every = np.ones(len(sizes), dtype=np.int32), np.arange(len(problem.costs))
    over_all_sites = CoverSets(links, members, needs, problem.lengths, every, problem.costs)
    return over_all_sites.restricted(problem.is_candidate)


def _windows(problem: Problem) -> tuple[Ints, Ints]:
    """List each window's first and last mark."""
    ways = problem.ways
    way, marks = owners(ways.starts), np.arange(len(ways.at))
    # All the ways lie along one axis, far enough apart, so that one search serves them all.
    room = ways.at[ways.starts[1:] - 1] + 2 * problem.max_gap
    axis: Floats = ways.at + (np.cumsum(room) - room)[way]
    ahead = np.searchsorted(axis, axis + problem.max_gap, "right")
    behind = np.searchsorted(axis, axis - problem.max_gap) - 1
    has_end, has_start = ahead < ways.starts[way + 1], behind >= ways.starts[way]
    return np.append(marks[has_end], behind[has_start]), np.append(ahead[has_end], marks[has_start])


def _keys(items: Ints, begins: Ints, ends: Ints) -> np.ndarray:
    """Give each run of items a key that does not depend on their order."""
    hashes = np.random.default_rng(0).integers(
        2**64, size=items.max(initial=0) + 1, dtype=np.uint64
    )
    running = np.cumsum(np.append(np.uint64(0), hashes[items]))
    return np.asarray(running[ends] - running[begins])
