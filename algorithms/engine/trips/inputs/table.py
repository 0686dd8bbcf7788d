"""Reading an origin-destination table, as rows or as a square matrix."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import id_text, match_ids
from ...inputs.numbers import read_amounts

# How far down the row of destinations may be, under titles and blank rows.
_HEADER_ROWS = 10
_USUAL_NAMES = (
    ("origin_id", "origin", "from", "o", "source"),
    ("destination_id", "destination", "to", "d", "dest", "target"),
    ("flow", "trips", "count", "volume", "demand"),
)


def read_trip_table(
    run: Run, table: Table, fields: list[str], places: Table
) -> tuple[Ints, Ints, Floats]:
    """The origin, destination and flow of each entry. `fields` names the three, or is blank."""
    if not any(fields):
        header = _find_header(table, places)
        if header is not None:
            return _read_matrix(run, table, places, *header)
    start, end, flow = _row_fields(table, fields)
    origins, destinations = (match_ids(table.columns[name], places) for name in (start, end))
    known = (origins >= 0) & (destinations >= 0)
    if not known.any():
        raise AllocusError(
            f"Table '{table.name}': no row of '{start}' and '{end}' matches the ids of "
            f"'{places.name}' ({places.features(range(len(places)), 3)}). Choose the place id that "
            "the table uses."
        )
    filled = np.array(
        [bool(id_text(a) or id_text(b)) for a, b in zip(table.columns[start], table.columns[end])]
    )
    unknown = np.flatnonzero(~known & filled)
    if len(unknown):
        run.warn(
            f"Table '{table.name}': left out {count(len(unknown), 'row')} with ids that are not in "
            f"'{places.name}', such as '{table.columns[start][unknown[0]]}' to "
            f"'{table.columns[end][unknown[0]]}'."
        )
    rows = np.flatnonzero(known)
    flows = _flows(table, [flow], rows)[:, 0] if flow else np.ones(len(rows))
    blank = rows[np.isnan(flows)]
    if len(blank):
        run.warn(
            f"Table '{table.name}', field '{flow}': left out {count(len(blank), 'row')} with no "
            f"flow ({table.features(blank)}), such as '{table.columns[start][blank[0]]}' to "
            f"'{table.columns[end][blank[0]]}'. Fill it in, with 0 for no trips."
        )
    return origins[rows], destinations[rows], np.nan_to_num(flows)


def _row_fields(table: Table, fields: list[str]) -> list[str]:
    names = [name for name in table.columns if name.lower() != "fid"]
    found = [
        given or next((name for name in names if name.strip().lower() in usual), "")
        for given, usual in zip(fields, _USUAL_NAMES)
    ]
    if len(names) == 3 and not any(found):
        return names
    if not all(found[:2]) or (not found[2] and len(names) > 2 and not any(fields)):
        raise AllocusError(
            f"Table '{table.name}' is no square matrix with the places' ids along its top, and its "
            "origin, destination and flow fields are not plain from their names. Choose them "
            "(TABLE_FROM, TABLE_TO, TABLE_FLOW). If all its text is in one field, load it again "
            "with the right delimiter."
        )
    return found


def _find_header(table: Table, places: Table) -> tuple[int, list[Any]] | None:
    """The row (-1 for the field names) that lists the destinations, and its cells."""
    names = list(table.columns)
    for row in range(-1, min(len(table), _HEADER_ROWS) if len(names) > 3 else 0):
        cells = names if row < 0 else [table.columns[name][row] for name in names]
        matched = match_ids(cells, places)
        hits = matched[matched >= 0]
        filled = sum(bool(id_text(cell)) for cell in cells)
        is_square = abs(len(table) - row - 1 - len(hits)) <= max(2, len(hits) // 2) or row < 0
        if (
            len(set(hits)) == len(hits) >= max(2, 0.6 * (filled - 1))
            and is_square
            and matched[0] < 0
        ):
            return row, cells
    return None


def _read_matrix(
    run: Run, table: Table, places: Table, header: int, cells: list[Any]
) -> tuple[Ints, Ints, Floats]:
    names, across = list(table.columns), match_ids(cells, places)
    labels = [name for name, place in zip(names, across) if place < 0]
    # A table's own row numbers can look like ids, so of equals the later field wins.
    options = {name: match_ids(table.columns[name][header + 1 :], places) for name in labels[::-1]}
    label = max(options, key=lambda name: (options[name] >= 0).sum())
    down, rows = options[label], np.flatnonzero(options[label] >= 0)
    strays = [
        *(
            cell
            for name, cell, place in zip(names, cells, across)
            if place < 0 and names.index(name) > names.index(label)
        ),
        *(cell for cell, place in zip(table.columns[label][header + 1 :], down) if place < 0),
    ]
    unknown = list(dict.fromkeys(filter(None, map(id_text, strays))))
    if unknown:
        run.warn(
            f"Table '{table.name}': left out the rows and columns of "
            f"{count(len(unknown), 'label')} not in '{places.name}' ({', '.join(unknown[:5])})."
        )
    run.note(
        f"Table '{table.name}' is read as a matrix of {len(rows):,} by {(across >= 0).sum():,}."
    )
    flows = _flows(
        table, [name for name, place in zip(names, across) if place >= 0], rows + header + 1
    )
    origins, destinations = np.meshgrid(down[rows], across[across >= 0], indexing="ij")
    blank = np.flatnonzero(np.isnan(flows) & (origins != destinations))
    if len(blank):
        pair = (f"'{id_text(places.ids[each.flat[blank[0]]])}'" for each in (origins, destinations))
        run.warn(
            f"Table '{table.name}': an empty cell counts as no flow, for "
            f"{count(len(blank), 'pair')} "
            f"such as {' to '.join(pair)}."
        )
    return origins.ravel(), destinations.ravel(), np.nan_to_num(flows).ravel()


def _flows(table: Table, fields: list[str], rows: Ints) -> Floats:
    """Some cells as numbers, NaN where blank. All are judged together, as one column."""
    values = [table.columns[name][row] for row in rows.tolist() for name in fields]
    ids = np.repeat(np.array(table.feature_ids)[rows], len(fields)).tolist()
    name = fields[0] if len(fields) == 1 else f"{fields[0]}' to '{fields[-1]}"
    cells = replace(table, feature_ids=ids, columns={name: values})
    return read_amounts(cells, name, "flow").reshape(len(rows), len(fields))
