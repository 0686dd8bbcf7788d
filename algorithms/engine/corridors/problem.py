"""The corridor rule (as in Regulation (EU) 2023/1804), and its answers.

The roads are cut into pieces at junctions and wherever a site meets them. A piece complies unless
it is on a stretch of some way that is longer than the largest gap and passes no open station.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import Flags, FloatGrid, Floats, Ints
from ..core.grade import Grade

NO_PIECE = -1


@dataclass(frozen=True)
class Ways:
    """Ways along the roads, such that each stretch of just over the largest gap is part of one.

    A way is a run of marks, which are the ends of its pieces. Way w has those from `starts[w]` to
    `starts[w + 1]`.
    """

    starts: Ints
    # For each mark: its distance along the way, and the piece that follows it or NO_PIECE.
    at: Floats
    piece: Ints
    # Where the ways pass sites, in order of mark.
    visit_mark: Ints
    visit_site: Ints


@dataclass(frozen=True)
class Problem:
    """Close every gap that can be closed at least cost or, with a `count`, the most length."""

    ways: Ways
    # For each piece.
    lengths: Floats
    # For each site. An existing station that does not count is neither of the two.
    costs: Floats
    space: FloatGrid
    is_existing: Flags
    is_candidate: Flags
    max_gap: float
    count: int | None

    def open_with(self, new_sites: Ints) -> Flags:
        """Flag the existing stations and these new ones."""
        is_open = self.is_existing.copy()
        is_open[new_sites] = True
        return is_open


@dataclass(frozen=True)
class Solution:
    """A solver's new stations. Its numbers are the cost or else the length that complies."""

    sites: Ints
    bound: float | None
    claimed: float


@dataclass(frozen=True)
class Plan:
    """New stations in ascending order, and the pieces that the check found to comply."""

    sites: Ints
    grade: Grade
    complies: Flags
    complies_today: Flags
    # With every candidate open.
    could_comply: Flags
