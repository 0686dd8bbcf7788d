"""Today's districts and the locks, from the user's names to district numbers."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import natural_order, plain_name
from ...inputs.polygons import Units

_MOST_NAMES_SHOWN = 10


@dataclass(frozen=True)
class Numbering:
    """How the user's names match the districts. `homes` and `locks` are as in `Problem`."""

    # The name that each district inherits, and that of each unit's district today, or ''.
    names: list[str]
    today: list[str]
    homes: Ints
    locks: Ints


def read_numbering(run: Run, request: DistrictsRequest, units: Units, loads: Floats) -> Numbering:
    """Give the names in the current and the lock field a district each, while there are any.

    A name that is a number from 1 to the number of districts is that district.
    """
    size = request.district_count
    today = read_names(units, request.current_field)
    locked = read_names(units, request.lock_field)
    _check_locks(request, units, locked, set(today))
    ranked = _by_precedence(request, today, locked, loads)
    kept, dissolved = ranked[:size], ranked[size:]
    names = [str(district + 1) if str(district + 1) in kept else "" for district in range(size)]
    for name in sorted(set(kept) - set(names), key=natural_order):
        names[names.index("")] = name
    if dissolved:
        shown = ", ".join(dissolved[:_MOST_NAMES_SHOWN])
        rest = " and others" if len(dissolved) > _MOST_NAMES_SHOWN else ""
        run.note(
            f"There are more districts today than asked for, so {shown}{rest} will be dissolved."
        )
    blank = np.flatnonzero(np.array(today) == "")
    if request.current_field and len(blank):
        run.warn(
            f"Layer '{units.table.name}', field '{request.current_field}': "
            f"{count(len(blank), 'unit')} with no district today ({units.names(blank)}) will not "
            "count as moved."
        )
    district_of = {name: district for district, name in enumerate(names)} | {"": -1}
    homes = np.array([district_of.get(name, size) for name in today])
    locks = np.array([district_of.get(name, size) for name in locked])
    return Numbering(names, today, homes, locks)


def _by_precedence(
    request: DistrictsRequest, today: list[str], locked: list[str], loads: Floats
) -> list[str]:
    """List the names by their claim to a district.

    Locked names come first. Where little may move, the heaviest of today's districts come next;
    otherwise those with a number.
    """
    totals: dict[str, float] = defaultdict(float)
    for name, load in zip(today, loads.tolist()):
        totals[name] += load

    def precedence(name: str) -> tuple[bool, float, str]:
        is_last = request.max_moved is None and not _is_district_number(request, name)
        return is_last, -totals[name], name

    locks = sorted(set(locked) - {""})
    return [*locks, *sorted(set(today) - {"", *locks}, key=precedence)]


def read_names(units: Units, field: str) -> list[str]:
    """Read each unit's value as text, which is empty for NULL or with no field."""
    if not field:
        return [""] * len(units)
    return [plain_name(units.table.columns[field][row]) for row in units.rows.tolist()]


def _is_district_number(request: DistrictsRequest, name: str) -> bool:
    return name.isdecimal() and 1 <= int(name) <= request.district_count


def _check_locks(
    request: DistrictsRequest, units: Units, locked: list[str], today: set[str]
) -> None:
    """Raise AllocusError for a lock to no district, or for more locked districts than there are."""
    size = request.district_count
    seen: set[str] = set()
    for unit, name in enumerate(locked):
        if not name or name in seen:
            continue
        seen.add(name)
        is_new_name = not request.current_field and not name.lstrip("-").isdecimal()
        place = units.table.cell(request.lock_field, units.rows[unit])
        if not (name in today or _is_district_number(request, name) or is_new_name):
            or_today = f" or a value of {request.current_field!r}" if request.current_field else ""
            raise AllocusError(
                f"{place}: '{name}' is no district. Use a number from 1 to {size}{or_today}, or "
                "NULL for a free unit."
            )
        if len(seen) > size:
            raise AllocusError(
                f"{place}: '{name}' makes more locked districts than the {size} asked for. Ask "
                "for more districts, or clear some locks."
            )
