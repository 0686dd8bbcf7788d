"""Turn restrictions and barriers as a road layer's fields hold them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...clock import clock_text
from ...errors import AllocusError
from ...road_fields import BLOCKED_AT, ROAD_ID, TURN_RULES
from ...tables import Table
from ..core.arrays import Ints
from ..core.run import Run
from ..core.words import count
from ..inputs.ids import id_text, plain_name
from .graph import Network
from .road_ends import RoadEdges, RoadEnds
from .rules import Restriction
from .tags import find_field
from .tracing import Tracer

_HOURS = re.compile(r"(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d)")
_TURN = re.compile(
    rf"(?P<end>[uv])\s*:\s*(?P<kind>no|only)\s+(?P<roads>[^@]+?)\s*(?P<hours>@(?:[\s,]*{_HOURS.pattern})+)?",
    re.IGNORECASE,
)
_BARRIER = re.compile(r"(?P<end>[uv])\s*(?::.*)?", re.IGNORECASE)


def parse_hours(text: str) -> tuple[tuple[int, int], ...]:
    """The spans such as `07:00-09:00` in a text, in minutes after midnight."""
    spans = [list(map(int, each)) for each in _HOURS.findall(text)]
    return tuple((60 * each[0] + each[1], 60 * each[2] + each[3]) for each in spans)


def turn_text(
    end: str, roads: Sequence[int], *, only: bool, hours: Sequence[tuple[int, int]]
) -> str:
    """One rule of the TURN_RULES field, as in `v: no 17 18 @ 07:00-09:00`."""
    spans = ", ".join(f"{clock_text(start)[:5]}-{clock_text(stop)[:5]}" for start, stop in hours)
    return f"{end}: {'only' if only else 'no'} {' '.join(map(str, roads))}" + (
        spans and f" @ {spans}"
    )


def rows_by_id(table: Table, field: str, wanted: Collection[str]) -> dict[str, list[int]]:
    """The features that have each wanted road id. The pieces of a split road share one.

    `7`, `07` and `7.0` name the same road, unless the layer tells them apart.
    """
    values = table.columns[field] if field else table.feature_ids
    names = {plain_name(name) for name in wanted}
    numbers = {int(name) for name in names if re.fullmatch(r"-?[0-9]+", name)}
    exact, alike = defaultdict(list), defaultdict(list)
    for row, value in enumerate(values):
        if value in numbers if type(value) is int else plain_name(value) in names:
            exact[id_text(value)].append(row)
            alike[plain_name(value)].append(row)
    return {name: exact.get(name) or alike[plain_name(name)] for name in wanted if name}


def read_stored_turns(run: Run, edges: RoadEdges, tracer: Tracer) -> list[Restriction]:
    """The restrictions in the layer's TURN_RULES field."""
    table = edges.table
    rules = list(_entries(table, TURN_RULES, _TURN, "v: no 17; u: only 12 13"))
    if not rules:
        return []
    field, id_field = find_field(table, TURN_RULES), find_field(table, ROAD_ID)
    if not id_field:
        raise AllocusError(
            f"Layer '{table.name}' has turn restrictions in '{field}', but no field '{ROAD_ID}' "
            "for the roads that they name. Keep both fields, or neither."
        )
    named = {name for _, rule in rules for name in rule["roads"].split()}
    ends, rows_of = RoadEnds(edges, [row for row, _ in rules]), rows_by_id(table, id_field, named)
    restrictions, broken = [], []
    for row, rule in rules:
        first = ends.arriving(row, rule["end"].lower())
        if first is None:
            continue
        names, only = rule["roads"].split(), rule["kind"].lower() == "only"
        roads = [edges.both_ways(rows_of.get(name, ())) for name in names]
        runs = tracer.runs([first], roads[:-1], roads[-1])
        if not runs:
            broken.append((row, rule[0]))
        if not runs and only:
            runs = _as_far_as_it_goes(tracer, first, roads)
        hours = parse_hours(rule["hours"] or "")
        restrictions += [Restriction(each, only, hours=hours) for each in runs]
    run.note(f"Turn restrictions come from '{field}': {len(rules) - len(broken):,}.")
    if broken:
        rows = list(dict.fromkeys(row for row, _ in broken))
        run.warn(
            f"{table.cell(field, rows[0])}: '{broken[0][1]}' names a road that is missing, or that "
            f"it does not meet there ({count(len(broken), 'such rule')}: {table.features(rows)}). "
            "Turns that such a rule bans stay banned. That is usual at the edge of a clipped "
            "layer; elsewhere, correct the rule or clear it."
        )
    return restrictions


def _as_far_as_it_goes(tracer: Tracer, first: int, roads: list[set[int]]) -> list[tuple[int, ...]]:
    """The beginning of a run whose later roads are gone."""
    for size in range(len(roads) - 1, 0, -1):
        if runs := tracer.runs([first], roads[: size - 1], roads[size - 1]):
            return runs
    return [(first,)]


def part_at_barriers(run: Run, edges: RoadEdges) -> tuple[Network, Ints]:
    """Give each blocked end a node of its own. Also returns the nodes on both sides of them."""
    network, table = edges.network, edges.table
    barriers = list(_entries(table, BLOCKED_AT, _BARRIER, "v: bollard"))
    if not barriers:
        return network, np.zeros(0, dtype=np.int64)
    ends = RoadEnds(edges, [row for row, _ in barriers])
    found = (ends.arriving(row, barrier["end"].lower()) for row, barrier in barriers)
    blocked = np.unique([edge for edge in found if edge is not None]).astype(np.int64)
    nodes = np.column_stack([network.tail, network.head])
    slots = network.undirected(blocked), (blocked >= 0).astype(np.int64)
    sides = np.append(nodes[slots], network.node_count + np.arange(len(blocked)))
    nodes[slots] = sides[len(blocked) :]
    used, nodes = np.unique(nodes.ravel(), return_inverse=True)
    run.note(f"Barriers come from '{find_field(table, BLOCKED_AT)}': {len(blocked):,}.")
    parted = replace(network, node_count=len(used), tail=nodes[::2], head=nodes[1::2])
    return parted, np.flatnonzero(np.isin(used, sides))


def _entries(
    table: Table, name: str, form: re.Pattern[str], example: str
) -> Iterator[tuple[int, re.Match[str]]]:
    """Each part of a field's values, with its row. Semicolons part them."""
    field = find_field(table, name)
    for row, value in enumerate(table.columns.get(field, ())):
        for text in filter(str.strip, str(value).split(";")) if value else ():
            entry = form.fullmatch(text.strip())
            if entry is None:
                raise AllocusError(
                    f"{table.cell(field, row)}: '{text.strip()}' cannot be read. Write it as "
                    f"'{example}', or clear it."
                )
            yield row, entry
