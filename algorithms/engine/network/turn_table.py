"""Turn restrictions and turn delays from a table that names roads by their ids."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ...errors import AllocusError
from ...requests.travel import TravelOptions
from ...road_fields import ROAD_ID_FIELDS
from ...tables import Table
from ..core.arrays import Floats
from ..core.run import Run
from ..core.words import count
from ..inputs.ids import id_text
from ..inputs.numbers import is_blank, read_amounts
from .road_ends import RoadEdges
from .rules import Restriction
from .stored_rules import parse_hours, rows_by_id
from .tags import first_field
from .tracing import Tracer

_FROM = ("from_road", "from_id", "from_edge", "from_way", "from_link", "from_fid", "from")
_TO = ("to_road", "to_id", "to_edge", "to_way", "to_link", "to_fid", "to")
_VIA = ("via_road", "via_roads", "via_id", "via_edge", "via_way", "via_link", "via")
# pgRouting lists the roads in one field, and Esri's turn features have a field for each.
_PATH, _ESRI_EDGE = ("path",), re.compile(r"edge(\d+)fid", re.IGNORECASE)
_KIND = ("restriction", "kind", "type", "rule")
_DELAYS = {"seconds": 1 / 60, "delay_s": 1 / 60, "minutes": 1.0, "delay_min": 1.0}
_ONLY = re.compile(r"only|mandat", re.IGNORECASE)
_BAN = re.compile(r"no(?![a-z])|ban|prohib|forbid|restrict", re.IGNORECASE)


def read_turn_table(
    run: Run, turns: Table, edges: RoadEdges, tracer: Tracer, options: TravelOptions
) -> list[Restriction]:
    """A restriction for each row whose roads meet. The other rows get a warning."""
    roads, paths = edges.table, _read_paths(turns, options)
    id_field = options.road_id or first_field(roads, ROAD_ID_FIELDS)
    ids = f"field '{id_field}'" if id_field else "the feature ids"
    rows_of = rows_by_id(roads, id_field, {name for path in paths for name in path})
    kinds, minutes = _read_kinds(turns)
    hours = turns.columns.get(first_field(turns, ("hours",)), [None] * len(turns))
    is_open = set(edges.network.open_edges().tolist())
    restrictions, faults = [], defaultdict(list)
    for row, names in enumerate(paths):
        found = [rows_of.get(name) for name in names]
        if not all(found):
            name = next(name for name, rows in zip(names, found) if not rows)
            faults[f"name a road that is not in {ids} of '{roads.name}'"].append((row, name))
            continue
        first, *via, last = (edges.both_ways(rows or ()) for rows in found)
        runs = tracer.runs(first, via, last)
        if not runs:
            faults["name roads that do not meet"].append((row, " to ".join(names)))
        runs = tracer.fitting([each for each in runs if is_open.issuperset(each)], kinds[row])
        if len(runs) > 1:
            run.warn(
                f"Table '{turns.name}': some rows fit several turns, as their roads meet twice or "
                "run through the junction, and hold for all of them. Split the lines at junctions "
                "to tell them apart."
            )
        only, spans = bool(_ONLY.match(kinds[row])), parse_hours(str(hours[row]))
        restrictions += [Restriction(each, only, float(minutes[row]), spans) for each in runs]
    _report(run, turns, faults, ids)
    return restrictions


def _report(run: Run, turns: Table, faults: dict[str, list[tuple[int, str]]], ids: str) -> None:
    texts = [
        f"Table '{turns.name}': left out {count(len(found), 'turn')} that {fault} "
        f"({turns.features([row for row, _ in found])}); the first has '{found[0][1]}'."
        for fault, found in faults.items()
    ]
    advice = "Correct the ids, or choose the roads' id field (ROAD_ID)."
    used = len(turns) - sum(map(len, faults.values()))
    for text in texts:
        run.warn(f"{text} {advice}")
    run.note(f"Turns come from '{turns.name}': {used:,}, with roads named by {ids}.")


def _read_paths(turns: Table, options: TravelOptions) -> list[list[str]]:
    """The ids of each row's roads, in travel order."""
    first = options.turn_from or first_field(turns, _FROM)
    last = options.turn_to or first_field(turns, _TO)
    if first and last:
        via = turns.columns.get(first_field(turns, _VIA), [None] * len(turns))
        rows = zip(turns.columns[first], via, turns.columns[last])
        return [[id_text(start), *_listed(between), id_text(end)] for start, between, end in rows]
    numbered = {
        int(found[1]): found[0] for found in map(_ESRI_EDGE.fullmatch, turns.columns) if found
    }
    fields = [numbered[number] for number in sorted(numbered)] or [first_field(turns, _PATH)]
    if not all(fields):
        raise AllocusError(
            f"Table '{turns.name}' has no fields 'from_road' and 'to_road'. Choose the two that "
            f"hold the roads' ids (TURN_FROM, TURN_TO), from: {', '.join(turns.columns)}."
        )
    rows = zip(*(turns.columns[field] for field in fields))
    # Esri fills the fields that a turn does not need with 0.
    paths = [[name for cell in row if cell != 0 for name in _listed(cell)] for row in rows]
    return [[*path, "", ""][: max(len(path), 2)] for path in paths]


def _listed(value: Any) -> list[str]:
    text = id_text(value)
    return [] if is_blank(text) else re.findall(r"[^\s,;|{}\[\]'\"]+", text)


def _read_kinds(turns: Table) -> tuple[list[str], Floats]:
    """Each row's word for its turn, and its delay in minutes, which is infinite for a ban."""
    field, delay_field = first_field(turns, _KIND), first_field(turns, tuple(_DELAYS))
    kinds = [id_text(each).lower() for each in turns.columns.get(field, [None] * len(turns))]
    minutes = np.full(len(turns), np.nan)
    if delay_field:
        scale = _DELAYS[next(name for name in _DELAYS if first_field(turns, (name,)))]
        minutes = read_amounts(turns, delay_field, "delay") * scale
    for row, kind in enumerate(kinds):
        if _ONLY.match(kind) or _BAN.match(kind) or (is_blank(kind) and np.isnan(minutes[row])):
            minutes[row] = np.inf
        elif np.isnan(minutes[row]):
            raise AllocusError(
                f"{turns.cell(field, row)}: '{turns.columns[field][row]}' is not a kind of turn "
                "restriction. Write no or only, or give a delay in a field called seconds."
            )
    return kinds, minutes
