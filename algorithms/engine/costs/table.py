"""Joining a cost table to the layers whose ids it uses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from ..arrays import Flags, Floats, Ints, label_rows
from ..inputs.ids import id_text, match_ids
from ..inputs.numbers import read_amounts
from ..run import Run
from ..words import count, number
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
    _check_matches(run, source, entry, rows, columns)
    for layer in (rows, *columns):
        if not layer.id_field:
            run.warn(
                f"No id field is chosen for '{layer.name}', so the table joins on feature ids."
            )
    shape = (len(rows), sum(map(len, columns)))
    joined = []
    for _, field, belongs in source.scenarios():
        costs = read_amounts(table, field, "cost")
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
