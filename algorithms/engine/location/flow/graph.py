"""The cover sets as plain arrays, for the kernels."""

from __future__ import annotations

from typing import NamedTuple

from ...core.arrays import Floats, Ints, SmallInts


class CoverGraph(NamedTuple):
    """The sets of each trip and the sites of each set, both as compressed sparse rows.

    A link is a position in `trip_sets`. Here a site is a column of the cover sets.
    """

    trip_starts: Ints
    trip_sets: SmallInts
    set_starts: Ints
    set_sites: SmallInts
    # For each set: how many of its sites must be open.
    needs: SmallInts
    # For each trip.
    flows: Floats
    # For each site, and above zero.
    costs: Floats
