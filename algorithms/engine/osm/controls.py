"""What stands on the roads: signals, signs, crossings, humps and barriers."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...requests.travel import Mode
from ..core.arrays import FloatGrid, Ints, owners
from ..network.classes import PATHS, group_of
from ..network.defaults import DELAYS
from ..network.osm_tags import Passage, Tags, barrier_passage, class_of
from .cutting import Pieces, running_metres
from .elements import Elements

_SIGNAL, _STOP, _GIVE_WAY = "signal", "stop_sign", "give_way_sign"
# A signal or a sign this near a junction, in metres, is for the traffic that approaches it.
# Signals this near each other are one set.
_JUNCTION_METRES = 30.0


@dataclass(frozen=True)
class _Control:
    """A node on a piece, `at` metres from where travel begins. `kind` is a field of `Delays`."""

    kind: str
    at: float
    node: int
    # 1 if it is for the direction of travel, -1 if for the other, 0 if its tags do not say.
    facing: int

    def turned(self, length: float) -> _Control:
        return _Control(self.kind, length - self.at, self.node, -self.facing)


def control_delays(elements: Elements, pieces: Pieces, mode: Mode) -> FloatGrid:
    """The seconds lost on each piece, as it is drawn and the other way."""
    kinds = {node: _kind(tags, mode) for node, tags in elements.node_tags.items()}
    metres, piece = running_metres(pieces.xy, pieces.starts), owners(pieces.starts)
    classes = [class_of(elements.way_tags[way]) for way in pieces.way.tolist()]
    on_piece = defaultdict(list)
    for vertex in np.flatnonzero(np.isin(pieces.nodes, [n for n in kinds if kinds[n]])).tolist():
        own, node = int(piece[vertex]), int(pieces.nodes[vertex])
        tags = elements.node_tags[node]
        # Whoever walks along the street does not wait at the crossing over it.
        if mode == Mode.WALK and tags.get("highway") == "crossing" and classes[own] not in PATHS:
            continue
        side = tags.get("traffic_signals:direction") or tags.get("direction", "")
        facing = {"forward": 1, "backward": -1}.get(side, 0) * (
            -1 if pieces.is_reversed[own] else 1
        )
        at = metres[vertex] - metres[pieces.starts[own]]
        on_piece[own].append(_Control(kinds[node], at, node, facing * (mode != Mode.WALK)))

    groups = defaultdict(list)
    ends = pieces.ends.tolist()
    wanted = {node for own in on_piece for node in ends[own]}
    for own in np.flatnonzero(np.isin(pieces.ends, list(wanted)).any(axis=1)).tolist():
        for node in ends[own]:
            groups[node].append(group_of(classes[own]))
    delays = np.zeros((len(pieces.ids), 2))
    for own, controls in on_piece.items():
        length = metres[pieces.starts[own + 1] - 1] - metres[pieces.starts[own]]
        turned = [each.turned(length) for each in reversed(controls)]
        for column, (start, end) in enumerate((ends[own], ends[own][::-1])):
            is_all_way = elements.node_tags.get(end, {}).get("stop") == "all"
            has_priority = group_of(classes[own]) < max(groups[end]) and not is_all_way
            met = _met(
                (controls, turned)[column],
                length,
                from_junction=len(groups[start]) > 2 and not pieces.is_one_way[own],
                priority_at=end if has_priority else None,
            )
            delays[own, column] = sum(getattr(DELAYS[mode], kind) for kind in met)
    return delays


def _met(
    controls: list[_Control], length: float, *, from_junction: bool, priority_at: int | None
) -> list[str]:
    """The kinds of those controls that hold for travel from a piece's start to its end."""
    met, last_signal = [], -np.inf
    for control in controls:
        is_sign = control.kind in (_STOP, _GIVE_WAY)
        is_behind = control.at < length / 2 and (is_sign or control.at < _JUNCTION_METRES)
        if control.kind == _SIGNAL:
            is_repeat, last_signal = control.at - last_signal < _JUNCTION_METRES, control.at
            if is_repeat:
                continue
        if is_sign or control.kind == _SIGNAL:
            is_for_others = control.facing < 0 or (
                not control.facing and from_junction and is_behind
            )
            if is_for_others or (is_sign and control.node == priority_at):
                continue
        # What stands on the first node is counted on the road that arrives there.
        if control.at > 0:
            met.append(control.kind)
    return met


def _kind(tags: Tags, mode: Mode) -> str:
    highway = tags.get("highway", "")
    if barrier_passage(tags, mode) == Passage.SLOW:
        return "gate"
    if "traffic_signals" in highway or (
        mode == Mode.WALK and tags.get("crossing") == "traffic_signals"
    ):
        return _SIGNAL
    if tags.get("railway") == ("crossing" if mode == Mode.WALK else "level_crossing"):
        return "level_crossing"
    if tags.get("traffic_calming", "no") not in ("no", "island", "rumble_strip"):
        return "speed_hump"
    return {"stop": _STOP, "give_way": _GIVE_WAY, "mini_roundabout": _GIVE_WAY}.get(highway, "")


def blocked_ends(elements: Elements, pieces: Pieces, mode: Mode) -> list[str | None]:
    """Each piece's BLOCKED_AT. Of the roads that meet at a barrier, all but one are marked."""
    walls = {
        node: tags["barrier"].replace(";", ",")
        for node, tags in elements.node_tags.items()
        if barrier_passage(tags, mode) == Passage.BLOCKED
    }
    ends: Ints = pieces.ends
    texts, seen = defaultdict(list), set()
    for piece, end in np.argwhere(np.isin(ends, list(walls))).tolist():
        node = int(ends[piece, end])
        if node in seen:
            texts[piece].append(f"{'uv'[end]}: {walls[node]}")
        seen.add(node)
    return ["; ".join(texts.get(piece, ())) or None for piece in range(len(ends))]
