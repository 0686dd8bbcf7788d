"""Line, bar and scatter charts, laid out here and drawn as SVG by the report's template.

matplotlib would add two thirds of a second to every run, which is as long as a small one takes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from ..core.words import number

COLOURS = ("#14687a", "#9aa5ab", "#d9772b", "#6b4f9e", "#4d8f3a", "#b5395b")
WIDTH, HEIGHT = 690.0, 250.0


@dataclass(frozen=True)
class Series:
    name: str
    x: Floats
    y: Floats
    dots: bool = False


@dataclass(frozen=True)
class Chart:
    """Everything is in the plot's own coordinates, with y running down from its top."""

    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    legend: list[tuple[str, str]]
    lines: list[tuple[str, list[tuple[float, float]], bool]] = field(default_factory=list)
    bars: list[tuple[str, float, float, float]] = field(default_factory=list)
    clouds: list[tuple[str, list[tuple[float, float]]]] = field(default_factory=list)
    marks: list[float] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)
    width: float = WIDTH
    height: float = HEIGHT


def line_chart(
    series: Sequence[Series], x_label: str, y_label: str, mark: float | None = None
) -> Chart:
    """Lines from zero on both axes, and a dashed upright at `mark`."""
    is_counted = all(each.dots for each in series)
    right, x_ticks = _axis([each.x for each in series], WIDTH, least_step=float(is_counted))
    top, y_ticks = _axis([each.y for each in series], HEIGHT)
    lines = []
    for colour, each in zip(COLOURS, series):
        known = np.isfinite(each.y)
        xs, ys = each.x[known] * WIDTH / right, HEIGHT - each.y[known] * HEIGHT / top
        lines.append((colour, list(zip(xs.round(1).tolist(), ys.round(1).tolist())), each.dots))
    marks = [] if mark is None else [mark * WIDTH / right]
    return Chart(
        x_label, y_label, x_ticks, _downwards(y_ticks), _legend(series), lines, marks=marks
    )


def bar_chart(
    names: Sequence[str],
    series: Sequence[Series],
    y_label: str,
    x_label: str = "",
    levels: Sequence[float] = (),
) -> Chart:
    """A group of bars for each name, and dashed `levels`. A series' `x` numbers its names."""
    is_counted = all((each.y == each.y.round()).all() for each in series)
    values = [np.array(levels), *(each.y for each in series)]
    top, y_ticks = _axis(values, HEIGHT, least_step=float(is_counted))
    slot = WIDTH / len(names)
    width = 0.8 * slot / len(series)
    bars = [
        (colour, (x + 0.1) * slot + rank * width, width, y * HEIGHT / top)
        for rank, (colour, each) in enumerate(zip(COLOURS, series))
        for x, y in zip(each.x.tolist(), each.y.tolist())
    ]
    stride = math.ceil(len(names) / 25)
    letters = max(int(stride * slot / 7), 3)
    shown = [name if len(name) <= letters else name[: letters - 1] + "\u2026" for name in names]
    x_ticks = [((at + 0.5) * slot, name) for at, name in enumerate(shown)][::stride]
    heights = [HEIGHT - level * HEIGHT / top for level in levels]
    return Chart(
        x_label, y_label, x_ticks, _downwards(y_ticks), _legend(series), bars=bars, levels=heights
    )


def scatter_chart(series: Sequence[Series], x_label: str, y_label: str) -> Chart:
    """Dots on two axes with one range, and a dashed diagonal where x equals y."""
    every = [axis for each in series for axis in (each.x, each.y)]
    height = 1.6 * HEIGHT
    (top, x_ticks), (_, y_ticks) = _axis(every, WIDTH), _axis(every, height)
    clouds = [
        (
            colour,
            list(zip((each.x * WIDTH / top).round(1), (height - each.y * height / top).round(1))),
        )
        for colour, each in zip(COLOURS, series)
    ]
    y_ticks = [(height - at, text) for at, text in y_ticks]
    return Chart(x_label, y_label, x_ticks, y_ticks, _legend(series), clouds=clouds, height=height)


def _axis(
    values: list[Floats], length: float, least_step: float = 0.0
) -> tuple[float, list[tuple[float, str]]]:
    """A round upper end, and ticks at steps of 1, 2 or 5 times a power of ten."""
    largest = max(float(each[np.isfinite(each)].max(initial=0)) for each in values) or 1.0
    power = 10.0 ** math.floor(math.log10(largest / 7))
    step = max(next(power * m for m in (1, 2, 5, 10) if largest <= 7.001 * power * m), least_step)
    steps = math.ceil(largest / step - 1e-6)
    return step * steps, [
        (length * k / steps, number(round(k * step, 12))) for k in range(steps + 1)
    ]


def _downwards(ticks: list[tuple[float, str]]) -> list[tuple[float, str]]:
    return [(HEIGHT - at, text) for at, text in ticks]


def _legend(series: Sequence[Series]) -> list[tuple[str, str]]:
    return [(colour, each.name) for colour, each in zip(COLOURS, series)] * (len(series) > 1)
