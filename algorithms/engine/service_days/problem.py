"""The orders that want a day, the rules of the calendar, and the days that they get."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...requests.service_days import Weekday
from ..core.arrays import Flags, Floats, Ints
from ..inputs.dates import Dates

# The days of the week on which each district is served.
Rota = dict[str, list[Weekday]]


@dataclass(frozen=True)
class Problem:
    """Work orders, each to go out on the first day after its request that its rules allow."""

    # For each order. A missing date is NaT, and a missing district is an empty name.
    request_dates: Dates
    districts: list[str]
    waits_for_district: Flags
    is_weekdays_only: Flags

    working_days: tuple[Weekday, ...]
    holidays: Dates
    rota: Rota
    # In working days after the request.
    deadline: int


@dataclass(frozen=True)
class Schedule:
    """Each order's day, and its wait in working days. An order with a reason has NaT and NaN."""

    days: Dates
    waits: Floats
    is_late: Flags
    reasons: dict[int, str]
    # The days between which it could go out if it did not have to wait for its district's day.
    first_days: Dates
    due_days: Dates

    @property
    def late_orders(self) -> Ints:
        """List the orders that miss the deadline."""
        return np.flatnonzero(self.is_late)
