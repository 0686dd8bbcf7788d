"""Charts as self-contained image addresses."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#14687a", "#9aa5ab", "#d9772b", "#6b4f9e", "#4d8f3a", "#b5395b")
_MOST_STEPS = 400
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "allocus",
    # Users' names may hold dollar signs.
    "text.parse_math": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#66727a",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e8ea",
    "legend.frameon": False,
}


def share_within(
    curves: Mapping[str, tuple[Floats, Floats]], whole: float, label: str, limit: float = np.inf
) -> str:
    """For each named pair of costs and weights, the share of `whole` within each cost."""

    def draw(axes: Axes) -> None:
        furthest = max(costs.max(initial=0) for costs, _ in curves.values())
        furthest = limit if np.isfinite(limit) else furthest
        steps = np.linspace(0, furthest * 1.02 or 1, _MOST_STEPS)
        for colour, (name, (costs, weights)) in zip(COLOURS, curves.items()):
            order = np.argsort(costs)
            running = np.append(0, np.cumsum(weights[order])) * 100 / whole
            shares = running[np.searchsorted(costs[order], steps, side="right")]
            axes.plot(steps, shares, color=colour, linewidth=2, label=name)
        axes.set(xlabel=label, ylabel="Demand within this cost (%)", ylim=(0, 102), xlim=(0, None))
        if len(curves) > 1:
            axes.legend(loc="lower right")

    return render(draw)


def render(draw: Callable[[Axes], None], height: float = 3.3) -> str:
    """Let `draw` fill one pair of axes, and give the picture's address."""
    # Slow to import, and only a run with a report needs it.
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(8, height))
        draw(figure.add_axes((0.11, 0.5 / height, 0.87, 1 - 0.6 / height)))
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
