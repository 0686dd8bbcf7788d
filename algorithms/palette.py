"""The colours of the layers in QGIS and of the maps in reports. Both processes use this."""

from __future__ import annotations

import colorsys
import math
import numbers
import re

INK, ALERT, AMBER, TEAL, GREY = "#1d2a30", "#d1242f", "#e08a1e", "#14687a", "#aab3b8"
SITE, PALE = "#ffd23f", "#f3c58a"
# From near to far.
BANDS = ("#0b3f52", "#1f7388", "#4c9fb0", "#8fc1c9", "#c9d6d9")
_PALETTE = (
    *("#2f7ebc", "#e8812c", "#3f9b4f", "#8a5cb5", "#c9486b", "#1fa7a3", "#96693d", "#b3a520"),
    *("#d873c0", "#4a55a8", "#7fb241", "#5d7580"),
)
_GOLDEN_ANGLE = 0.381966


def distinct_colour(index: int) -> str:
    """Give a colour of a fixed palette, and after it step the hue, which keeps any run apart."""
    if index < len(_PALETTE):
        return _PALETTE[index]
    saturation, shade = (0.7, 0.5)[index % 2], (0.75, 0.6, 0.82)[index % 3]
    channels = colorsys.hsv_to_rgb(_GOLDEN_ANGLE * index % 1, saturation, shade)
    return "#" + "".join(f"{round(255 * each):02x}" for each in channels)


def natural_key(value: object) -> tuple[float, list[tuple[int, str]]]:
    """Give a sort key that puts 2 before 10, and S2 before S10."""
    if isinstance(value, numbers.Real):
        return float(value), []
    parts = re.split(r"(\d+)", str(value))
    return math.inf, [(int(each), "") if each.isdecimal() else (-1, each) for each in parts]
