"""Deciding which vertices of a line layer are the same junction."""

from __future__ import annotations

import numpy as np

from ...tables import Table
from ..core.arrays import Flags, FloatGrid, Floats, Ints, label_rows, owners
from ..core.run import Run
from ..core.words import count
from ..inputs.ids import id_text
from .components import connect
from .lines import Lines
from .tags import RoadTable


def label_places(lines: Lines, *, planar: bool) -> Ints:
    """One label for all vertices at one position, give or take rounding in the last digits."""
    step = 1e-12 * max(float(np.abs(lines.xy).max()), 1e-300) if planar else 1e-9
    # The offset keeps round coordinates away from the edges of the rounding cells.
    cells = np.floor(lines.xy / step + 0.37)
    return label_rows(cells[:, 0], cells[:, 1])


def label_junctions(
    run: Run, table: RoadTable, lines: Lines, places: Ints, space: FloatGrid
) -> Ints | None:
    """One label for all vertices that node ids join, or None if the layer has none that fit.

    Node ids decide where they fit the geometry. A line that was drawn in later has none, and one
    that was split or reversed has ids that no longer fit; those join at shared vertices.
    """
    fields = table.node_fields
    if not fields:
        return None
    ends = np.concatenate([lines.first, lines.last])
    ids = _end_ids(table, lines, fields)
    chords = np.linalg.norm(space[lines.first] - space[lines.last], axis=1)
    trusted = _fits_geometry(ids, space[ends], np.tile(chords, 2))
    if trusted.mean() < 0.5:
        run.note(
            f"Fields '{fields[0]}' and '{fields[1]}' do not fit the lines as node ids, so lines "
            "join where they share a vertex."
        )
        return None
    text = f"Junctions come from the node ids in '{fields[0]}' and '{fields[1]}'."
    if not trusted.all():
        loose = count(int((~trusted).sum()), "line end")
        text += f" Shared vertices decide for {loose} whose id is missing or does not fit."
    run.note(text)

    free = (ids.reshape(2, -1).max(axis=0) < 0)[owners(lines.starts)]
    free[ends[~trusted]] = True
    by_place = np.flatnonzero(np.isin(places, places[free]))
    size = len(places)
    vertices = np.concatenate([ends[trusted], by_place])
    hubs = np.concatenate([size + ids[trusted], size + len(ids) + places[by_place]])
    return connect(2 * size + len(ids), vertices, hubs)[:size]


def _end_ids(table: Table, lines: Lines, fields: tuple[str, ...]) -> Ints:
    """A number for the id at each first end and then each last end, or -1."""
    values = [*table.columns[fields[0]], *table.columns[fields[1]]]
    if set(map(type, values)) == {int}:
        by_feature = 1 + np.unique(values, return_inverse=True)[1].reshape(2, -1)
    else:
        numbers = {"": 0}
        texts = map(id_text, values)
        by_feature = np.reshape([numbers.setdefault(text, len(numbers)) for text in texts], (2, -1))
    # The inner ends of a multi-line have no id.
    opens = np.diff(lines.row, prepend=-1) != 0
    ids = np.concatenate(
        [by_feature[0][lines.row] * opens, by_feature[1][lines.row] * np.roll(opens, -1)]
    )
    return np.unique(np.append(ids, 0), return_inverse=True)[1][:-1] - 1


def _fits_geometry(ids: Ints, space: FloatGrid, chords: Floats) -> Flags:
    """Whether the ends that share an id lie much closer together than their lines are long."""
    size = len(ids) + 1
    low, high = np.full((size, 3), np.inf), np.full((size, 3), -np.inf)
    shortest = np.full(size, np.inf)
    np.minimum.at(low, ids, space)
    np.maximum.at(high, ids, space)
    np.minimum.at(shortest, ids, np.where(chords > 0, chords, np.inf))
    spread = np.linalg.norm(high[ids] - low[ids], axis=1)
    return np.asarray((ids >= 0) & (spread <= 0.5 * shortest[ids]))
