"""From OpenStreetMap's restriction relations to rules on the roads that they begin on."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from ...requests.travel import Mode
from ..core.ground import Ground
from ..core.run import Run
from ..core.words import count, first_few
from ..network.osm_tags import VEHICLES, Tags
from ..network.stored_rules import parse_hours, turn_text
from ..network.tags import split_values
from ..network.tracing import HEADING_KM, Tracer, end_headings
from .cutting import Pieces, running_metres
from .elements import Elements, Relation

_Hours = tuple[tuple[int, int], ...]
# `no_right_turn_on_red` bans no route.
_KIND = re.compile(r"(?:no|only)_(?:left_turn|right_turn|u_turn|straight_on)|no_entry|no_exit")
_CONDITION = re.compile(r"(\w+)\s*@\s*(\([^)]*\)|[^;]*)")
_WORKING_DAY, _DAY_OFF = re.compile(r"\b(?:Mo|Tu|We|Th|Fr)\b"), re.compile(r"\b(?:Sa|Su|PH)\b")


def turn_rules(run: Run, elements: Elements, pieces: Pieces, mode: Mode) -> list[str | None]:
    """Each piece's TURN_RULES."""
    ends = pieces.ends
    of_way: dict[int, set[int]] = defaultdict(set)
    named = {ref for each in elements.relations for _, kind, ref in each.members if kind == "w"}
    for piece, way in enumerate(np.array(elements.way_ids)[pieces.way].tolist()):
        if way in named:
            of_way[way] |= {piece} if pieces.is_one_way[piece] else {piece, ~piece}
    headings = end_headings(
        Ground.around(pieces.xy, planar=False).flatten(pieces.xy),
        running_metres(pieces.xy, pieces.starts),
        pieces.starts[:-1].astype(np.float64),
        (pieces.starts[1:] - 1).astype(np.float64),
        1000 * HEADING_KM,
    )
    tracer = Tracer(ends[:, 0], ends[:, 1], headings)
    texts, used, unclear = defaultdict(list), 0, []
    for relation in sorted(elements.relations, key=lambda each: each.id):
        # One that begins on a way which this mode does not use, or which lies outside, is moot.
        if relation.refs("from", "w") and not of_way.keys() & relation.refs("from", "w"):
            continue
        for kind, hours in _kinds(relation.tags, mode):
            runs, only = _runs(relation, kind, tracer, of_way), kind.startswith("only")
            used += bool(runs)
            if not runs and (only or not _names_unused_way(relation, of_way)):
                unclear.append(relation.id)
            for first, *rest in runs:
                roads = [int(pieces.ids[max(edge, ~edge)]) for edge in rest]
                text = turn_text("v" if first >= 0 else "u", roads, only=only, hours=hours)
                texts[max(first, ~first)].append(text)
    if used:
        run.log(f"{count(used, 'turn restriction')}.")
    if unclear:
        run.warn(
            f"Left out {count(len(unclear), 'turn restriction')} whose roads are missing, do not "
            f"meet, or cannot be travelled that way (relation {first_few(unclear)}). Correct them "
            "in OpenStreetMap, or use a larger area."
        )
    return ["; ".join(dict.fromkeys(texts.get(piece, ()))) or None for piece in range(len(ends))]


def _names_unused_way(relation: Relation, of_way: dict[int, set[int]]) -> bool:
    return any(kind == "w" and ref not in of_way for _, kind, ref in relation.members)


def _kinds(tags: Tags, mode: Mode) -> list[tuple[str, _Hours]]:
    """What a relation bans or demands of this mode, and at which hours of a working day."""
    vehicles, subject = VEHICLES[mode], tags["type"].partition(":")[2]
    if set(vehicles) & set(split_values(tags.get("except"))) or subject not in ("", *vehicles):
        return []
    keys = [f"restriction:{name}" for name in vehicles]
    keys += ["restriction"] * (mode != Mode.WALK or subject == "foot")
    always = next((tags[key] for key in keys if key in tags), "")
    if _KIND.fullmatch(always):
        return [(always, parse_hours(f"{tags.get('hour_on')}-{tags.get('hour_off')}"))]
    sometimes = next(
        (tags[f"{key}:conditional"] for key in keys if f"{key}:conditional" in tags), ""
    )
    kinds = []
    for kind, condition in _CONDITION.findall(sometimes):
        parts = [
            p for p in condition.split(";") if _WORKING_DAY.search(p) or not _DAY_OFF.search(p)
        ]
        hours = parse_hours(" ".join(parts))
        if _KIND.fullmatch(kind) and (hours or _WORKING_DAY.search(condition)):
            kinds.append((kind, hours))
    return kinds


def _runs(
    relation: Relation, kind: str, tracer: Tracer, of_way: dict[int, set[int]]
) -> list[tuple[int, ...]]:
    """The run of pieces from each `from` way to each `to` way."""
    via, node = (
        [of_way.get(way, set()) for way in relation.refs("via", "w")],
        relation.refs("via", "n"),
    )
    runs = []
    for first in relation.refs("from", "w"):
        for last in relation.refs("to", "w"):
            found = tracer.runs(
                of_way.get(first, ()), via, of_way.get(last, ()), straight_on="straight" in kind
            )
            if node and not via:
                found = [run for run in found if tracer.end(run[0]) in node]
            found = tracer.fitting(found, kind)
            # A way that runs through the via node leaves open which of its two ends is meant.
            runs += found if len(found) == 1 else []
    return runs
