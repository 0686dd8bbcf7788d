"""Whether traffic keeps to the left, which decides the turns that cross oncoming traffic."""

from __future__ import annotations

import numpy as np
import shapely

from ...requests.travel import DrivingSide
from ..core.arrays import Flags, FloatGrid, Ints, owners, sums
from ..core.ground import Ground
from ..core.run import Run

# Rough outlines, as longitude and latitude, of where traffic keeps left. They are good to some
# tens of kilometres at land borders, which is why roundabouts have the first word.
_KEEPING_LEFT = {
    "Britain and Ireland": "-11 51,-6 49.6,-2.8 49,-1.95 49.1,-2.1 50,1.3 50.9,2.5 53,0 61,-9 59",
    "Malta": "14 35.7,14.7 35.7,14.7 36.2,14 36.2",
    "Cyprus": "32.1 34.4,34.8 34.4,34.8 35.8,32.1 35.8",
    "Southern and eastern Africa": (
        "11.5 -17.3,22 -17.6,22 -13,24 -11,29.5 -12.8,28.7 -8.7,30.6 -8,29.5 -4.6,30.8 -3,"
        "30.5 -1.1,29.6 -1.3,29.8 0.5,31.2 2.2,30.9 3.6,35 4.8,39.5 3.5,41.8 4,41 2.8,41.6 -1.8,"
        "41 -15,33 -35.5,17 -35.5"
    ),
    "Mauritius": "57 -20.8,64 -20.8,64 -19.4,57 -19.4",
    "Seychelles": "55 -5,56.2 -5,56.2 -3.5,55 -3.5",
    "South Asia": (
        "61.6 24.8,63.2 27,61 29.7,66.2 29.6,66.6 31,69.3 32,71 34,71.5 36.5,75.3 37,78 35.4,"
        "79 31.4,86 28.1,89.5 28.2,96 29.3,97.2 27.6,95.2 26.5,92.3 20.7,94.3 6.5,72 -1"
    ),
    "Thailand to Indonesia": (
        "94.8 6,98 9.3,99.6 11.8,98.3 15,97.5 18.4,99.9 20.4,101.2 19.5,101 17.6,102.6 17.85,"
        "103.5 18.4,104.7 17.5,105.6 15.4,105.1 14.3,102.5 13.7,102.9 11.7,103 9,117 7.4,"
        "119.4 5.2,120 4.2,129 4.8,156 -2,163 -11,105 -11"
    ),
    "Japan": (
        "122.8 24,128.5 33,129.2 34.7,131.5 35.5,139 42,141 45.7,145.3 44.4,146 43.2,143 26,"
        "124 23.5"
    ),
    "Hong Kong and Macao": "113.53 22.1,114.45 22.1,114.45 22.53,113.9 22.48,113.53 22.215",
    "Australia and New Zealand": "112 -10,154 -10,179.9 -35,179.9 -48,112 -48",
    "Fiji": "176.8 -19.5,180 -19.5,180 -16,176.8 -16",
    "Jamaica and the Caymans": "-81.6 19.1,-78.4 17.6,-76 17.6,-76 18.7,-79.6 19.85,-81.6 19.5",
    "The Bahamas": "-79.3 25.5,-75 22.3,-71 21,-77 27.3,-79.1 27",
    "Trinidad to Saint Lucia": "-61.9 10,-60.5 10,-59.3 13.1,-60.8 14.2,-61.2 14.2,-61.9 12",
    "Guyana and Suriname": "-61.2 6,-59.7 3.6,-58.8 1.3,-54.4 2.3,-54.04 5.6,-54 6.2,-59.8 8.5",
}


def choose_side(
    run: Run, asked: int, xy: FloatGrid, starts: Ints, circling: Flags, *, planar: bool = False
) -> str:
    """`left` or `right`: as asked, or as the roundabouts turn, or as the country drives.

    The lines are `xy` cut at `starts`, and `circling` flags the one-way ones of roundabouts.
    """
    if asked != DrivingSide.AUTOMATIC:
        is_left, reason = asked == DrivingSide.LEFT, "as asked"
    elif clockwise := _clockwise_votes(xy, starts, circling):
        is_left, reason = clockwise > 0, "judging by the roundabouts"
    else:
        centre = Ground.around(xy, planar=planar).centre
        outlines = [
            shapely.from_wkt(f"LINEARRING({_closed(each)})") for each in _KEEPING_LEFT.values()
        ]
        is_left = not planar and bool(
            shapely.contains_xy(shapely.polygons(outlines), *centre).any()
        )
        reason = "judging by where the roads are"
    side = "left" if is_left else "right"
    run.note(f"Traffic keeps {side}, {reason}. 'Traffic keeps' (DRIVING_SIDE) overrules this.")
    return side


def _closed(outline: str) -> str:
    return f"{outline},{outline.split(',')[0]}"


def _clockwise_votes(xy: FloatGrid, starts: Ints, circling: Flags) -> int:
    """How many more of the flagged lines bend to the right than to the left."""
    line, steps = owners(starts), np.diff(xy, axis=0)
    inner = np.flatnonzero(circling[line[:-2]] & (line[:-2] == line[2:]))
    bends = steps[inner, 0] * steps[inner + 1, 1] - steps[inner, 1] * steps[inner + 1, 0]
    return -int(np.sign(sums(line[inner], np.sign(bends))).sum())
