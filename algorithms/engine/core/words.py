"""Numbers and counts as messages and reports show them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

_UNITS = {
    word: unit
    for unit, words in {
        "km": "km kilometres kilometers",
        "m": "m metres meters",
        "miles": "mi miles",
        "min": "min mins minutes",
        "s": "s sec seconds",
        "hours": "h hours",
    }.items()
    for word in words.split()
}


def number(value: float) -> str:
    """About four significant digits, and every digit before the point."""
    if not math.isfinite(value):
        return "-"
    if value == round(value):
        return f"{value + 0.0:,.0f}"
    decimals = min(max(3 - math.floor(math.log10(abs(value))), 0), 6)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimals_for(values: Sequence[float]) -> int:
    """Choose the decimals for a column of numbers: three digits of a typical one, or fewer."""
    sizes = sorted(abs(each) for each in values if each)
    if not sizes:
        return 0
    most = min(max(2 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 6)
    exact = (at for at in range(most) if all(abs(round(v, at) - v) < 1e-9 for v in values))
    return next(exact, most)


def rounded(value: float) -> str:
    """Write a measured amount to three significant digits, as in 1.68, 3.10 and 151,663."""
    return f"{value + 0.0:,.{decimals_for([value])}f}" if math.isfinite(value) else "-"


def rounded_limit(value: float, *, is_upper: bool) -> str:
    """Round a proven limit outwards, so that what is said of it stays true."""
    scale = 10 ** decimals_for([value])
    outwards = math.ceil if is_upper else math.floor
    return rounded(outwards(round(value * scale, 6)) / scale)


def first_reason(amount: int, reason: str) -> str:
    """End a sentence about some features that are left out with the reason for the first."""
    return f"{': ' if amount == 1 else '; the first: '}{reason}."


def measure(unit: str) -> str:
    """Name what travel in this unit is: `travel time` for minutes, and `distance` for km."""
    return {"min": "travel time", "km": "distance"}.get(unit, "cost")


def unit_of_field(name: str) -> str:
    """Give the unit of a field of costs, where its name ends in one, as `Length (km)` does."""
    last_word = ["", *re.findall(r"[^\W_]+", name.lower())][-1]
    return _UNITS.get(last_word, f"units of {name}")


def count(amount: int, noun: str, plural: str = "") -> str:
    """`1 site`, `1,200 sites`."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def first_few(items: Sequence[object], most: int = 5) -> str:
    """`a, b, c and 4 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def percent(part: float, whole: float) -> str:
    """A share that is never rounded to all or nothing unless it is."""
    share = 100 * part / whole if whole else 0.0
    if 99.9 < share < 100 - 1e-9:
        return "over 99.9 %"
    if 1e-9 < share < 0.1:
        return "under 0.1 %"
    return f"{share:.1f} %".replace(".0 ", " ")
