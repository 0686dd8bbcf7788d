"""Which district is served on which days of the week."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....errors import AllocusError
from ....requests.service_days import ServiceDaysRequest, Weekday
from ...core.run import Run
from ...inputs.dates import weekday_named
from ...inputs.ids import natural_order, plain_name
from ..problem import Rota

# Numbers up to this are taken to count the districts, so that one with no orders keeps its turn.
_MOST_NUMBERED = 12


def read_rota(run: Run, request: ServiceDaysRequest, districts: set[str]) -> Rota:
    """Read the rota that was typed, or else let the districts take turns, and note the result."""
    if request.rota.strip():
        spellings = {name.casefold(): name for name in districts}
        rota = {}
        for typed, days in _parse_rota(request.rota, request.working_days).items():
            name = plain_name(typed)
            rota[spellings.get(name.casefold(), name)] = days
    else:
        rota = _take_turns(districts, request.working_days, request.days_per_district)
    run.note(f"The districts' days are {_rota_text(rota)}.")
    return rota


def _take_turns(districts: set[str], working_days: Sequence[Weekday], days_each: int) -> Rota:
    """Let districts follow one another through the week, as many times round as each has days."""
    names = sorted(districts, key=natural_order)
    if all(name.isdecimal() and 1 <= int(name) <= _MOST_NUMBERED for name in names):
        names = [str(number) for number in range(1, max(map(int, names), default=0) + 1)]
    turns = len(names) * min(days_each, len(working_days))
    day_of_turn = [working_days[turn * len(working_days) // turns] for turn in range(turns)]
    return {name: day_of_turn[first :: len(names)] for first, name in enumerate(names)}


def _parse_rota(text: str, working_days: Sequence[Weekday]) -> Rota:
    """Read text such as `North: Mon Thu; South: Tue Fri`."""
    rota: Rota = {}
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        name, _, words = entry.rpartition(":")
        named = [weekday_named(word) for word in re.findall(r"\w+", words) if word.lower() != "and"]
        days = {Weekday(day) for day in named if day is not None}
        if not name.strip() or not named or None in named:
            raise AllocusError(
                f"The rota (ROTA) has '{entry.strip()}', which is not a district and its days. "
                "Write it as 1: Mon Thu; 2: Tue Fri."
            )
        if days_off := days - set(working_days):
            raise AllocusError(
                f"The rota (ROTA) gives '{name.strip()}' {min(days_off).label}, which is not a "
                "working day. Change the rota or the working days."
            )
        rota[name.strip()] = sorted({*days, *rota.get(name.strip(), [])})
    return rota


def _rota_text(rota: Rota) -> str:
    """Write a rota as it would be typed."""
    return "; ".join(
        f"{name}: {' '.join(day.label[:3] for day in days)}" for name, days in rota.items()
    )
