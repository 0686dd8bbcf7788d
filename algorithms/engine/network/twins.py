"""Making one edge of lines that are drawn over each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Flags, Ints, label_rows, least_of_each
from .graph import Network


def merge_twins(
    network: Network, places: Ints, is_minor: Flags, *, row_per_direction: bool
) -> tuple[Network, Ints]:
    """Merge twins, so that a point on them can go either way. The cheaper cost wins.

    The edge that stays is the first that is not `is_minor`. Also returns what each edge became,
    complemented if that runs the other way.
    """
    begin, end = network.begin.astype(np.int64), network.end.astype(np.int64)
    tail, head = network.tail, network.head
    flipped = (tail > head) | ((tail == head) & (places[begin + 1] > places[end - 1]))
    # Sums of scrambled labels wrap round, and identify the vertices in either order.
    scrambled = (places.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    running = np.cumsum(np.append(np.uint64(0), scrambled ^ (scrambled >> np.uint64(29))))
    shape = running[end + 1] - running[begin]
    group = label_rows(np.minimum(tail, head), np.maximum(tail, head), shape)
    if group.max() + 1 == len(group):
        return network, np.arange(len(group))
    keep = least_of_each(group, is_minor)
    opposed = flipped != flipped[keep][group]
    own_way, other_way = network.forward, network.backward
    if row_per_direction:
        has_opposite = np.bincount(group, opposed)[group] > 0
        other_way = np.where(has_opposite[:, None] & np.isfinite(own_way), np.inf, other_way)
    forward, backward = np.full((2, len(keep), own_way.shape[1]), np.inf)
    np.minimum.at(forward, group, np.where(opposed[:, None], other_way, own_way))
    np.minimum.at(backward, group, np.where(opposed[:, None], own_way, other_way))
    origin = np.arange(len(keep))
    merged = replace(network.take(keep), forward=forward, backward=backward, origin=origin)
    return merged, np.where(opposed, ~group, group)
