"""A road layer's travel model before any fit: its own, or else the default one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....requests.travel import DrivingSide, Mode, TravelOptions
from ....road_fields import ACCESS_ONLY, DRIVE_SIDE, SPEED, TIME_BASIS
from ....tables import Table
from ...core.arrays import Flags, FloatGrid, Floats, Ints, owners, sums
from ...core.ground import Ground
from ...core.run import Run
from ...network.basis import read_mode
from ...network.classes import CLASSES, FERRY, group_of, read_classes
from ...network.defaults import is_for_access, running_speed
from ...network.directions import BACKWARD, BOTH, read_directions
from ...network.driving_side import choose_side
from ...network.lines import Lines, read_lines
from ...network.model import TravelModel, default_model
from ...network.recognition import recognise
from ...network.speeds import CYCLING_SPEED, WALKING_SPEED, fill_speeds, read_speeds
from ...network.tags import RoadTable, find_field, read_flags
from ...network.timing import read_timing
from ...network.traffic import read_traffic
from ...network.usage import read_usage
from ..problem import Roads

_SECONDS = 60
# Roads of no known class are grouped for the fit as the class whose usual limit is nearest.
_STAND_IN_CLASSES = ("motorway", "primary", "secondary", "tertiary", "residential")


def read_roads(run: Run, layer: Table, options: TravelOptions, side: DrivingSide) -> Roads:
    """`side` is the DRIVING_SIDE that was asked for."""
    table = recognise(run, layer, options)
    usage, lines, own_mode = (
        read_usage(run, table, options),
        read_lines(run, table),
        read_mode(table),
    )
    classes, directions = usage.classes, read_directions(run, table, options)
    ground = Ground(table.planar)
    steps = ground.distance(lines.xy[:-1], lines.xy[1:]) * (np.diff(owners(lines.starts)) == 0)
    length = sums(lines.row[owners(lines.starts)[1:]], steps, len(table))
    timing = read_timing(
        run, table, replace(options, cost_field=""), _field(options), length, usage
    )
    travel_mode = _likely_mode(timing.speeds) if own_mode is None else own_mode
    travel_mode = travel_mode if usage.mode is None else usage.mode
    circling = _circling(table) & (directions != BOTH)
    has_model = own_mode == travel_mode
    sides = table.columns.get(find_field(table, DRIVE_SIDE), [None] * len(table))
    if travel_mode != Mode.WALK and not (has_model and side is DrivingSide.AUTOMATIC):
        sides = [_side(run, side, lines, circling, directions, table.planar)] * len(table)
    if has_model:
        model = TravelModel(
            speeds=timing.speeds,
            delays=timing.whole_delay * _SECONDS,
            at_ends=timing.at_ends * _SECONDS,
            sides=sides,
            for_access=read_flags(table, ACCESS_ONLY),
            traffic=read_traffic(table, classes, timing.speeds),
            basis=next(filter(None, table.columns[find_field(table, TIME_BASIS)])),
        )
    else:
        model = default_model(
            travel_mode,
            classes,
            speeds=_running_speeds(table, options, travel_mode, timing.speeds, circling),
            delays=np.zeros((len(table), 2)),
            circling=circling,
            for_access=np.array([is_for_access(travel_mode, kind) for kind in classes]),
            side=sides[0],
        )
    if options.scenario_costs:
        minutes = read_timing(run, table, options, options.scenario_costs[0], length, usage).running
        model = _with_own_minutes(model, length / (1000 if table.planar else 1), minutes)
    return Roads(table, travel_mode, model, has_model, _groups(classes, timing.speeds), directions)


def _field(options: TravelOptions) -> str:
    return [*options.scenario_speeds, ""][0]


def _likely_mode(speeds: FloatGrid) -> Mode:
    """Driving, unless no road is faster than a walk or a bicycle."""
    fastest = speeds.max()
    return (
        Mode.WALK
        if fastest <= WALKING_SPEED
        else Mode.BIKE
        if fastest <= CYCLING_SPEED
        else Mode.DRIVE
    )


def _circling(table: RoadTable) -> Flags:
    kinds = table.tag("junction")
    return np.array([kind in ("roundabout", "circular") for kind in kinds])


def _side(
    run: Run, asked: int, lines: Lines, circling: Flags, directions: Ints, planar: bool
) -> str:
    as_drawn = (circling & (directions != BACKWARD))[lines.row]
    return choose_side(run, asked, lines.xy, lines.starts, as_drawn, planar=planar)


def _running_speeds(
    table: RoadTable, options: TravelOptions, mode: Mode, speeds: FloatGrid, circling: Flags
) -> FloatGrid:
    """The default speeds, with the layer's own taken for speed limits."""
    classes, stated = read_classes(table), read_speeds(Run(), table, _field(options), options)
    has_limit = ~stated.blank & ~stated.unreadable
    tagged = table.tag("maxspeed")
    if "maxspeed" in table.tags and find_field(table, SPEED) and not _field(options):
        # A speed that merely stands in for a missing tag is no limit.
        untagged = fill_speeds(tagged, classes, np.nan)
        has_limit &= ~((untagged.blank | untagged.unreadable) & (untagged.values == speeds[:, 0]))
    # A road with neither a limit nor a class has DEFAULT_SPEED for its limit.
    has_limit |= np.array(classes) == ""
    limits = np.where(has_limit[:, None] | (speeds != speeds[:, :1]), speeds, np.nan)
    surfaces = table.tag("surface")
    running = np.array(
        [
            [running_speed(mode, kind, limit, str(surface), roundabout=circles) for limit in pair]
            for kind, pair, surface, circles in zip(classes, limits.tolist(), surfaces, circling)
        ]
    )
    # A ferry's own speed is its pace.
    return np.where((np.array(classes) == FERRY)[:, None] & ~np.isnan(limits), limits, running)


def _with_own_minutes(model: TravelModel, km: Floats, minutes: FloatGrid) -> TravelModel:
    """The speeds at which each line takes the minutes of a cost field."""
    usable = (minutes > 0) & (km[:, None] > 0)
    speeds = np.divide(60 * km[:, None], minutes, out=model.speeds.copy(), where=usable)
    return replace(model, speeds=speeds, delays=0 * model.delays)


def _groups(classes: list[str], speeds: FloatGrid) -> Ints:
    limits = np.array([CLASSES[name].usual_limit for name in _STAND_IN_CLASSES])
    nearest = np.abs(speeds[:, :1] - limits).argmin(axis=1).tolist()
    names = [kind or _STAND_IN_CLASSES[at] for kind, at in zip(classes, nearest)]
    groups = {name: -1 if name == FERRY else int(group_of(name)) for name in set(names)}
    return np.array([groups[name] for name in names])
