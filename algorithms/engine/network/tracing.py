"""Finding the runs of edges that a turn restriction speaks of."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, values_at

# The angles that each word for a turn may stand for, in degrees to the left.
_ANGLES = {"left": (20, 170), "right": (-170, -20), "straight": (-45, 45)}
_LEAST_U_TURN_DEGREES = 120
# Headings are taken over this many kilometres, so that a kink at the junction does not decide them.
HEADING_KM = 0.015


def turn_angles(headings: FloatGrid, arriving: Ints, leaving: Ints) -> Floats:
    """Radians to the left, from -pi to pi, between edges that are complemented if run against."""
    back = np.where(arriving < 0, headings[~np.minimum(arriving, -1), 0], headings[arriving, 1])
    onward = np.where(leaving < 0, headings[~np.minimum(leaving, -1), 1], headings[leaving, 0])
    return np.asarray((onward - back) % (2 * np.pi) - np.pi)


@dataclass(frozen=True)
class Tracer:
    """Edges by their end nodes. An edge's number is complemented where it is run against."""

    tail: Ints
    head: Ints
    headings: FloatGrid

    def start(self, edge: int) -> int:
        return int(self.tail[edge] if edge >= 0 else self.head[~edge])

    def end(self, edge: int) -> int:
        return self.start(~edge)

    def runs(
        self,
        first: Collection[int],
        via: Sequence[Collection[int]],
        last: Collection[int],
        *,
        straight_on: bool = False,
    ) -> list[tuple[int, ...]]:
        """Every run from a `first` edge, over some edges of each of `via`, onto a `last` edge.

        The via roads may come in any order. A road that is both first and last means a U-turn,
        unless `straight_on`.
        """
        between = {edge for road in via for edge in road}

        def extend(run: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
            node = self.end(run[-1])
            if all(any(edge in road for edge in run[1:]) for road in via):
                for edge in last:
                    is_same_road = not via and edge in first and run[0] in last
                    if self.start(edge) == node and (
                        (edge == ~run[0]) != straight_on or not is_same_road
                    ):
                        yield (*run, edge)
            for edge in between:
                if self.start(edge) == node and edge not in run and ~edge not in run:
                    yield from extend((*run, edge))

        return [run for edge in first for run in extend((edge,))]

    def fitting(self, runs: list[tuple[int, ...]], words: str) -> list[tuple[int, ...]]:
        """Of several runs, those that turn as `words` such as `no_left_turn` say, if any do."""
        if len(runs) < 2:
            return runs
        ends = np.array([(run[0], run[-1]) for run in runs])
        degrees = np.degrees(turn_angles(self.headings, ends[:, 0], ends[:, 1]))
        fits = np.abs(degrees) >= _LEAST_U_TURN_DEGREES if "u_turn" in words else degrees > np.inf
        for word, (least, most) in _ANGLES.items():
            if word in words:
                fits = (degrees >= least) & (degrees <= most)
        return [run for run, fit in zip(runs, fits) if fit] or runs


def end_headings(
    flat: FloatGrid, measure: Floats, begin: Floats, end: Floats, reach: float
) -> FloatGrid:
    """The directions in which stretches of a line leave their two ends, over `reach` of `measure`.

    `flat` holds the vertices on a map that keeps angles, and `begin` and `end` are positions.
    """
    low, high = values_at(measure, begin), values_at(measure, end)
    step = np.minimum(high - low, reach)
    headings = []
    for position, towards in ((begin, low + step), (end, high - step)):
        # The measure stands still between two lines, so the position is held to this one.
        inner = np.clip(np.interp(towards, measure, np.arange(len(measure))), begin, end)
        east, north = (values_at(flat, inner) - values_at(flat, position)).T
        headings.append(np.arctan2(north, east))
    return np.column_stack(headings)
