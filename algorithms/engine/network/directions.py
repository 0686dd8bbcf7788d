"""Which way each line may be travelled."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import AllocusError
from ...field_names import bare
from ...requests.travel import TravelOptions
from ..core.arrays import Flags, FloatGrid, Ints
from ..core.run import Run
from ..core.words import count, first_few
from ..inputs.ids import id_text
from ..inputs.numbers import read_numbers
from .tags import RoadTable, Tag, is_among, split_values

FORWARD, BACKWARD, BOTH, CLOSED = 0, 1, 2, 3
_BLANK, _UNKNOWN = -1, -2
_PLAIN_WORDS = {
    FORWARD: "ft forward fromto indirection with positive",
    BACKWARD: "tf backward reverse reversed tofrom inoppositedirection against negative",
    BOTH: "b both bothdirections bothways twoway bidirectional alternating",
    # A reversible road runs one way at hours that are not known.
    CLOSED: "closed reversible",
}
_WORDS = {
    **{word: way for way, words in _PLAIN_WORDS.items() for word in words.split()},
    **dict.fromkeys(("yes", "true", "1", "y", "oneway"), FORWARD),
    **dict.fromkeys(("no", "false", "0", "n"), BOTH),
    **dict.fromkeys(("unknown", "none", "null"), _BLANK),
    "-1": BACKWARD,
}
_FROM_TO, _TRUE_FALSE = {"f": FORWARD, "t": BACKWARD}, {"t": FORWARD, "f": BOTH}
# A cost closes its direction if it is this large, and this many times the usual one.
_HUGE_COST, _HUGE_RATIO = 99_999, 1000


def read_directions(run: Run, table: RoadTable, options: TravelOptions) -> Ints:
    """FORWARD, BACKWARD, BOTH or CLOSED for each feature."""
    field, tag = options.direction_field, table.tags.get("oneway")
    if field and (options.value_forward or options.value_backward or options.value_both):
        tag, directions = Tag(field, table.columns[field]), _by_given_values(run, table, options)
    else:
        if field and (tag is None or tag.field != field):
            tag = Tag(field, table.columns[field])
        directions = (
            np.full(len(table), _BLANK) if tag is None else _by_usual_words(run, table, tag)
        )
    sources = [] if tag is None else [tag.field]
    if not table.is_graph:
        is_implied = is_among(table.tag("junction"), ("roundabout", "circular"))
        # Only OpenStreetMap draws every motorway the way it runs.
        if "highway" in table.tags and bare(table.tags["highway"].field) == "highway" and not field:
            is_implied |= is_among(table.tag("highway"), ("motorway",))
        directions[(directions == _BLANK) & is_implied] = FORWARD
    directions[directions < 0] = options.default_direction
    costs = (
        table.each_way(options.scenario_costs[0], options.reverse_cost_field)
        if options.scenario_costs
        else ()
    )
    for fields in {costs if all(costs) else (), table.closing_costs * (not field)} - {()}:
        is_shut = closed_by_cost(np.column_stack([read_numbers(table, name) for name in fields]))
        directions = _without(directions, is_shut)
        sources += fields * bool(is_shut.any())
    if sources:
        one_way, closed = int((directions < BOTH).sum()), int((directions == CLOSED).sum())
        names = ", ".join(f"'{name}'" for name in dict.fromkeys(sources))
        shut = f", and {closed:,} closed both ways" * bool(closed)
        run.note(f"Directions come from {names}: {count(one_way, 'line')} one-way{shut}.")
    return directions


def closed_by_cost(costs: FloatGrid) -> Flags:
    """Which of a cost each way close their direction, by being negative or huge."""
    ordinary = costs[(costs > 0) & (costs < _HUGE_COST)]
    usual = np.median(ordinary) if len(ordinary) else np.inf
    return np.asarray((costs < 0) | (costs >= max(_HUGE_COST, _HUGE_RATIO * usual)))


def looks_like_directions(values: list[Any]) -> bool:
    """Whether a field of no telling name holds nothing but words for directions along a line."""
    words = {word for value in set(values) for word in _words(value)}
    is_plain = any(word in " ".join(_PLAIN_WORDS.values()).split() for word in words)
    return is_plain and words <= {*_WORDS, *_FROM_TO}


def parse_oneway(values: list[Any], *, from_to: bool = False) -> Ints:
    """Directions from the usual words. Blank and unknown values give negative numbers.

    F and T are from and to beside B, or with `from_to`, and otherwise false and true. N is no
    travel beside FT or TF, and otherwise no.
    """
    parts = {value: _words(value) for value in set(values)}
    used = {word for words in parts.values() for word in words}
    words = {**_WORDS, **(_FROM_TO if from_to or "b" in used else _TRUE_FALSE)}
    if used & {"ft", "tf"} and "y" not in used:
        words["n"] = CLOSED
    # A road merged from one-way and two-way stretches is one-way, and FORWARD sorts first.
    meaning = {
        value: min((words.get(word, _UNKNOWN) for word in found), default=_BLANK)
        for value, found in parts.items()
    }
    return np.array([meaning[value] for value in values], dtype=np.int64)


def _words(value: Any) -> list[str]:
    return [word if word == "-1" else bare(word) or word for word in split_values(id_text(value))]


def _without(directions: Ints, is_shut: Flags) -> Ints:
    forward = np.isin(directions, (FORWARD, BOTH)) & ~is_shut[:, 0]
    backward = np.isin(directions, (BACKWARD, BOTH)) & ~is_shut[:, 1]
    return np.select([forward & backward, forward, backward], [BOTH, FORWARD, BACKWARD], CLOSED)


def _by_usual_words(run: Run, table: RoadTable, tag: Tag) -> Ints:
    is_yes_or_no = "oneway" in bare(tag.field)
    directions = parse_oneway(tag.values, from_to=not is_yes_or_no)
    unknown = np.flatnonzero(directions == _UNKNOWN)
    if len(unknown):
        run.warn(
            f"{table.cell(tag.field, unknown[0])}: '{tag.values[unknown[0]]}' is not a direction "
            "that Allocus knows. The default direction is used for "
            f"{count(len(unknown), 'such line')}; set the direction values to change that."
        )
    used = {id_text(value).lower() for value in set(tag.values)}
    if is_yes_or_no and {"f", ""} <= used <= {"f", "t", ""}:
        run.warn(
            f"Layer '{table.name}', field '{tag.field}': F and T are read as false and true. If "
            "they "
            "mean from and to, choose it as the direction field, with F forward and T backward."
        )
    return directions


def _by_given_values(run: Run, table: RoadTable, options: TravelOptions) -> Ints:
    given = [options.value_forward, options.value_backward, options.value_both]
    words = {text.strip().lower(): way for way, text in enumerate(given) if text.strip()}
    if len(words) < sum(bool(text.strip()) for text in given):
        raise AllocusError("Two of the direction values are the same. Give each its own value.")
    if words.keys() & {"ft", "tf"}:
        words.setdefault("n", CLOSED)

    def meaning(value: Any) -> int:
        spellings = [id_text(value), str(value), id_text(value + 0 if value in (0, 1) else value)]
        return next((words[text.lower()] for text in spellings if text.lower() in words), _BLANK)

    field = options.direction_field
    meanings = {value: meaning(value) for value in set(table.columns[field])}
    others = sorted({id_text(value) for value, way in meanings.items() if way == _BLANK} - {""})
    doubtful = [text for text in others if parse_oneway([text])[0] not in (_BLANK, BOTH)]
    if set(meanings.values()) == {_BLANK}:
        run.warn(
            f"Layer '{table.name}', field '{field}': no line has any of the direction values "
            "given, so all take the default direction. The field holds "
            f"{first_few(others) or 'nothing'}."
        )
    # One value that is left over is the one for the default direction.
    elif doubtful and (options.value_both or len(others) > 1 or parse_oneway(doubtful)[0] >= 0):
        run.warn(
            f"Layer '{table.name}', field '{field}': lines with {first_few(doubtful)} take the "
            "default direction, since that is none of the values given. Filter them out if they "
            "are closed."
        )
    return np.array([meanings[value] for value in table.columns[field]], dtype=np.int64)
