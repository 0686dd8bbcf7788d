"""Which district is served on which days of the week."""

from __future__ import annotations

import re

from ....clock import WEEKDAYS
from ....errors import AllocusError
from ...inputs.ids import natural_order

# Numbers up to this are taken to count the districts, so that one with no orders keeps its turn.
_MOST_NUMBERED = 12
Rota = dict[str, list[int]]


def take_turns(districts: set[str], working_days: list[int], days_each: int) -> Rota:
    """Districts follow one another through the week, as many times round as each has days."""
    names = sorted(districts, key=natural_order)
    if all(name.isdecimal() and 1 <= int(name) <= _MOST_NUMBERED for name in names):
        names = [str(number) for number in range(1, max(map(int, names), default=0) + 1)]
    turns = len(names) * min(days_each, len(working_days))
    return {
        name: [
            working_days[turn * len(working_days) // turns] for turn in range(at, turns, len(names))
        ]
        for at, name in enumerate(names)
    }


def parse_rota(text: str, working_days: list[int]) -> Rota:
    """From text such as `North: Mon Thu; South: Tue Fri`."""
    rota: Rota = {}
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        name, _, words = entry.rpartition(":")
        days = [_weekday(word) for word in re.findall(r"\w+", words) if word.lower() != "and"]
        if not name.strip() or not days or -1 in days:
            raise AllocusError(
                f"The rota (ROTA) has '{entry.strip()}', which is not a district and its days. "
                "Write it as 1: Mon Thu; 2: Tue Fri."
            )
        for day in sorted(set(days) - set(working_days)):
            raise AllocusError(
                f"The rota (ROTA) gives '{name.strip()}' {WEEKDAYS[day]}, which is not a working "
                "day. Change the rota or the working days."
            )
        rota[name.strip()] = sorted({*days, *rota.get(name.strip(), [])})
    return rota


def rota_text(rota: Rota) -> str:
    """As `parse_rota` reads it."""
    return "; ".join(
        f"{name}: {' '.join(WEEKDAYS[day][:3] for day in days)}" for name, days in rota.items()
    )


def _weekday(word: str) -> int:
    named = [at for at, name in enumerate(WEEKDAYS) if name.lower().startswith(word.lower())]
    return named[0] if len(named) == 1 else -1
