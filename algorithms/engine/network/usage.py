"""Which lines of a layer the mode of travel may use, and how."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import AllocusError
from ...requests.travel import Mode, TravelOptions
from ...road_fields import ACCESS_ONLY, PACKED_TAGS
from ...road_formats import ACCESS_TAGS, NO_ROAD, OTHER_KINDS
from ..core.arrays import Flags, Ints
from ..core.run import Run
from ..core.words import count
from ..inputs.ids import id_text
from .basis import read_mode
from .classes import FERRY, PATHS, read_classes
from .directions import BOTH, CLOSED, read_directions
from .osm_tags import Access, stated_access, way_access
from .speeds import FASTEST_WITHOUT_CARS, read_speeds
from .tags import RoadTable, find_field, is_among, read_flags

_NOT_ROADS = (
    *(NO_ROAD, "construction", "proposed", "planned", "abandoned", "razed", "disused"),
    *("raceway", "bus_guideway", "no"),
)
# A default speed up to this, in km/h, can only mean walking.
_FASTEST_WALK = 7.0
_YES = ("yes", "t", "true", "y", "1")


@dataclass(frozen=True)
class Usage:
    """A value for each feature. `mode` is None where the layer is taken as it is.

    Points keep off `aloof` roads if another is near, and off `buried` ones if another is in reach.
    """

    mode: Mode | None
    classes: list[str]
    directions: Ints
    is_used: Flags
    for_access: Flags
    aloof: Flags
    buried: Flags
    is_structure: Flags


def read_usage(run: Run, table: RoadTable, options: TravelOptions) -> Usage:
    """Leave out what is no road or is closed, and keep cars off the paths."""
    classes, directions = read_classes(table), read_directions(run, table, options)
    kinds, mode = np.array(classes), _mode(table, options)
    is_path = np.isin(kinds, list(PATHS))
    for_access = read_flags(table, ACCESS_ONLY)
    left_out = {"that are no roads": _is_no_road(table, kinds)}
    buried = _is(table, "tunnel")
    if mode is not None:
        access = _access(table, classes, mode)
        left_out[f"that are not open to {mode.gerund}"] = access == Access.BARRED
        for_access |= (access == Access.FOR_ACCESS) & (mode == Mode.DRIVE)
        directions = _directions_for(mode, table, directions)
    elif not table.is_graph:
        access = _car_access(table)
        left_out["that are closed to traffic"] = (access == Access.BARRED) & ~is_path
        for_access |= (access == Access.FOR_ACCESS) & ~is_path
        if _keeps_cars_off_paths(run, table, options, is_path, ~left_out["that are no roads"]):
            for_access, buried = for_access | is_path, buried | is_path
    left_out["that are closed both ways"] = directions == CLOSED
    is_used = _report(run, table, left_out)
    is_motorway = np.isin(kinds, ("motorway", "motorway_link")) & (not options.with_distance)
    avoids = table.avoids_structures
    return Usage(
        mode=mode,
        classes=classes,
        directions=directions,
        is_used=is_used,
        for_access=for_access,
        aloof=(is_motorway | _is(table, "bridge")) & avoids,
        buried=buried & avoids,
        is_structure=_is(table, "tunnel") | _is(table, "bridge"),
    )


def _mode(table: RoadTable, options: TravelOptions) -> Mode | None:
    """The mode to choose the roads for. Those of our own road tools are chosen already."""
    own = read_mode(table)
    if options.travel_mode is not None and options.travel_mode != own:
        return options.travel_mode
    if own is not None:
        return None if table.is_graph else own
    is_walk = (
        options.fastest and options.default_speed <= _FASTEST_WALK and not options.scenario_speeds
    )
    return (
        Mode.WALK
        if is_walk
        and "highway" in table.tags
        and not table.speed_field
        and not options.scenario_costs
        else None
    )


def _is(table: RoadTable, structure: str) -> Flags:
    """Whether each line is a `tunnel`, or a `bridge`."""
    found = is_among(table.tag("structure"), (structure,)) if "structure" in table.tags else False
    own = (*_YES, "viaduct") if structure in table.tags else ()
    return np.asarray(
        found | (is_among(table.tag(structure), own) if own else np.zeros(len(table), bool))
    )


def _is_no_road(table: RoadTable, kinds: np.ndarray) -> Flags:
    is_other = np.zeros(len(table), dtype=bool)
    if "highway" in table.tags and not table.is_graph:
        others = [table.tags[name].values for name in OTHER_KINDS if name in table.tags]
        others.append(table.columns.get(find_field(table, PACKED_TAGS), [None] * len(table)))
        is_other = np.array([any(row) for row in zip(*others)]) & (kinds == "")
        is_other |= np.isin(kinds, _NOT_ROADS)
    # A layer of nothing but railways or rivers is the network that its user means.
    return is_other & ~is_other.all()


def _distinct_tags(table: RoadTable, classes: list[str]) -> tuple[list[dict[str, str]], list[int]]:
    names = [name for name in ACCESS_TAGS if name in table.tags]
    numbers: dict[tuple[object, ...], int] = {}
    rows = zip(classes, *map(table.tag, names))
    which = [numbers.setdefault(row, len(numbers)) for row in rows]
    texts = (zip(("highway", *names), map(id_text, row)) for row in numbers)
    return [{key: text.lower() for key, text in pairs if text} for pairs in texts], which


def _access(table: RoadTable, classes: list[str], mode: Mode) -> Ints:
    """By OpenStreetMap's rules. A class that they do not know counts as a street."""
    distinct, which = _distinct_tags(table, classes)

    def judge(tags: dict[str, str]) -> Access:
        kind = tags.get("highway", "")
        if kind == FERRY:
            return way_access({**tags, "route": FERRY}, mode)
        is_known = way_access({"highway": kind}, Mode.WALK) or kind.startswith(
            ("motorway", "cycleway", "busway")
        )
        return way_access({**tags, "highway": kind if is_known else "road"}, mode)

    return np.array([judge(tags) for tags in distinct])[which]


def _car_access(table: RoadTable) -> Ints:
    """What the access tags alone say of cars. A private road still leads to its houses."""
    distinct, which = _distinct_tags(table, [""] * len(table))
    opened = (
        {k: v.replace("private", "destination") for k, v in tags.items()} for tags in distinct
    )
    stated = (stated_access(tags, Mode.DRIVE) for tags in opened)
    return np.array([Access.OPEN if each is None else each for each in stated])[which]


def _directions_for(mode: Mode, table: RoadTable, directions: Ints) -> Ints:
    is_free = is_among(table.tag("oneway:bicycle"), ("no",)) & (mode == Mode.BIKE)
    return np.where(is_free | (mode == Mode.WALK), BOTH, directions)


def _keeps_cars_off_paths(
    run: Run, table: RoadTable, options: TravelOptions, is_path: Flags, is_line: Flags
) -> bool:
    """Whether a layer of both streets and paths is driven. Warns if that is unclear."""
    if not is_path.any() or not (is_line & ~is_path).any() or options.scenario_costs:
        return False
    paths = (
        f"{count(int(is_path.sum()), 'path')} for walking or cycling in "
        f"'{table.tags['highway'].field}'"
    )
    if not options.fastest:
        run.warn(
            f"Layer '{table.name}' has {paths}, and distances run along them too. Choose the mode "
            "of travel (TRAVEL_MODE) to say whether they should."
        )
        return False
    if (
        read_speeds(Run(), table, [*options.scenario_speeds, ""][0], options).values.max()
        <= FASTEST_WITHOUT_CARS
    ):
        return False
    run.note(
        f"Layer '{table.name}' is driven, so its {paths} are walked, and only where no road leads. "
        "The mode of travel (TRAVEL_MODE) overrules this."
    )
    return True


def _report(run: Run, table: RoadTable, left_out: dict[str, Flags]) -> Flags:
    """Log each kind of line that is left out, and return the lines that stay."""
    is_used = np.ones(len(table), dtype=bool)
    for reason, flags in left_out.items():
        rows = np.flatnonzero(flags & is_used)
        is_used[rows] = False
        if len(rows):
            run.note(
                f"Layer '{table.name}': left out the lines {reason}: {len(rows):,} "
                f"({table.features(rows)})."
            )
        if not is_used.any():
            raise AllocusError(
                f"Layer '{table.name}' has only lines {reason}. Choose another mode of travel "
                "(TRAVEL_MODE), or have their classes, access or directions ignored (IGNORE)."
            )
    return is_used
