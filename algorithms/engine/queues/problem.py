"""Each station as an M/M/c queue, and its size."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import Floats, Ints


@dataclass(frozen=True)
class Problem:
    """A station's load is its arrivals an hour times the hours that each charges, in erlangs."""

    loads: Floats
    charge_minutes: float
    max_wait: float


@dataclass(frozen=True)
class Sizes:
    """For each station: its plugs, the mean wait in minutes, and the share of drivers who wait."""

    plugs: Ints
    waits: Floats
    chances: Floats
