"""Times of day as people write them, and as outputs show them. Both processes use this."""

from __future__ import annotations

import re

DAY = 24 * 60
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# A date in figures, or with a month's name. A weekday may come first.
DATE = (
    r"(?:[a-z]{3,9}\.?,?\s+)??(?:\d{1,4}[-./]\d{1,2}[-./]\d{1,4}\.?"
    r"|(?:\d{1,2}(?:st|nd|rd|th|\.)?[-\s]+[a-z]{3,9}\.?|[a-z]{3,9}\.?\s+\d{1,2}(?:st|nd|rd|th)?)"
    r"[-,\s]+(?:\d{4}|\d\d)(?![\d:]))"
)
_CLOCK = re.compile(
    # A date before the time is passed over, and so is a time zone after it.
    rf"(?:{DATE}[t,\s]+)?"
    r"(?P<hours>\d{1,2})(?:(?:\s*[:h]\s*|\.(?=\d\d\s*[apuh]))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<hour_word>h|uhr))?(?:z|[-+]\d\d:\d\d)?"
)
_WORDS = {"noon": 720.0, "midday": 720.0}


def parse_clock(text: str) -> float | None:
    """Minutes after midnight, from `8:30`, `08:30:00`, `8h30` or `2 pm`. A bare number is None."""
    text = text.strip().lower()
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minutes"] or found["half"] or found["hour_word"]):
        return _WORDS.get(text)
    hours = int(found["hours"])
    if hours > (12 if found["half"] else 47):
        return None
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] == "p")
    seconds = float((found["seconds"] or "0").replace(",", "."))
    return 60 * hours + int(found["minutes"] or 0) + seconds / 60


def parse_military(text: str) -> float | None:
    """Minutes after midnight from `0830` or `830`, which could also be a number of minutes."""
    found = re.fullmatch(r"([01]?\d|2[0-4])([0-5]\d)", text.strip())
    return 60.0 * int(found[1]) + int(found[2]) if found else None


def clock_text(minutes: float) -> str:
    """`08:30`, or `01:15 +1` on the next day."""
    days, rest = divmod(round(minutes), DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f" +{days}" if days else "")
