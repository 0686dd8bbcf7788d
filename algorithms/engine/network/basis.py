"""Saying what a network's costs rest on."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ...clock import clock_text
from ...requests.travel import Mode, TravelOptions
from ...road_fields import BY_HOUR, TIME_BASIS
from ...tables import Table
from ..core.ground import Ground
from ..core.words import count, unit_of_field
from .speeds import stated_speeds
from .tags import RoadTable, find_field

_BASIS = re.compile(r"(drive|bike|walk): (?:default|fitted to (.+), error (.+))")


def default_basis(mode: Mode) -> str:
    """The TIME_BASIS of a layer that has the default model."""
    return f"{mode.name.lower()}: default"


def fitted_basis(mode: Mode, trips: int, error: float) -> str:
    """The TIME_BASIS of a calibrated layer. `error` is in percent."""
    return f"{mode.name.lower()}: fitted to {count(trips, 'trip')}, error {error:.1f} %"


def read_mode(table: Table) -> Mode | None:
    """The mode that a layer's travel model is for, or None if it has no such model."""
    bases = _bases(table)
    return Mode[bases[0][1].upper()] if bases else None


def network_basis(table: RoadTable, options: TravelOptions) -> str:
    """One sentence on where the costs come from, and on the traffic that they are for."""
    if options.scenario_costs and not options.with_distance:
        source = (
            f"Costs are the layer's own, from {_quoted(options.scenario_costs)} in '{table.name}'"
        )
        return f"{source}{_what_if(table, options)}."
    if not options.fastest:
        return f"Distances are along the roads of '{table.name}'{_closures(options)}."
    bases, when = _bases(table), _what_if(table, options)
    chosen = [field for field in options.scenario_speeds if field.lower() != "speed_kph"]
    if bases and not options.scenario_times and options.traffic_factor == 1:
        when = f", and are for light traffic{when}" * (read_mode(table) == Mode.DRIVE) or when
    if options.travel_mode not in (None, Mode.DRIVE, read_mode(table)) and not chosen:
        return (
            "Times rest on default speeds for "
            f"{Mode(options.travel_mode or 0).gerund}{_what_if(table, options)}."
        )
    if bases and not chosen:
        return f"Times rest on {' and on '.join(map(_in_words, bases[:2]))}{when}."
    name, stated = stated_speeds(table, "")
    source = f"the layer's own speeds ({_quoted(options.scenario_speeds or [name])})"
    if stated is None and not chosen:
        source = "default speeds"
    if bases:
        return f"Times rest on {source} and its delays{when}."
    return (
        f"Times rest on {source}{when}. They have no delays at junctions, and so tend to be too "
        "short: Calibrate roads adds those."
    )


def cost_unit(ground: Ground, options: TravelOptions) -> str:
    """The unit of a network's costs."""
    if options.scenario_costs and not options.in_minutes:
        is_one = len(set(options.scenario_costs)) == 1
        return unit_of_field(options.scenario_costs[0]) if is_one else "cost units"
    return "min" if options.fastest else ground.unit


def traffic_words(options: TravelOptions, *, assumed: bool) -> str:
    """The end of a sentence, on the time of day and the traffic factor."""
    words = ""
    if options.scenario_times:
        words = f", at {_listed([clock_text(time) for time in options.scenario_times])}"
        words += " with assumed traffic" * assumed
    if options.traffic_factor != 1:
        words += f", multiplied by {options.traffic_factor:g}"
    return words


def _bases(table: Table) -> list[re.Match[str]]:
    """The readable values of TIME_BASIS, the commonest first."""
    values = Counter(table.columns.get(find_field(table, TIME_BASIS), ()))
    found = (_BASIS.fullmatch(str(value)) for value, _ in values.most_common())
    return [each for each in found if each]


def _in_words(basis: re.Match[str]) -> str:
    if basis[2]:
        return f"a fit to {basis[2]}, with a median error of {basis[3]} on trips left out of it"
    return f"default speeds and delays for {Mode[basis[1].upper()].gerund}, not on measured trips"


def _what_if(table: Table, options: TravelOptions) -> str:
    return traffic_words(options, assumed=not find_field(table, BY_HOUR)) + _closures(options)


def _closures(options: TravelOptions) -> str:
    return "" if options.closures is None else f", with the closures in '{options.closures.name}'"


def _quoted(names: Sequence[str]) -> str:
    return _listed([f"'{name}'" for name in names])


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
