"""What governs a move from one road to the next."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...clock import DAY
from ..core.arrays import Flags, FloatGrid, Floats, Ints


class Delay(IntEnum):
    """What is lost at the ends of a road, and not along it."""

    # In giving way, and in turning a right angle to the kerb side, after arriving by the road.
    JUNCTION = 0
    TURN = 1
    # Once a trip, in setting off on the road and pulling up again.
    START = 2


@dataclass(frozen=True)
class Restriction:
    """A run of roads that is banned, or with `only` that must be followed once it is begun.

    `edges` are in travel order, each complemented where it is run against. A finite `minutes`
    makes the run slow instead of banned. With `hours`, as pairs of minutes after midnight, it holds
    only at those times of day.
    """

    edges: tuple[int, ...]
    only: bool = False
    minutes: float = np.inf
    hours: tuple[tuple[int, int], ...] = ()

    def holds_at(self, time_of_day: float) -> bool:
        """Whether it is in force. NaN stands for no particular time."""
        return not self.hours or any(
            (time_of_day - start) % DAY < ((end - start) % DAY or DAY) for start, end in self.hours
        )


@dataclass(frozen=True)
class Rules:
    """The arrays run over a network's edges as they were before any point or closure cut them.

    `headings` are the directions in which an edge leaves its tail and its head, in radians
    anticlockwise from east. `delays` holds minutes by edge, scenario and `Delay`.
    For each scenario, `times_of_day` is NaN or minutes after midnight, and `is_time` says whether
    its costs are minutes. `barriers` are the nodes on either side of one. `aloof` and `buried`
    are as in `Usage`.
    """

    group: Ints
    is_ferry: Flags
    aloof: Flags
    buried: Flags
    keeps_left: Flags
    headings: FloatGrid
    delays: FloatGrid
    times_of_day: Floats
    is_time: Flags
    restrictions: list[Restriction]
    barriers: Ints

    def in_force(self, scenario: int) -> list[Restriction]:
        """The restrictions that bear on one scenario's costs."""
        return [
            each
            for each in self.restrictions
            if each.holds_at(self.times_of_day[scenario])
            and (self.is_time[scenario] or each.minutes == np.inf)
        ]
