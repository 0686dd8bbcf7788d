"""The maps in the routes report: one of the first day, and one on each team's sheet."""

from __future__ import annotations

import numpy as np

from ....palette import INK, distinct_colour
from ....tables import ResultTable
from ...core.run import Run
from ...report.maps import Layer, Map, points
from ...report.result_maps import ResultMap
from .roster import Roster
from .wording import day_name

# A sheet's map is shown smaller, so its marks are drawn larger.
_SHEET_ZOOM = 1.7


def make_maps(
    run: Run, roster: Roster, tables: dict[str, ResultTable]
) -> tuple[Map | None, list[Map | None]]:
    """Draw the routes together, and each alone with its stops numbered."""
    request, duties = roster.inputs.request, roster.duties
    drawn = ResultMap(run, request, tables)
    lines, stops = drawn.geometries("OUTPUT"), points(request.jobs.positions)
    depots = points(request.depots.positions)
    # Every route must lie within the roads that the first map holds for all.
    everything = Layer("", np.concatenate([lines, stops]))
    drawn.layers.append(everything)
    atlas = drawn.atlas()
    if atlas.is_empty or any(line is None for line in lines):
        return None, [None] * len(duties)

    first_day = day_name(min(duties, key=lambda duty: (str(duty.date), duty.day_number or 0)))
    shown = [at for at, duty in enumerate(duties) if day_name(duty) == first_day]
    teams = [duties[at].team for at in shown]
    rows = [row for at in shown for row in duties[at].rows]
    team_of_stop = [duties[at].team for at in shown for _ in duties[at].rows]
    suffix = f"({first_day})" if len(shown) < len(duties) else ""
    drawn.layers = [
        Layer(
            "Team", lines[shown], classes=teams, is_numbered=True, names_classes=True, suffix=suffix
        ),
        Layer("", stops[rows], size=6, classes=team_of_stop, is_numbered=True),
        Layer("Depot", depots[sorted({duty.depot for duty in duties})], INK, 11),
    ]
    drawn.add_left_out("Left out")

    sheets: list[Map | None] = []
    for duty, line in zip(duties, lines):
        colour = distinct_colour(duty.team - 1)
        layers = [
            Layer("", np.array([line]), colour, 3),
            Layer("Stop", stops[duty.rows], colour, 9, labels=range(1, len(duty.rows) + 1)),
            Layer("Depot", depots[[duty.depot]], INK, 13),
        ]
        sheets.append(atlas.draw(layers, zoom=_SHEET_ZOOM))
    return atlas.draw(drawn.layers, run.sketch_roads(), is_whole=True), sheets
