"""Following each trip's roads past the sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts
from ...core.compiling import kernel


class Roadside(NamedTuple):
    """Each edge forward and then each backward, with the sites that touch it in order of travel."""

    starts: Ints
    site: SmallInts
    # How far along the edge, from 0 to 1, and how far from it on the ground.
    fraction: Floats
    gap: Floats
    # For each edge and direction: in the unit of the range, and on the ground.
    distance: Floats
    length: Floats


@kernel
def follow_legs(
    leg_starts: Ints,
    edges: SmallInts,
    roadside: Roadside,
    same_visit: float,
    site: SmallInts,
    at: Floats,
) -> Ints:
    """Fill in the `site` and `at` of every visit, and return where each trip's visits start.

    Going by a site touches several edges in a row, each within `same_visit` of the last on the
    ground. That is one visit, at the nearest point.
    """
    starts, size = np.zeros(len(leg_starts) // 2 + 1, np.int64), 0
    site_count, edge_count = roadside.site.max() + 1, len(roadside.length) // 2
    # For each site: the last leg to touch it and where, and its visit there with that visit's gap.
    last_leg, last_visit = np.full(site_count, -1), np.zeros(site_count, np.int64)
    last_touch, least_gap = np.zeros(site_count), np.zeros(site_count)
    driven = on_ground = 0.0
    for leg in range(len(leg_starts) - 1):
        first = size
        if leg % 2 == 0:
            driven = on_ground = 0.0
        for edge in edges[leg_starts[leg] : leg_starts[leg + 1]]:
            way = edge if edge >= 0 else edge_count - edge - 1
            for contact in range(roadside.starts[way], roadside.starts[way + 1]):
                own, fraction = roadside.site[contact], roadside.fraction[contact]
                touch = on_ground + fraction * roadside.length[way]
                is_new = last_leg[own] != leg or touch - last_touch[own] > same_visit
                last_leg[own], last_touch[own] = leg, touch
                if is_new or roadside.gap[contact] < least_gap[own]:
                    if not is_new:
                        site[last_visit[own]] = -1
                    last_visit[own], least_gap[own] = size, roadside.gap[contact]
                    site[size], at[size] = own, driven + fraction * roadside.distance[way]
                    size += 1
            driven += roadside.distance[way]
            on_ground += roadside.length[way]
        size, last = first, size
        for visit in range(first, last):
            site[size], at[size] = site[visit], at[visit]
            size += site[visit] >= 0
        starts[leg // 2 + 1] = size
    return starts
