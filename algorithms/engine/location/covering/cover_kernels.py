"""Loops for set covering: dominance, and a local search that weighs the rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.compiling import kernel


class Incidence(NamedTuple):
    """A 0-1 matrix both ways round, with sorted indexes."""

    row_starts: Ints
    row_sites: SmallInts
    site_starts: Ints
    site_rows: SmallInts


class Cover(NamedTuple):
    """`score` is the weight that flipping a site would cover or uncover.

    `times` counts a row's open sites, and `sums` adds up their numbers, which names the only one.
    """

    is_open: Flags
    score: Ints
    flipped_at: Ints
    weight: Ints
    times: Ints
    sums: Ints
    bare: Ints
    bare_slot: Ints
    bare_count: Ints


@kernel
def _holds(items: SmallInts, start: int, end: int, wanted: int) -> bool:
    """Binary search in a sorted stretch."""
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
def _flip(matrix: Incidence, cover: Cover, site: int, step: int) -> int:
    """Open or close a site, keeping every score true. Returns the entries scanned."""
    row_starts, row_sites, site_starts, site_rows = matrix
    score, times, sums, bare = cover.score, cover.times, cover.sums, cover.bare
    change = -1 if cover.is_open[site] else 1
    cover.is_open[site], cover.flipped_at[site] = change > 0, step
    own, work = score[site], site_starts[site + 1] - site_starts[site]
    for row in site_rows[site_starts[site] : site_starts[site + 1]]:
        others = times[row] if change > 0 else times[row] - 1
        if others == 1:
            score[sums[row] if change > 0 else sums[row] - site] -= change * cover.weight[row]
        times[row] += change
        sums[row] += change * site
        if others == 0:
            for other in row_sites[row_starts[row] : row_starts[row + 1]]:
                score[other] -= change * cover.weight[row]
            work += row_starts[row + 1] - row_starts[row]
            size = cover.bare_count[0]
            if change > 0:
                bare[cover.bare_slot[row]] = bare[size - 1]
                cover.bare_slot[bare[size - 1]] = cover.bare_slot[row]
            else:
                bare[size], cover.bare_slot[row] = row, size
            cover.bare_count[0] = size - change
    score[site] = own
    return int(work)


@kernel
def _pick(cover: Cover, costs: Floats, sites: SmallInts, sign: float, barred: int) -> int:
    """The slot of the site with the best score for its cost. The longest untouched wins a tie."""
    best, best_value = 0, -np.inf
    for slot, site in enumerate(sites):
        value = sign * cover.score[site] / costs[site]
        older = cover.flipped_at[site] < cover.flipped_at[sites[best]]
        if site != barred and (value > best_value or (value == best_value and older)):
            best, best_value = slot, value
    return best


@kernel
def search_covers(
    matrix: Incidence, costs: Floats, start: Ints, below: float, enough: float, work: int, seed: int
) -> tuple[Ints, int]:
    """The cheapest cover found that costs less than `below`, or no sites, and the work done.

    The search keeps its sites cheaper than the best cover, and moves them towards a bare row. Rows
    gain weight while they are bare, so the hard ones come to steer it. Costs are above zero.
    """
    np.random.seed(seed)
    rows = len(matrix.row_starts) - 1
    cover = Cover(
        np.zeros(len(costs), np.bool_),
        matrix.site_starts[1:] - matrix.site_starts[:-1],
        np.zeros(len(costs), np.int64),
        np.ones(rows, np.int64),
        np.zeros(rows, np.int64),
        np.zeros(rows, np.int64),
        np.arange(rows),
        np.arange(rows),
        np.full(1, rows),
    )
    opened, size, total, spent = np.empty(len(costs), np.int32), 0, 0.0, 0
    for site in start:
        spent += _flip(matrix, cover, site, 0)
        opened[size], size, total = site, size + 1, total + costs[site]
    best, step, added, dropped = start[:0].copy(), 0, -1, -1
    while below > enough and (spent < work or below == np.inf):
        step += 1
        if cover.bare_count[0] == 0 and total < below * (1 - 1e-12):
            best, below = opened[:size].astype(np.int64), total
        elif size and total >= below * (1 - 1e-12):
            slot = _pick(cover, costs, opened[:size], -1.0, added)
            dropped, size = int(opened[slot]), size - 1
            opened[slot], total = opened[size], total - costs[dropped]
            spent += size + _flip(matrix, cover, dropped, step)
        else:
            row = cover.bare[np.random.randint(cover.bare_count[0])]
            members = matrix.row_sites[matrix.row_starts[row] : matrix.row_starts[row + 1]]
            added = int(members[_pick(cover, costs, members, 1.0, dropped)])
            opened[size], size, total = added, size + 1, total + costs[added]
            spent += 30 + len(members) + _flip(matrix, cover, added, step)
            for row in cover.bare[: cover.bare_count[0] if below < np.inf else 0]:
                cover.weight[row] += 1
                for site in matrix.row_sites[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                    cover.score[site] += 1
                spent += matrix.row_starts[row + 1] - matrix.row_starts[row]
    return best, spent
