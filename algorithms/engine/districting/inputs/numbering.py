"""District numbers: today's districts and the locks, and how a plan is numbered to match."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count as counted
from ...inputs.ids import natural_order, plain_name
from ...inputs.polygons import Units
from ..problem import Problem


@dataclass(frozen=True)
class Numbering:
    """`names` holds the name that each district inherits, and `today` each unit's, or ''."""

    names: list[str]
    today: list[str]
    homes: Ints
    locks: Ints


def read_numbering(
    run: Run, units: Units, fields: tuple[str, str], loads: Floats, count: int, *, capped: bool
) -> Numbering:
    """Give the names in the current and the lock field a district each, while there are any.

    A name that is a number from 1 to `count` is that district. Locked names come first. Where
    little may move, the heaviest of today's districts come next; otherwise those with a number.
    """
    today, locked = (_names(units, field) for field in fields)
    locks = sorted(set(locked) - {""})
    _check_locks(units, fields, locked, set(today), count)
    weights: dict[str, float] = defaultdict(float)
    for name, load in zip(today, loads.tolist()):
        weights[name] += load
    others = sorted(
        set(today) - {"", *locks},
        key=lambda name: (not capped and not _own_number(name, count), -weights[name], name),
    )
    kept, dissolved = [*locks, *others][:count], [*locks, *others][count:]
    names = [str(slot + 1) if str(slot + 1) in kept else "" for slot in range(count)]
    for name in sorted(set(kept) - set(names), key=natural_order):
        names[names.index("")] = name
    if dissolved:
        run.note(
            f"There are more districts today than asked for, so {', '.join(dissolved[:10])} "
            f"{'and others ' * (len(dissolved) > 10)}will be dissolved."
        )
    blank = np.flatnonzero(np.array(today) == "")
    if fields[0] and len(blank):
        run.warn(
            f"Layer '{units.table.name}', field '{fields[0]}': {counted(len(blank), 'unit')} with "
            f"no district today ({units.names(blank)}) will not count as moved."
        )
    slots = {**{name: slot for slot, name in enumerate(names)}, "": -1}
    homes, held = (np.array([slots.get(name, count) for name in each]) for each in (today, locked))
    return Numbering(names, today, homes, held)


def renumbered(problem: Problem, plan: Ints) -> Ints:
    """Number the districts so that the most workload keeps its number, and else north to south."""
    northmost = np.full(problem.count, -np.inf)
    np.maximum.at(northmost, plan, problem.centres[:, 1] - 1e-6 * problem.centres[:, 0])
    order = np.argsort(np.argsort(-northmost))
    if (problem.homes < 0).all() and (problem.locks < 0).all():
        return order[plan]
    from scipy.optimize import linear_sum_assignment  # slow to import

    kept = np.zeros((problem.count, problem.count + 2))
    np.add.at(kept, (plan, problem.homes), problem.loads + 1e-12 * problem.mean)
    # Of numberings that keep as much, take one in which more districts keep something.
    kept[kept > 0] += 1e-8 * problem.mean
    locked = problem.locks >= 0
    kept[plan[locked], problem.locks[locked]] = 2 * problem.count * problem.mean
    return linear_sum_assignment(kept[:, : problem.count], maximize=True)[1][plan]


def _names(units: Units, field: str) -> list[str]:
    if not field:
        return [""] * len(units)
    return [plain_name(units.table.columns[field][row]) for row in units.rows.tolist()]


def _own_number(name: str, count: int) -> bool:
    return name.isdecimal() and 1 <= int(name) <= count


def _check_locks(
    units: Units, fields: tuple[str, str], locked: list[str], today: set[str], count: int
) -> None:
    seen: set[str] = set()
    for unit, name in enumerate(locked):
        if not name or name in seen:
            continue
        seen.add(name)
        is_new_name = not fields[0] and not name.lstrip("-").isdecimal()
        place = units.table.cell(fields[1], units.rows[unit])
        if not (name in today or _own_number(name, count) or is_new_name):
            raise AllocusError(
                f"{place}: '{name}' is no district. Use a number from 1 to {count}"
                f"{f' or a value of {fields[0]!r}' * bool(fields[0])}, or NULL for a free unit."
            )
        if len(seen) > count:
            raise AllocusError(
                f"{place}: '{name}' makes more locked districts than the {count} asked for. Ask "
                "for more districts, or clear some locks."
            )
