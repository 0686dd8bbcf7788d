"""Loops for set covering: dominance, and row weighting local search (after Gao and others, 2015).

A row is a set of sites, and is covered when one of them is open.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.compiling import kernel

# A cover improves on another only if it costs less than this share of it.
_CHEAPER = 1 - 1e-12
# The work of opening a site, beyond the entries scanned.
_OPENING_WORK = 30


class Incidence(NamedTuple):
    """A 0-1 matrix both by row and by site, with sorted indexes."""

    row_starts: Ints
    row_sites: SmallInts
    site_starts: Ints
    site_rows: SmallInts


class Cover(NamedTuple):
    """The state of the local search, which need not cover every row."""

    # For each site. `score` is the weight that flipping it would cover or uncover.
    is_open: Flags
    score: Ints
    flipped_at: Ints
    # For each row. The sum of its open sites' numbers names the site when there is only one.
    weight: Ints
    open_count: Ints
    open_sum: Ints
    # The uncovered rows, each row's place among them, and their number in an array of one.
    uncovered: Ints
    uncovered_slot: Ints
    uncovered_count: Ints


@kernel
def _holds(items: SmallInts, start: int, end: int, wanted: int) -> bool:
    """Say whether a sorted stretch of `items` holds `wanted`, by binary search."""
    while end - start > 1:
        middle = (start + end) >> 1
        start, end = (middle, end) if items[middle] <= wanted else (start, middle)
    return start < end and items[start] == wanted


@kernel
def mark_nested(matrix: Incidence, costs: Floats, drop_larger: bool, work: int) -> Flags:
    """Where one row lies inside another that costs no more, mark the larger or the smaller.

    Of equal rows one stays unmarked. The search gives up after `work` steps.
    """
    starts, items, holder_starts, holders = matrix
    marked = np.zeros(len(costs), np.bool_)
    for row in range(len(costs)):
        start, end = starts[row], starts[row + 1]
        if marked[row] or start == end or work < 0:
            continue
        # A row that contains this one holds its rarest item, so only those rows are tried.
        rarest = items[start]
        for item in items[start:end]:
            size = holder_starts[item + 1] - holder_starts[item]
            if size < holder_starts[rarest + 1] - holder_starts[rarest]:
                rarest = item
        for other in holders[holder_starts[rarest] : holder_starts[rarest + 1]]:
            low, high = starts[other], starts[other + 1]
            if (
                other == row
                or marked[other]
                or high - low < end - start
                or costs[other] > costs[row]
            ):
                continue
            entry = start
            while entry < end and _holds(items, low, high, items[entry]):
                entry += 1
            work -= 1 + entry - start
            if entry == end:
                marked[other if drop_larger else row] = True
                if not drop_larger:
                    break
    return marked


@kernel
def _empty_cover(matrix: Incidence) -> Cover:
    """Make the state in which no site is open and every row weighs one."""
    rows, sites = len(matrix.row_starts) - 1, len(matrix.site_starts) - 1
    return Cover(
        is_open=np.zeros(sites, np.bool_),
        score=matrix.site_starts[1:] - matrix.site_starts[:-1],
        flipped_at=np.zeros(sites, np.int64),
        weight=np.ones(rows, np.int64),
        open_count=np.zeros(rows, np.int64),
        open_sum=np.zeros(rows, np.int64),
        uncovered=np.arange(rows),
        uncovered_slot=np.arange(rows),
        uncovered_count=np.full(1, rows),
    )


@kernel
def _flip(matrix: Incidence, cover: Cover, site: int, step: int) -> int:
    """Open or close a site, keeping every score true. Returns the entries scanned."""
    row_starts, row_sites, site_starts, site_rows = matrix
    score = cover.score
    open_count, open_sum = cover.open_count, cover.open_sum
    uncovered = cover.uncovered
    change = -1 if cover.is_open[site] else 1
    cover.is_open[site] = change > 0
    cover.flipped_at[site] = step
    # Flipping back would undo just this flip, so the site's own score stays as it is.
    own_score = score[site]
    work = site_starts[site + 1] - site_starts[site]
    for row in site_rows[site_starts[site] : site_starts[site + 1]]:
        others_open = open_count[row] if change > 0 else open_count[row] - 1
        if others_open == 1:
            # That other site stops, or starts, being the row's only cover.
            other_site = open_sum[row] if change > 0 else open_sum[row] - site
            score[other_site] -= change * cover.weight[row]
        open_count[row] += change
        open_sum[row] += change * site
        if others_open == 0:
            # The row becomes covered, or uncovered.
            for member in row_sites[row_starts[row] : row_starts[row + 1]]:
                score[member] -= change * cover.weight[row]
            work += row_starts[row + 1] - row_starts[row]
            size = cover.uncovered_count[0]
            if change > 0:
                uncovered[cover.uncovered_slot[row]] = uncovered[size - 1]
                cover.uncovered_slot[uncovered[size - 1]] = cover.uncovered_slot[row]
            else:
                uncovered[size] = row
                cover.uncovered_slot[row] = size
            cover.uncovered_count[0] = size - change
    score[site] = own_score
    return int(work)


@kernel
def _pick(cover: Cover, costs: Floats, sites: SmallInts, sign: float, tabu: int) -> int:
    """Find the slot of the site with the most score for its cost, or with a `sign` of -1 the least.

    The site `tabu` is passed over, and the one that was flipped longest ago wins a tie.
    """
    best, best_value = 0, -np.inf
    for slot, site in enumerate(sites):
        value = sign * cover.score[site] / costs[site]
        is_older = cover.flipped_at[site] < cover.flipped_at[sites[best]]
        if site != tabu and (value > best_value or (value == best_value and is_older)):
            best, best_value = slot, value
    return best


@kernel
def search_covers(
    matrix: Incidence, costs: Floats, start: Ints, below: float, enough: float, work: int, seed: int
) -> tuple[Ints, int]:
    """Search from `start` for a cover that costs less than `below`. Costs must be above zero.

    The search closes sites until they cost less than the best cover, and then opens one for an
    uncovered row. Rows gain weight while they are uncovered, so the hard ones come to steer it. It
    ends at a cost of `enough` or after `work`, but with an infinite `below` not before it has a
    cover. Returns the cheapest cover found, or no sites, and the work done.
    """
    np.random.seed(seed)
    cover = _empty_cover(matrix)
    opened = np.empty(len(costs), np.int32)
    size = 0
    total = 0.0
    spent = 0
    for site in start:
        spent += _flip(matrix, cover, site, 0)
        opened[size] = site
        size += 1
        total += costs[site]
    best = start[:0].copy()
    added, dropped = -1, -1
    step = 0
    while below > enough and (spent < work or below == np.inf):
        step += 1
        if cover.uncovered_count[0] == 0 and total < below * _CHEAPER:
            best, below = opened[:size].astype(np.int64), total
        elif size and total >= below * _CHEAPER:
            slot = _pick(cover, costs, opened[:size], sign=-1.0, tabu=added)
            dropped = int(opened[slot])
            size -= 1
            opened[slot] = opened[size]
            total -= costs[dropped]
            spent += size + _flip(matrix, cover, dropped, step)
        else:
            row = cover.uncovered[np.random.randint(cover.uncovered_count[0])]
            members = matrix.row_sites[matrix.row_starts[row] : matrix.row_starts[row + 1]]
            added = int(members[_pick(cover, costs, members, sign=1.0, tabu=dropped)])
            opened[size] = added
            size += 1
            total += costs[added]
            spent += _OPENING_WORK + len(members) + _flip(matrix, cover, added, step)
            # Weights stay even until there is a first cover, which is thus a greedy one.
            for row in cover.uncovered[: cover.uncovered_count[0] if below < np.inf else 0]:
                cover.weight[row] += 1
                for site in matrix.row_sites[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                    cover.score[site] += 1
                spent += matrix.row_starts[row + 1] - matrix.row_starts[row]
    return best, spent
