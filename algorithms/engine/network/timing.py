"""What each feature of a road layer costs, in each direction and each scenario."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...requests.travel import Mode, TravelOptions
from ...road_fields import (
    DELAY_BACK,
    DELAY_FORWARD,
    JUNCTION_DELAY,
    SPEED,
    SPEED_BACK,
    START_DELAY,
    TURN_DELAY,
)
from ...tables import Table
from ..core.arrays import Flags, FloatGrid, Floats
from ..core.run import Run
from ..inputs.numbers import read_amounts, read_numbers, read_required
from ..inputs.times import minutes_in
from .basis import read_mode
from .classes import FERRY, PATHS
from .defaults import running_speed
from .directions import closed_by_cost
from .rules import Delay
from .speeds import FASTEST_WITHOUT_CARS, fill_speeds, read_speeds, speed_scale
from .tags import RoadTable, find_field
from .traffic import read_traffic
from .usage import Usage

_SECONDS = 60
_DELAY_FIELDS = (JUNCTION_DELAY, TURN_DELAY, START_DELAY)


@dataclass(frozen=True)
class Timing:
    """A layer's times in light traffic, in minutes, with a row for each feature.

    `speeds` (km/h), `running` and the delays have a column for the drawn direction and one for
    the other. Of a road that was clipped or split, a feature bears its `share` of `whole_delay`.
    `at_ends` has a column for each `Delay`.
    """

    speeds: FloatGrid
    running: FloatGrid
    whole_delay: FloatGrid
    share: Floats
    at_ends: FloatGrid

    @property
    def delay(self) -> FloatGrid:
        return self.whole_delay * self.share[:, None]


@dataclass(frozen=True)
class FeatureCosts:
    """A row for each feature and a column for each scenario. The rest is as in `Rules`."""

    forward: FloatGrid
    backward: FloatGrid
    delays: FloatGrid
    times_of_day: Floats
    is_time: Flags

    @classmethod
    def stack(cls, scenarios: list[FeatureCosts]) -> FeatureCosts:
        return cls(*(np.hstack(parts) for parts in zip(*(vars(s).values() for s in scenarios))))

    @classmethod
    def of(cls, ways: FloatGrid, turns: FloatGrid | None, time_of_day: float) -> FeatureCosts:
        """One scenario, from a column for each direction and, for times, each `Delay`."""
        delays = np.zeros((len(ways), len(Delay))) if turns is None else turns
        return cls(
            forward=ways[:, :1],
            backward=ways[:, -1:],
            delays=delays[:, None, :],
            times_of_day=np.array([time_of_day]),
            is_time=np.array([turns is not None]),
        )


def feature_costs(
    run: Run, table: RoadTable, options: TravelOptions, length: Floats, usage: Usage
) -> FeatureCosts:
    """The cost of each whole feature. `length` is in the ground's unit."""
    classes = usage.classes
    if options.with_distance:
        lengths = np.column_stack([length, length])
        if options.scenario_costs:
            field = options.scenario_costs[0]
            lengths = _costs_each_way(run, table, options, field, usage.is_used)
        plain = replace(options, with_distance=False, cost_field="", cost_fields=())
        path = feature_costs(run, table, plain, lengths[:, 0], usage)
        if not options.fastest:
            path = replace(path, backward=lengths[:, 1:])
        # A vehicle on a ferry uses no fuel.
        driven = lengths * (np.array(classes) != FERRY)[:, None]
        return FeatureCosts.stack([path, FeatureCosts.of(driven, None, np.nan)])
    fields = options.scenario_costs or (options.scenario_speeds if options.fastest else ()) or [""]
    times = options.scenario_times or [np.nan]
    if not (options.scenario_costs or options.fastest):
        return FeatureCosts.of(length[:, None], None, times[0])
    timings = [read_timing(run, table, options, field, length, usage) for field in fields]
    scenarios = []
    for scenario in range(max(len(fields), len(times))):
        timing, time = timings[scenario % len(fields)], times[scenario % len(times)]
        factor = np.where(np.array(classes) == FERRY, 1.0, options.traffic_factor)
        if not np.isnan(time):
            factor = factor * read_traffic(table, classes, timing.speeds).at(time)
        ways, turns = timing.running + timing.delay, timing.at_ends
        scenarios.append(FeatureCosts.of(ways * factor[:, None], turns * factor[:, None], time))
    return FeatureCosts.stack(scenarios)


def can_push_back(table: Table, options: TravelOptions) -> Flags:
    """The roads on which a bicycle may be pushed against the traffic, at their SPEED_BACK.

    That counts only for times. By distance it would always beat riding round.
    """
    field = find_field(table, SPEED_BACK)
    if not (field and options.fastest) or options.scenario_costs or read_mode(table) != Mode.BIKE:
        return np.zeros(len(table), dtype=bool)
    return np.array([bool(speed) for speed in table.columns[field]])


def read_timing(
    run: Run, table: RoadTable, options: TravelOptions, field: str, length: Floats, usage: Usage
) -> Timing:
    """The times that a cost field holds, or else those that the speeds and the delays give."""
    nothing = np.zeros(len(table))
    if options.scenario_costs:
        costs = _costs_each_way(run, table, options, field, usage.is_used)
        at_ends = np.zeros((len(table), len(Delay)))
        return Timing(np.full_like(costs, np.inf), costs, np.zeros_like(costs), nothing, at_ends)
    km = length
    if table.planar:
        run.warn(f"Layer '{table.name}' has no CRS, so travel times take its units to be metres.")
        km = length / 1000
    speeds = _speeds_each_way(run, table, options, field, usage)
    delay = np.column_stack([_minutes(table, name) for name in (DELAY_FORWARD, DELAY_BACK)])
    return Timing(
        speeds=speeds,
        running=60 * km[:, None] / speeds,
        whole_delay=delay,
        share=_share_of_road(table, km) if delay.any() else nothing,
        at_ends=np.column_stack([_minutes(table, name) for name in _DELAY_FIELDS]),
    )


def _costs_each_way(
    run: Run, table: RoadTable, options: TravelOptions, field: str, is_used: Flags
) -> FloatGrid:
    """A direction that its cost closes costs nothing here, since it is never travelled."""
    fields = table.each_way(field, options.reverse_cost_field)
    what, is_closing = (
        "length" if options.with_distance else "cost",
        np.zeros((len(table), 2), bool),
    )
    if fields[1]:
        is_closing = closed_by_cost(np.column_stack([read_numbers(table, name) for name in fields]))
        run.note(f"Costs come from '{fields[0]}' as drawn, and from '{fields[1]}' the other way.")

    def with_zeros(name: str, is_moot: Flags) -> Table:
        values = [0 if moot else own for own, moot in zip(table.columns[name], is_moot.tolist())]
        return replace(table, columns={**table.columns, name: values})

    forward = backward = read_required(
        with_zeros(fields[0], is_closing[:, 0] | ~is_used), fields[0], what
    )
    if fields[1]:
        backward = read_amounts(with_zeros(fields[1], is_closing[:, 1] | ~is_used), fields[1], what)
    costs = np.column_stack([forward, np.where(np.isnan(backward), forward, backward)])
    if not options.in_minutes:
        return costs
    known = dict(table.format.cost_units).get(fields[0].lower(), "")
    return costs * minutes_in(run, table, fields[0], options.cost_unit.key or known, "COST_UNIT")


def _speeds_each_way(
    run: Run, table: RoadTable, options: TravelOptions, field: str, usage: Usage
) -> FloatGrid:
    own_mode, classes = read_mode(table), usage.classes
    if usage.mode not in (None, Mode.DRIVE, own_mode) and not field:
        return _speeds_of_mode(run, options, Mode(usage.mode or 0), classes)
    field, reverse_field = table.each_way(field or table.speed_field, options.reverse_speed_field)
    speeds = read_speeds(run, table, field, options)
    forward = speeds.values.copy()
    # A road drawn into a layer for walking must not be walked at the speed of a car.
    if own_mode is not None:
        missing = np.flatnonzero(speeds.blank | speeds.unreadable)
        forward[missing] = [running_speed(own_mode, classes[row], np.nan) for row in missing]
    reverse_field = reverse_field or (field.lower() == SPEED) * find_field(table, SPEED_BACK)
    if not reverse_field:
        return np.column_stack([forward, forward])
    stated, scale = table.columns[reverse_field], speed_scale(field or reverse_field, options)
    backward = fill_speeds(stated, [None] * len(table), np.nan, scale)
    if backward.unreadable.any():
        row = int(np.argmax(backward.unreadable))
        run.warn(
            f"{table.cell(reverse_field, row)}: '{stated[row]}' is not a speed "
            f"({backward.describe()}). Such roads have the same speed both ways."
        )
    elif reverse_field != SPEED_BACK:
        run.note(f"Speeds against the lines come from '{reverse_field}'.")
    is_same = np.isnan(backward.values) | (np.isin(classes, list(PATHS)) & (not table.is_graph))
    return np.column_stack([forward, np.where(is_same, forward, backward.values)])


def _speeds_of_mode(run: Run, options: TravelOptions, mode: Mode, classes: list[str]) -> FloatGrid:
    """Speed limits mean nothing on foot or by bicycle. A default speed that is slow enough does."""
    speeds = {kind: running_speed(mode, kind, np.nan) for kind in set(classes)}
    if options.default_speed <= FASTEST_WITHOUT_CARS:
        speeds = {
            kind: speed if kind == FERRY else options.default_speed
            for kind, speed in speeds.items()
        }
    run.note(f"Speeds are those of {mode.gerund}, at most {max(speeds.values()):g} km/h.")
    return np.repeat([[speeds[kind]] for kind in classes], 2, axis=1)


def _minutes(table: Table, name: str) -> Floats:
    """A field of seconds, where the layer has it."""
    field = find_field(table, name)
    if not field:
        return np.zeros(len(table))
    return np.nan_to_num(read_amounts(table, field, "delay")) / _SECONDS


def _share_of_road(table: Table, km: Floats) -> Floats:
    """How much is left of each road after a clip or a split, going by its `length` in metres."""
    field = find_field(table, "length")
    if not field or not find_field(table, "u"):
        return np.ones(len(table))
    whole = read_numbers(table, field) / 1000
    return np.divide(km, whole, out=np.ones(len(table)), where=whole > km)
