"""Parting the lines that share a vertex but pass over each other."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats, Ints, label_rows, owners, sums
from ..core.run import Run
from ..core.words import count
from ..inputs.numbers import read_numbers
from .lines import Lines
from .tags import RoadTable
from .topology import CLEARANCE

# A larger difference in metres is no bridge, but a line whose height is missing.
_TALLEST_BRIDGE = 60.0


def part_by_level(run: Run, table: RoadTable, lines: Lines, junctions: Ints) -> tuple[Ints, Ints]:
    """New labels for the vertices, and a vertex at each place that only heights have parted."""
    nothing = np.zeros(0, dtype=np.int64)
    if table.level_fields:
        parted = label_rows(junctions, _levels(table, lines))
        first, last = table.level_fields
        passes = count(int(parted.max()) + 1 - len(np.unique(junctions)), "place")
        run.note(
            f"Levels come from '{first}' and '{last}': lines pass over each other at {passes}."
        )
        return parted, nothing
    if lines.heights is None or not table.uses_heights:
        return junctions, nothing
    parted, where = _by_height(lines, junctions, lines.heights)
    if len(where):
        run.warn(
            f"Layer '{table.name}': at {count(len(where), 'shared vertex', 'shared vertices')} the "
            f"lines' heights (Z) differ by over {CLEARANCE:g} m, so they pass over each other and "
            f"do not join ({table.features(lines.row[owners(lines.starts)[where]])}). If the "
            "heights are wrong, have levels ignored (IGNORE)."
        )
    return parted, where


def _levels(table: RoadTable, lines: Lines) -> Floats:
    """Between its ends a line is on their level if they agree, and otherwise on the ground."""
    start, end = (
        np.nan_to_num(read_numbers(table, name))[lines.row] for name in table.level_fields
    )
    levels = np.where(start == end, start, 0)[owners(lines.starts)]
    opens = np.diff(lines.row, prepend=-1) != 0
    closes = np.roll(opens, -1)
    levels[lines.first[opens]], levels[lines.last[closes]] = start[opens], end[closes]
    return levels


def _by_height(lines: Lines, junctions: Ints, heights: Floats) -> tuple[Ints, Ints]:
    """Part a junction only if a road runs on at each height, so that no end is cut off."""
    order = np.lexsort((heights, junctions))
    rise, is_same = np.diff(heights[order]), np.diff(junctions[order]) == 0
    is_step = is_same & (rise > CLEARANCE) & (rise < _TALLEST_BRIDGE)
    deck = np.empty(len(order), dtype=np.int64)
    deck[order] = np.cumsum(np.append(0, is_step | ~is_same))
    arms = np.full(len(order), 2)
    arms[lines.first] = arms[lines.last] = 1
    is_kept_whole = np.isin(junctions, junctions[sums(deck, arms)[deck] < 2])
    where = order[1:][is_step]
    return label_rows(junctions, np.where(is_kept_whole, -1, deck)), where[~is_kept_whole[where]]
