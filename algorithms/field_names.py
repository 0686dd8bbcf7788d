"""Finding fields, and their units, by what they are called. Both processes use this."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

_SHAPEFILE_LETTERS = 10
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
KMH_IN = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6}
_UNIT_WORDS = {
    "minutes": "min mins minute minutes minuten minutos",
    "seconds": "s sec secs second seconds sek sekunden segundos",
    "hours": "h hr hrs hour hours std stunden horas heures",
    "km/h": "kph kmh kmph",
    "mph": "mph",
    "m/s": "mps",
    "distance": "km kilometers kilometres m meters metres mi miles dist distance length",
}
# The words that tell a field for the drawn direction from its partner for the other.
_DIRECTION_WORDS = (
    *(("ft", "tf"), ("forward", "backward"), ("forward", "reverse"), ("fwd", "bwd")),
    *(("fwd", "back"), ("fwd", "rev"), ("ab", "ba"), ("fr", "to")),
)
_REVERSE_WORDS = ("reverse", "rev", "r", "back", "backward")


def bare(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name).lower()


def words_of(name: str) -> list[str]:
    """The words of `FT_Minutes`, `travelTimeSec` or `Speed (mph)`, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W_]+", spaced.lower().replace("km/h", "kmh").replace("km_h", "kmh"))


def first_named(fields: Iterable[str], names: Iterable[str]) -> str:
    """The field that has the first of these names, even cut short by a Shapefile, or ''."""
    fields = list(fields)
    by_bare = {bare(field): field for field in reversed(fields)}
    cut = {field.lower(): field for field in fields if len(field) == _SHAPEFILE_LETTERS}
    for name in names:
        short = (each[:_SHAPEFILE_LETTERS].lower() for each in (name, bare(name)))
        found = by_bare.get(bare(name)) or next(filter(None, map(cut.get, short)), "")
        if found:
            return found
    return ""


def alike_name(fields: Iterable[str], name: str) -> str:
    """Find the only field that is `name` but for letter case, spaces and underscores, or ''."""

    def key(text: str) -> str:
        return re.sub(r"[\s_]+", "", text).casefold()

    alike = [field for field in fields if name and key(field) == key(name)]
    return alike[0] if len(alike) == 1 else ""


def unit_in_name(name: str, units: Iterable[str] | Mapping[str, float]) -> str:
    """The one of these units that a field's name states, or ''."""
    words = words_of(name)
    for unit in units:
        known = _UNIT_WORDS[unit].split()
        # One letter says little, unless it ends a name. `min` may begin one as "least".
        stated = [
            w for at, w in enumerate(words) if at or (len(w) > 1 and w != "min") or len(words) == 1
        ]
        if any(word in known and (len(word) > 1 or word == words[-1]) for word in stated):
            return unit
        if any(
            len(word) > 2 and word not in ("min", "sec", "std") and bare(name).endswith(word)
            for word in known
        ):
            return unit
    return ""


def direction_pair(fields: Iterable[str], name: str) -> tuple[str, str]:
    """The fields for the drawn direction and the other, of which `name` is one.

    The second is '' if `name` has no partner.
    """
    fields, words = [field for field in fields if field != name], words_of(name)
    for pair in _DIRECTION_WORDS:
        for own, other in (pair, pair[::-1]):
            swapped = "_".join(other if word == own else word for word in words)
            if own not in words and len(own) == 2 and bare(name).startswith(own):
                swapped = other + bare(name)[2:]
            partner = first_named(fields, [swapped]) if bare(swapped) != bare(name) else ""
            if partner:
                return (name, partner) if own == pair[0] else (partner, name)
    marked = (each for word in _REVERSE_WORDS for each in (f"{word}_{name}", f"{name}_{word}"))
    return name, first_named(fields, marked)
