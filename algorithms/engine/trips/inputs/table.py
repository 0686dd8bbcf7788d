"""Reading an origin-destination table, as rows or as a square matrix."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....errors import AllocusError
from ....requests.trips import TripFlowsRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import check_join, id_text, match_ids
from ...inputs.numbers import read_amounts

# How far down the row of destinations may be, under titles and blank rows.
_HEADER_ROWS = 10
# The share of a header's filled cells, after the corner, that must be ids of places.
_LEAST_MATCHED_SHARE = 0.6
# Of the origin, the destination and the flow.
_USUAL_NAMES = (
    ("origin_id", "origin", "from", "o", "source"),
    ("destination_id", "destination", "to", "d", "dest", "target"),
    ("flow", "trips", "count", "volume", "demand"),
)


class Entries(NamedTuple):
    """Flows between places, which are rows of their layer."""

    origins: Ints
    destinations: Ints
    flows: Floats


class _Header(NamedTuple):
    """The row of a matrix that lists the destinations, or -1 for the field names."""

    row: int
    cells: list[Any]


def read_trip_table(run: Run, request: TripFlowsRequest, table: Table) -> Entries:
    """Read the table as a matrix if it looks like one and no field is chosen, or else as rows."""
    chosen = [request.table_from, request.table_to, request.table_flow]
    header = None if any(chosen) else _find_header(table, request.places)
    if header is not None:
        return _read_matrix(run, table, request.places, header)
    return _read_rows(run, table, request.places, _row_fields(table, chosen))


def _read_rows(run: Run, table: Table, places: Table, fields: list[str]) -> Entries:
    start, end, flow = fields
    start_ids, end_ids = table.columns[start], table.columns[end]
    origins, destinations = match_ids(start_ids, places), match_ids(end_ids, places)
    known = (origins >= 0) & (destinations >= 0)
    if not known.any():
        raise AllocusError(
            f"Table '{table.name}': no row of '{start}' and '{end}' matches the ids of "
            f"'{places.name}' ({places.features(range(len(places)), 3)}). Choose the place id that "
            "the table uses."
        )
    check_join(run, table, [*start_ids, *end_ids], places)
    filled = np.array([bool(id_text(a) or id_text(b)) for a, b in zip(start_ids, end_ids)])
    unknown = np.flatnonzero(~known & filled)
    if len(unknown):
        run.warn(
            f"Table '{table.name}': left out {count(len(unknown), 'row')} with ids that are not in "
            f"'{places.name}', such as '{start_ids[unknown[0]]}' to '{end_ids[unknown[0]]}'."
        )
    rows = np.flatnonzero(known)
    flows = _flows(table, [flow], rows)[:, 0] if flow else np.ones(len(rows))
    blank = rows[np.isnan(flows)]
    if len(blank):
        run.warn(
            f"Table '{table.name}', field '{flow}': left out {count(len(blank), 'row')} with no "
            f"flow ({table.features(blank)}), such as '{start_ids[blank[0]]}' to "
            f"'{end_ids[blank[0]]}'. Fill it in, with 0 for no trips."
        )
    return Entries(origins[rows], destinations[rows], np.nan_to_num(flows))


def _row_fields(table: Table, chosen: list[str]) -> list[str]:
    """Find the origin, destination and flow fields: as chosen, by name, or else by position."""
    names = [name for name in table.columns if name.lower() != "fid"]
    found = [
        given or next((name for name in names if name.strip().lower() in usual), "")
        for given, usual in zip(chosen, _USUAL_NAMES)
    ]
    if len(names) == 3 and not any(found):
        return names
    start, end, flow = found
    may_miss_flow = not flow and len(names) > 2 and not any(chosen)
    if not (start and end) or may_miss_flow:
        raise AllocusError(
            f"Table '{table.name}' is no square matrix with the places' ids along its top, and its "
            "origin, destination and flow fields are not plain from their names. Choose them "
            "(TABLE_FROM, TABLE_TO, TABLE_FLOW). If all its text is in one field, load it again "
            "with the right delimiter."
        )
    return found


def _find_header(table: Table, places: Table) -> _Header | None:
    """Find a row of distinct place ids, after a corner cell, with about as many rows below it."""
    names = list(table.columns)
    # With three fields or fewer, a row of two ids is more likely a trip than a header.
    rows_searched = min(len(table), _HEADER_ROWS) if len(names) > 3 else 0
    for row in range(-1, rows_searched):
        cells = names if row < 0 else [table.columns[name][row] for name in names]
        matched = match_ids(cells, places)
        hits = matched[matched >= 0]
        filled = sum(bool(id_text(cell)) for cell in cells)
        lists_places = len(set(hits)) == len(hits) >= max(2, _LEAST_MATCHED_SHARE * (filled - 1))
        rows_below = len(table) - row - 1
        is_square = row < 0 or abs(rows_below - len(hits)) <= max(2, len(hits) // 2)
        if lists_places and is_square and matched[0] < 0:
            return _Header(row, cells)
    return None


def _read_matrix(run: Run, table: Table, places: Table, header: _Header) -> Entries:
    names = list(table.columns)
    first_row = header.row + 1
    check_join(run, table, header.cells, places)
    # The place of each field and, further down, of each row, or -1.
    across = match_ids(header.cells, places)
    flow_fields = [name for name, place in zip(names, across) if place >= 0]
    other_fields = [name for name, place in zip(names, across) if place < 0]
    # A table's own row numbers can look like ids, so of equals the later field wins.
    matches = {
        name: match_ids(table.columns[name][first_row:], places) for name in other_fields[::-1]
    }
    origin_field = max(matches, key=lambda name: (matches[name] >= 0).sum())
    down = matches[origin_field]
    rows = np.flatnonzero(down >= 0)

    first_column = names.index(origin_field) + 1
    labels = [
        *zip(header.cells[first_column:], across[first_column:]),
        *zip(table.columns[origin_field][first_row:], down),
    ]
    strays = [id_text(label) for label, place in labels if place < 0]
    unknown = list(dict.fromkeys(filter(None, strays)))
    if unknown:
        run.warn(
            f"Table '{table.name}': left out the rows and columns of "
            f"{count(len(unknown), 'label')} not in '{places.name}' ({', '.join(unknown[:5])})."
        )
    run.note(f"Table '{table.name}' is read as a matrix of {len(rows):,} by {len(flow_fields):,}.")
    flows = _flows(table, flow_fields, rows + first_row)
    origins, destinations = np.meshgrid(down[rows], across[across >= 0], indexing="ij")
    blank = np.flatnonzero(np.isnan(flows) & (origins != destinations))
    if len(blank):
        pair = (f"'{id_text(places.ids[each.flat[blank[0]]])}'" for each in (origins, destinations))
        run.warn(
            f"Table '{table.name}': an empty cell counts as no flow, for "
            f"{count(len(blank), 'pair')} such as {' to '.join(pair)}."
        )
    return Entries(origins.ravel(), destinations.ravel(), np.nan_to_num(flows).ravel())


def _flows(table: Table, fields: list[str], rows: Ints) -> Floats:
    """Read some cells as numbers, NaN where blank. All are judged together, as one column."""
    values = [table.columns[name][row] for row in rows.tolist() for name in fields]
    ids = np.repeat(np.array(table.feature_ids)[rows], len(fields)).tolist()
    name = fields[0] if len(fields) == 1 else f"{fields[0]}' to '{fields[-1]}"
    cells = replace(table, feature_ids=ids, columns={name: values})
    return read_amounts(cells, name, "flow").reshape(len(rows), len(fields))
