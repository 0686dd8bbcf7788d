"""A row of coloured spans for each team's day, laid out here and drawn by the template."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...clock import clock_text
from .charts import COLOURS

WORK, TRAVEL, WAITING, BREAK = "Work", "Travel", "Waiting", "Break"
_COLOURS = {WORK: COLOURS[0], TRAVEL: COLOURS[2], WAITING: "#d8dfe2", BREAK: COLOURS[4]}
_WIDTH, _LETTERS = 640.0, 22
# Rows are drawn in blocks, so that a long timeline can break between printed pages.
_ROWS_A_BLOCK = 40


class Span(NamedTuple):
    kind: str
    start: float
    end: float


@dataclass(frozen=True)
class Timeline:
    """Each row of a block has a name, and a colour, a left edge and a width for each span."""

    ticks: list[tuple[float, str]]
    blocks: list[list[tuple[str, list[tuple[str, float, float]]]]]
    legend: list[tuple[str, str]]
    width: float = _WIDTH


def timeline(rows: Sequence[tuple[str, Sequence[Span]]]) -> Timeline:
    """Spans are in minutes after midnight."""
    every = [span for _, spans in rows for span in spans]
    first = math.floor(min(span.start for span in every) / 60)
    hours = max(math.ceil(max(span.end for span in every) / 60) - first, 1)
    scale = _WIDTH / (60 * hours)
    drawn = [
        (
            name if len(name) <= _LETTERS else name[: _LETTERS - 1] + "\u2026",
            [
                (
                    _COLOURS[kind],
                    round((start - 60 * first) * scale, 1),
                    round((end - start) * scale, 1),
                )
                for kind, start, end in spans
                if end > start
            ],
        )
        for name, spans in rows
    ]
    steps = range(0, hours + 1, math.ceil(hours / 10))
    kinds = {span.kind for span in every if span.end > span.start}
    return Timeline(
        [(60 * step * scale, clock_text(60 * (first + step))) for step in steps],
        [drawn[at : at + _ROWS_A_BLOCK] for at in range(0, len(drawn), _ROWS_A_BLOCK)],
        [(colour, kind) for kind, colour in _COLOURS.items() if kind in kinds],
    )
