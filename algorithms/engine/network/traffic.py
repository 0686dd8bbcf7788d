"""How much longer travel takes at each time of day than in light traffic."""

from __future__ import annotations

import bisect
import re
from dataclasses import dataclass

import numpy as np

from ...clock import DAY
from ...errors import AllocusError
from ...road_fields import BY_HOUR
from ...tables import Table
from ..core.arrays import Floats, Ints
from .classes import FERRY, Group, group_of
from .speeds import FASTEST_WITHOUT_CARS
from .tags import find_field

# The extra time on a main road on a working day in a middle-sized city, from each hour on.
_EXTRA_TIME = {6: 0.05, 7: 0.25, 8: 0.45, 10: 0.25, 16: 0.45, 19: 0.2, 21: 0.0}
# How much of that each group of roads gets. Queues form where the traffic is.
_SHARE_OF_EXTRA = dict(zip(Group, (1.0, 1.1, 1.0, 0.9, 0.6, 0.2, 0.0)))
_ENTRY = re.compile(r"([01]?\d|2[0-3])(?::([0-5]\d))?=(\d*\.?\d+)")


@dataclass(frozen=True)
class Profile:
    """Each factor holds from its start, in minutes after midnight, to the next. The last wraps."""

    starts: tuple[int, ...] = (0,)
    factors: tuple[float, ...] = (1.0,)

    @classmethod
    def parse(cls, text: str) -> Profile | None:
        """Read `7=1.2 9:30=1.1 20=1`. None if the text is not of that form."""
        entries = [_ENTRY.fullmatch(word) for word in re.split(r"[\s;]+", text.strip())]
        pairs = sorted((60 * int(e[1]) + int(e[2] or 0), float(e[3])) for e in entries if e)
        if len(pairs) < len(entries) or not all(factor > 0 for _, factor in pairs):
            return None
        return cls(*zip(*pairs))

    def at(self, minutes: float) -> float:
        """The factor at a time of day."""
        return self.factors[bisect.bisect_right(self.starts, minutes % DAY) - 1]

    def text(self) -> str:
        """The form that `parse` reads, without the starts at which nothing changes."""
        changes = [
            (start, factor)
            for at, (start, factor) in enumerate(zip(self.starts, self.factors))
            if factor != self.factors[at - 1]
        ]
        return " ".join(
            f"{start // 60}{f':{start % 60:02}' if start % 60 else ''}={factor:g}"
            for start, factor in changes or [(0, self.factors[0])]
        )


def default_profile(kind: str, *, by_car: bool = True) -> Profile:
    """The working day that a road of this class is assumed to have."""
    if kind == FERRY or not by_car:
        return Profile()
    share = _SHARE_OF_EXTRA[group_of(kind)]
    factors = (round(1 + share * extra, 2) for extra in _EXTRA_TIME.values())
    return Profile(tuple(60 * hour for hour in _EXTRA_TIME), tuple(factors))


@dataclass(frozen=True)
class Traffic:
    """The distinct profiles of a layer, and which of them each feature has."""

    profiles: list[Profile]
    which: Ints

    def at(self, minutes: float) -> Floats:
        """Each feature's factor at a time of day."""
        return np.array([profile.at(minutes) for profile in self.profiles])[self.which]


def read_traffic(table: Table, classes: list[str], speeds: Floats) -> Traffic:
    """Each feature's own profile, or else the default for its class."""
    field = find_field(table, BY_HOUR)
    texts = table.columns[field] if field else [None] * len(table)
    by_car = bool(speeds[np.array(classes) != FERRY].max(initial=0) > FASTEST_WITHOUT_CARS)
    numbers: dict[tuple[object, str], int] = {}
    which = np.array([numbers.setdefault(pair, len(numbers)) for pair in zip(texts, classes)])
    profiles = []
    for text, kind in numbers:
        stated = str(text or "").strip()
        profile = Profile.parse(stated) if stated else default_profile(kind, by_car=by_car)
        if profile is None:
            raise AllocusError(
                f"{table.cell(field, texts.index(text))}: '{text}' is not a list of hours and "
                "factors. Write it as 7=1.2 9:30=1.1 20=1, or clear it."
            )
        profiles.append(profile)
    return Traffic(profiles, which)
