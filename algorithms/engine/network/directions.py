"""Which way each line may be travelled."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from ..arrays import Ints
from ..inputs.ids import id_text
from ..run import Run
from ..words import count
from .options import NetworkOptions
from .tags import find_tag, is_osmnx_export, split_values

FORWARD, BACKWARD, BOTH = 0, 1, 2
_BLANK, _UNKNOWN = -1, -2
_WORDS = {
    **dict.fromkeys(("yes", "true", "1", "y", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "b", "both", "reversible", "alternating"), BOTH),
}
# Geofabrik's shapefiles write F, T and B. Elsewhere T and F are true and false.
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD}
_TRUE_FALSE = {"t": FORWARD, "f": BOTH}


def read_directions(run: Run, table: Table, options: NetworkOptions) -> Ints:
    """FORWARD, BACKWARD or BOTH for each feature."""
    field = options.direction_field
    values = table.columns[field] if field else find_tag(table, "oneway")
    if values is None:
        directions = np.full(len(table), _BLANK)
    elif field and (options.value_forward or options.value_backward or options.value_both):
        directions = _by_given_values(run, table, options)
    else:
        directions = parse_oneway(values)
        unknown = np.flatnonzero(directions == _UNKNOWN)
        if len(unknown):
            run.warn(
                f"{table.cell(field or 'oneway', unknown[0])}: '{values[unknown[0]]}' is not a "
                f"direction that Allocus knows. The default direction is used for "
                f"{count(len(unknown), 'such line')}; set the direction values to change that."
            )
    junctions = None if is_osmnx_export(table) else find_tag(table, "junction")
    if junctions is not None:
        directions[(directions == _BLANK) & [kind == "roundabout" for kind in junctions]] = FORWARD
    directions[directions < 0] = options.default_direction
    if values is not None:
        one_way = count(int((directions != BOTH).sum()), "line")
        run.note(f"Directions come from '{field or 'oneway'}': {one_way} one-way.")
    return directions


def parse_oneway(values: list[Any]) -> Ints:
    """Directions from the usual words. Blank and unknown values give negative numbers."""
    parts = {value: split_values(id_text(value)) for value in set(values)}
    words = {**_WORDS, **(_GEOFABRIK if ["b"] in parts.values() else _TRUE_FALSE)}
    # A road merged from one-way and two-way stretches is one-way, and FORWARD sorts first.
    meaning = {
        value: min((words.get(word, _UNKNOWN) for word in found), default=_BLANK)
        for value, found in parts.items()
    }
    return np.array([meaning[value] for value in values], dtype=np.int64)


def _by_given_values(run: Run, table: Table, options: NetworkOptions) -> Ints:
    given = [options.value_forward, options.value_backward, options.value_both]
    words = {text.strip().lower(): way for way, text in enumerate(given) if text.strip()}
    if len(words) < sum(bool(text.strip()) for text in given):
        raise AllocusError("Two of the direction values are the same. Give each its own value.")

    def meaning(value: Any) -> int:
        spellings = [id_text(value), str(value), id_text(value + 0 if value in (0, 1) else value)]
        return next((words[text.lower()] for text in spellings if text.lower() in words), _BLANK)

    values = table.columns[options.direction_field]
    meanings = {value: meaning(value) for value in set(values)}
    if set(meanings.values()) == {_BLANK}:
        seen = ", ".join(sorted(map(str, meanings))[:6])
        run.warn(
            f"Layer '{table.name}', field '{options.direction_field}': no line has any of the "
            f"direction values given, so all take the default direction. The field holds {seen}."
        )
    return np.array([meanings[value] for value in values], dtype=np.int64)
