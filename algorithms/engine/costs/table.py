"""Joining a cost table to the layers whose ids it uses."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from ..core.arrays import Flags, Floats, Ints, label_rows
from ..core.run import Run
from ..core.words import count, first_few, number
from ..inputs.ids import check_join, id_text, match_ids
from ..inputs.numbers import read_amounts, read_numbers
from .listed import ListedCosts


@dataclass(frozen=True)
class CostTable:
    """A table with a row for each pair. Scenarios are several cost fields, or a field's values."""

    table: Table
    from_field: str
    to_field: str
    cost_fields: list[str]
    scenario_field: str = ""

    def scenarios(self) -> list[tuple[str, str, Flags]]:
        """Each scenario's name, its cost field and the table rows that belong to it."""
        if not self.scenario_field:
            every = np.ones(len(self.table), dtype=bool)
            return [(field, field, every) for field in self.cost_fields]
        if len(self.cost_fields) > 1:
            raise AllocusError("Give either several cost fields or a scenario field, not both.")
        names = [id_text(value) for value in self.table.columns[self.scenario_field]]
        if "" in names:
            raise AllocusError(
                f"{self.table.cell(self.scenario_field, names.index(''))}: the scenario is blank. "
                "Name the scenario of every row."
            )
        column = np.array(names)
        return [(name, self.cost_fields[0], column == name) for name in dict.fromkeys(names)]


def join_costs(
    run: Run, source: CostTable, rows: Table, columns: list[Table], *, reverse: bool
) -> list[ListedCosts]:
    """One set of costs a scenario, from `rows` to `columns` or with `reverse` the other way."""
    table = source.table
    fields = [source.from_field, source.to_field][:: -1 if reverse else 1]
    entry, row, column = _match(table, fields, rows, columns)
    if len(np.unique(entry)) < len(table):
        # A table that runs only the other way is the user's statement of the costs too.
        turned = _match(table, fields[::-1], rows, columns)
        if len(turned[0]) > 2 * len(entry):
            entry, row, column = turned
            run.note(
                f"Table '{table.name}' runs the other way: '{fields[1]}' holds the ids of "
                f"'{rows.name}'. Its costs are used as they stand."
            )
            fields.reverse()
    _check_matches(run, source, entry, rows, columns)
    check_join(run, table, table.columns[fields[0]], rows)
    for layer in columns:
        check_join(run, table, table.columns[fields[1]], layer)
    shape = (len(rows), sum(map(len, columns)))
    joined = []
    for _, field, belongs in source.scenarios():
        costs = _read_costs(table, field)
        use = np.flatnonzero(belongs[entry] & ~np.isnan(costs[entry]))
        use = use[_distinct(source, field, entry[use], label_rows(row[use], column[use]), costs)]
        pairs = (row[use], column[use], costs[entry[use]])
        if columns[0].parameter == rows.parameter:
            pairs = _with_diagonal(len(rows), *pairs)
        missing = shape[0] * shape[1] - len(pairs[0])
        if missing:
            run.warn(
                f"Table '{table.name}', field '{field}': {missing:,} of "
                f"{count(shape[0] * shape[1], 'pair')} are missing or blank, and count as "
                "unreachable."
            )
        joined.append(ListedCosts.of(*pairs, shape))
    return joined


def from_grid(run: Run, grid: Table, layers: list[Table]) -> CostTable:
    """A row for each pair, from a table with a row for each origin and a column for each place."""
    names = list(grid.columns)

    def matches(values: list[Any]) -> Flags:
        return np.any([match_ids(values, layer) >= 0 for layer in layers], axis=0)

    # R writes X before a name that begins with a digit.
    headers = [re.sub(r"^X(?=\d)", "", name) for name in names]
    headers = names if matches(names).sum() >= matches(headers).sum() else headers
    is_place = matches(headers)
    others = [name for name, known in zip(names, is_place) if not known]
    # A table's own row numbers can look like ids, so of equals the later field wins.
    label = max(others[::-1], key=lambda name: matches(grid.columns[name]).sum(), default="")
    if not label or not is_place.any() or not matches(grid.columns[label]).any():
        raise AllocusError(
            f"Table '{grid.name}' has no fields that are named as from id, to id and cost, "
            "and is no grid with the places' ids "
            f"({layers[-1].features(range(len(layers[-1])), 3)}) along its top and down its side. "
            "Choose those fields (MATRIX_FROM, MATRIX_TO, MATRIX_COST), from: "
            f"{first_few(names, 12)}."
        )
    strays = [name for name in others if names.index(name) > names.index(label)]
    if strays:
        run.warn(
            f"Table '{grid.name}': left out the columns whose ids are in no layer "
            f"({first_few(strays)})."
        )
    places = [(name, header) for name, header, known in zip(names, headers, is_place) if known]
    run.note(f"Table '{grid.name}' is read as a grid of {len(grid):,} by {len(places):,}.")
    columns = {
        label: grid.columns[label] * len(places),
        "column": [header for _, header in places for _ in range(len(grid))],
        "cost": [value for name, _ in places for value in grid.columns[name]],
    }
    pairs = replace(grid, feature_ids=grid.feature_ids * len(places), columns=columns)
    return CostTable(pairs, label, "column", ["cost"])


def _read_costs(table: Table, field: str) -> Floats:
    """NaN where there is no way, which R and NumPy write as Inf."""
    numbers = read_numbers(table, field)
    if not (np.isinf(numbers) | (numbers < 0)).any():
        return numbers
    finite = [
        None if lost else own
        for own, lost in zip(table.columns[field], (numbers == np.inf).tolist())
    ]
    return read_amounts(replace(table, columns={**table.columns, field: finite}), field, "cost")


def _match(
    table: Table, fields: list[str], rows: Table, columns: list[Table]
) -> tuple[Ints, Ints, Ints]:
    """The table entries that name a known pair, with the pair's row and column."""
    row = match_ids(table.columns[fields[0]], rows)
    entries, places, first = [], [], 0
    for layer in columns:
        column = match_ids(table.columns[fields[1]], layer)
        entries.append(np.flatnonzero((row >= 0) & (column >= 0)))
        places.append(first + column[entries[-1]])
        first += len(layer)
    entry = np.concatenate(entries)
    return entry, row[entry], np.concatenate(places)


def _check_matches(
    run: Run, source: CostTable, entry: Ints, rows: Table, columns: list[Table]
) -> None:
    table = source.table

    def pair(row: int) -> str:
        ends = (table.columns[field][row] for field in (source.from_field, source.to_field))
        return " to ".join(f"'{id_text(end)}'" for end in ends)

    if not len(entry):
        raise AllocusError(
            f"Table '{table.name}': no row of '{source.from_field}' and '{source.to_field}' "
            f"matches the ids of the layers. Its first row is {pair(0)}, while '{rows.name}' has "
            f"{rows.features(range(len(rows)), 2)} and '{columns[0].name}' has "
            f"{columns[0].features(range(len(columns[0])), 2)}. Choose the id fields that the "
            "table uses."
        )
    unused = np.setdiff1d(np.arange(len(table)), entry)
    if len(unused):
        run.note(
            f"Table '{table.name}': {count(len(unused), 'row')} not needed or with ids that are "
            f"in no layer, such as {pair(unused[0])}."
        )


def _distinct(source: CostTable, field: str, entry: Ints, pair: Ints, costs: Floats) -> Ints:
    """One entry of each pair. Repeats must agree."""
    first = np.unique(pair, return_index=True)[1]
    earlier = entry[first][pair]
    clashes = np.flatnonzero(~np.isclose(costs[entry], costs[earlier], rtol=1e-9, atol=0))
    if len(clashes):
        table, row, other = source.table, entry[clashes[0]], earlier[clashes[0]]
        raise AllocusError(
            f"{table.cell(field, row)}: the pair '{table.columns[source.from_field][row]}' to "
            f"'{table.columns[source.to_field][row]}' is repeated with conflicting costs, "
            f"{number(costs[other])} and {number(costs[row])}. Keep one row for each pair."
        )
    return first


def _with_diagonal(size: int, row: Ints, column: Ints, costs: Floats) -> tuple[Ints, Ints, Floats]:
    """A place is no distance from itself, unless the table says otherwise."""
    absent = np.setdiff1d(np.arange(size), row[row == column])
    return np.append(row, absent), np.append(column, absent), np.append(costs, 0.0 * absent)
