"""Units that must stay together. The solvers see each group as one unit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ...core.arrays import Ints, least_of_each, sums
from ...core.words import count, number
from ...inputs.polygons import Units
from ..problem import OUTWARDS, ROUNDING, Problem
from .numbering import read_names


@dataclass(frozen=True)
class Groups:
    """Each unit's group, and each group's first unit and name. A unit alone has no name."""

    of_unit: Ints
    firsts: Ints
    names: list[str]

    @property
    def ties(self) -> Ints:
        """Pair each unit with the first of its group."""
        pairs = np.column_stack([self.firsts[self.of_unit], np.arange(len(self.of_unit))])
        return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])

    def first_units(self, units: Units) -> Units:
        """Give the units that stand for the groups in messages."""
        own = self.firsts
        return replace(units, rows=units.rows[own], drawn=units.drawn[own], flat=units.flat[own])


def read_groups(units: Units, field: str) -> Groups:
    """Group the units that have the same value. One with no value is a group by itself."""
    names = read_names(units, field)
    first_with: dict[str, int] = {}
    first = [first_with.setdefault(name, unit) if name else unit for unit, name in enumerate(names)]
    firsts, of_unit = np.unique(first, return_inverse=True)
    return Groups(of_unit, firsts, [names[unit] for unit in firsts.tolist()])


def check_groups(request: DistrictsRequest, problem: Problem, units: Units, groups: Groups) -> None:
    """Raise AllocusError if the groups are too few, or one cannot be in a single district."""
    place = f"Layer '{units.table.name}', field '{request.together_field}'"
    if len(groups.firsts) < problem.count:
        raise AllocusError(
            f"{place} ties the units into {count(len(groups.firsts), 'group')}, fewer than the "
            f"{problem.count:,} districts asked for. Ask for fewer, or clear some values."
        )

    def error(group: int, fault: str) -> AllocusError:
        members = units.names(np.flatnonzero(groups.of_unit == group))
        return AllocusError(
            f"{place}: the units with '{groups.names[group]}' ({members}) must stay together, but "
            f"{fault}, or clear some of these values."
        )

    most = problem.band.upper if request.workload_limit is None else request.workload_limit
    loads = sums(groups.of_unit, problem.loads) * [*map(bool, groups.names)]
    if loads.max() > most * (1 + ROUNDING):
        fault = f"their workload of {number(loads.max())} is more than the {number(most)} allowed"
        raise error(int(loads.argmax()), f"{fault}. Allow more")
    locks = _greatest(groups, problem.locks)[groups.of_unit]
    clashing = np.flatnonzero((problem.locks >= 0) & (problem.locks != locks))
    if len(clashing):
        raise error(groups.of_unit[clashing[0]], "their locks differ. Change a lock")
    split = np.flatnonzero(problem.homes != problem.homes[groups.firsts][groups.of_unit])
    if len(split) and request.max_moved is not None:
        fault = "today they are in different districts. Clear the cap on moving (MAX_MOVED)"
        raise error(groups.of_unit[split[0]], fault)


def merged(problem: Problem, groups: Groups) -> Problem:
    """Make each group one unit, at the mean of its units' centres."""
    group, size = groups.of_unit, len(groups.firsts)
    if size == problem.size:
        return problem
    ends = np.sort(group[problem.edges], axis=1)
    is_between = ends[:, 0] != ends[:, 1]
    edges, edge_of = np.unique(ends[is_between], axis=0, return_inverse=True)
    centres = [sums(group, axis) / np.bincount(group) for axis in problem.centres.T]
    return replace(
        problem,
        edges=edges,
        borders=sums(edge_of, problem.borders[is_between]),
        boxes=problem.group_reaches(group, size) * OUTWARDS,
        centres=np.column_stack(centres),
        loads=sums(group, problem.loads),
        second_loads=sums(group, problem.second_loads),
        locks=_greatest(groups, problem.locks),
        travel=problem.group_travel(group),
        homes=problem.homes[least_of_each(group, -problem.loads)],
    )


def _greatest(groups: Groups, values: Ints) -> Ints:
    return np.asarray(values[least_of_each(groups.of_unit, -values.astype(float))])
