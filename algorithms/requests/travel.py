"""Where travel costs come from: a road network, a cost table or straight lines."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..errors import AllocusError
from ..road_fields import BY_HOUR, LAYOUT_FIELDS, ROAD_ID_FIELDS, SPEED_FIELDS
from ..road_formats import telling_fields
from ..table_formats import cost_field, end_fields
from ..tables import Geometry, Table
from ..translation import tr
from .base import Options
from .given import Given
from .parameters import Choice, Clock, at_least, field_of, fields_of, internal, layer

# The parameters that a tool leaves out if it takes no cost table, or has no scenarios.
MATRIX_OPTIONS = ("matrix", "matrix_from", "matrix_to", "matrix_cost")
SCENARIO_OPTIONS = ("speed_fields", "cost_fields", "times_of_day", "matrix_scenario")
# What a tool on a network alone leaves out, if it has one set of costs in any unit.
NETWORK_ONLY = (*MATRIX_OPTIONS, *SCENARIO_OPTIONS, "cost_unit")
# The fields of Allocus's own cost tables.
USUAL_FROM, USUAL_TO, USUAL_COST = "origin_id", "destination_id", "cost"
# A tolerance of this many degrees is over a kilometre, and can only have been meant as metres.
_ABSURD_DEGREES = 0.01


class Strategy(Choice):
    """What a path makes least."""

    SHORTEST = 0, "Shortest (km)"
    FASTEST = 1, "Fastest (minutes)"


class Direction(Choice):
    """Which way a line may be travelled, as drawn."""

    FORWARD = 0, "Forward direction"
    BACKWARD = 1, "Backward direction"
    BOTH = 2, "Both directions"


class Mode(Choice):
    """The mode of travel."""

    DRIVE = 0, "Drive"
    BIKE = 1, "Bike"
    WALK = 2, "Walk"

    @property
    def gerund(self) -> str:
        return ("driving", "cycling", "walking")[self]


class DrivingSide(Choice):
    """The side of the road that traffic keeps to."""

    AUTOMATIC = 0, "Automatic"
    RIGHT = 1, "Right"
    LEFT = 2, "Left"


class SpeedUnit(Choice):
    """The unit of a speed field."""

    AUTOMATIC = 0, "Automatic"
    KMH = 1, "km/h"
    MPH = 2, "mph"
    METRES_PER_SECOND = 3, "m/s"

    @property
    def key(self) -> str:
        """The key in KMH_IN, or an empty string if the field's name is to decide."""
        return self.label if self else ""


class TimeUnit(Choice):
    """The unit of a field of times."""

    AUTOMATIC = 0, "Automatic"
    MINUTES = 1, "Minutes"
    SECONDS = 2, "Seconds"
    HOURS = 3, "Hours"

    @property
    def key(self) -> str:
        """The key in MINUTES_IN, or an empty string if the field's name is to decide."""
        return self.label.lower() if self else ""


class Aspect(Choice):
    """What can be recognised in a road layer."""

    CLASS = 0, "Road classes"
    ACCESS = 1, "Access"
    DIRECTION = 2, "Directions"
    SPEED = 3, "Speeds"
    OTHER_DIRECTION = 4, "Fields for the other direction"
    LEVELS = 5, "Levels and heights"
    NODE_IDS = 6, "Node ids"
    STRUCTURES = 7, "Tunnels, bridges and motorways in snapping"


@dataclass(frozen=True)
class TravelOptions(Options):
    """With neither a `network` nor a `matrix`, travel is in straight lines.

    `max_snap` is in metres, and so is `tolerance` once the layers are read. A `matrix` that then
    has no `matrix_cost` is a grid.
    """

    network: Table | None = layer(Geometry.SHAPES)
    strategy: Strategy = Strategy.SHORTEST
    direction_field: str = field_of("network")
    value_forward: str = ""
    value_backward: str = ""
    value_both: str = ""
    default_direction: Direction = Direction.BOTH
    speed_field: str = field_of("network")
    cost_field: str = field_of("network")
    reverse_speed_field: str = field_of("network")
    reverse_cost_field: str = field_of("network")
    default_speed: float = at_least(0.001, 50)
    tolerance: float = 0
    max_snap: float = 1000
    snap_to_main: bool = True

    time_of_day: Clock | None = None
    traffic_factor: float = at_least(0.01, 1)
    closures: Table | None = layer(Geometry.SHAPES)
    turns: Table | None = layer(Geometry.NONE)
    turn_from: str = field_of("turns")
    turn_to: str = field_of("turns")
    road_id: str = field_of("network")

    travel_mode: Mode | None = None
    speed_unit: SpeedUnit = SpeedUnit.AUTOMATIC
    cost_unit: TimeUnit = TimeUnit.AUTOMATIC
    class_field: str = field_of("network")
    node_fields: tuple[str, ...] = fields_of("network")
    level_fields: tuple[str, ...] = fields_of("network")
    ignore: tuple[Aspect, ...] = ()
    join_crossings: bool = False

    speed_fields: tuple[str, ...] = fields_of("network")
    cost_fields: tuple[str, ...] = fields_of("network")
    times_of_day: tuple[Clock, ...] = ()

    matrix: Table | None = layer(Geometry.NONE)
    matrix_from: str = field_of("matrix")
    matrix_to: str = field_of("matrix")
    matrix_cost: tuple[str, ...] = fields_of("matrix")
    matrix_scenario: str = field_of("matrix")

    # Whether costs must be minutes, and so are converted from `cost_unit`.
    in_minutes: bool = internal(False)
    # Give two costs: what paths minimise, and distance. A cost field then stands for the length.
    with_distance: bool = internal(False)
    # Whether the tool reads speeds whatever the strategy, and whether it gives the roads back.
    reads_speeds: bool = internal(False)
    returns_roads: bool = internal(False)

    @property
    def fastest(self) -> bool:
        """Whether paths take the least time. Scenarios of speeds or of hours imply that."""
        return self.strategy is Strategy.FASTEST or bool(self.speed_fields or self.times_of_day)

    @property
    def scenario_speeds(self) -> tuple[str, ...]:
        """The speed fields: none, one for all scenarios, or one for each."""
        return self.speed_fields or ((self.speed_field,) if self.speed_field else ())

    @property
    def scenario_costs(self) -> tuple[str, ...]:
        """The network's cost fields: none, one for all scenarios, or one for each."""
        return self.cost_fields or ((self.cost_field,) if self.cost_field else ())

    @property
    def scenario_times(self) -> tuple[float, ...]:
        """The times of day: none, one for all scenarios, or one for each."""
        return self.times_of_day or (() if self.time_of_day is None else (self.time_of_day,))

    @property
    def roads(self) -> Table:
        """The network, for the tools that require one."""
        if self.network is None:
            raise ValueError("This tool needs a network.")
        return self.network

    def check(self, given: Given) -> None:
        """Refuse settings that would otherwise be ignored without a word."""
        given.exclude("NETWORK", "MATRIX")
        for name in ("DIRECTION_FIELD", "SPEED_FIELD", "COST_FIELD", "REVERSE_SPEED_FIELD"):
            given.need(name, "NETWORK")
        given.need("CLOSURES", "NETWORK")
        given.need("TURNS", "NETWORK")
        given.need("REVERSE_COST_FIELD", "COST_FIELD", "COST_FIELDS")
        for name, pair in (("NODE_FIELDS", self.node_fields), ("LEVEL_FIELDS", self.level_fields)):
            if len(pair) not in (0, 2):
                message = tr("{} takes two fields: one for a line's start, and one for its end.")
                raise AllocusError(message.format(given.label(name)))

    def with_layers(self, given: Given) -> TravelOptions:
        """Read the cost table, or else the network with its closures and turns."""
        if given.has("MATRIX"):
            return self._with_matrix(given)
        if not (self.fastest or self.scenario_costs):
            self._warn_of_unused_times(given)
        if not given.has("NETWORK"):
            return self
        fields = self._network_fields(given)
        if self.returns_roads:
            network = given.read("NETWORK", Geometry.SHAPES, fields, "", carried=True)
        else:
            network = given.read_if_needed("NETWORK", Geometry.SHAPES, fields)
        return replace(
            self,
            network=network,
            tolerance=self._tolerance_in_metres(given),
            closures=self._read_closures(given),
            turns=self._read_turns(given),
        )

    def _warn_of_unused_times(self, given: Given) -> None:
        unused = ["TIME_OF_DAY"]
        unused += [] if self.reads_speeds else ["SPEED_FIELD", "REVERSE_SPEED_FIELD"]
        unused += [] if self.traffic_factor == 1 else ["TRAFFIC_FACTOR"]
        for name in unused:
            given.warn_unused(name, "when the travel cost is Fastest")

    def _network_fields(self, given: Given) -> list[str]:
        """List the fields to read: those chosen, and those that can say what the layer is."""
        source = given.source("NETWORK")
        is_timed = self.reads_speeds or self.fastest or bool(self.scenario_speeds)
        known = [*LAYOUT_FIELDS, *(SPEED_FIELDS if is_timed else ())]
        known += [BY_HOUR] if self.scenario_times or self.returns_roads else []
        known += ["maxspeed"] if self.returns_roads else []
        known += ["name"] if given.has("CLOSURES") else []
        costs = map(source.find, (*self.scenario_speeds, *self.scenario_costs))
        return [
            *(name for name in source.field_names if name.lower() in known),
            *map(source.find, ROAD_ID_FIELDS if given.has("TURNS") else ()),
            *telling_fields(source.field_names, costs, timed=is_timed),
            *self.chosen_fields("network"),
        ]

    def _tolerance_in_metres(self, given: Given) -> float:
        source = given.source("NETWORK")
        if source.is_in_degrees and self.tolerance >= _ABSURD_DEGREES:
            given.warnings.append(
                f"A topology tolerance of {self.tolerance:g} degrees would merge whole streets, "
                "so it is read as metres."
            )
            return self.tolerance
        return self.tolerance * source.metres_per_unit

    def _read_closures(self, given: Given) -> Table | None:
        if not _has_features(given, "CLOSURES", "no road is shut"):
            return None
        fields = given.source("CLOSURES").field_names
        name = next((each for each in fields if each.lower() in ("name", "id")), "")
        return self.read_fields(given, "closures", [], name)

    def _read_turns(self, given: Given) -> Table | None:
        if not _has_features(given, "TURNS", "it bans no turn"):
            return None
        fields = [*given.source("TURNS").field_names, *self.chosen_fields("turns")]
        return self.read_fields(given, "turns", fields)

    def _with_matrix(self, given: Given) -> TravelOptions:
        """Find the table's fields. One whose id fields are not known is read whole, as a grid."""
        source = given.source("MATRIX")
        start, end, costs = self.matrix_from, self.matrix_to, self.cost_fields or self.matrix_cost
        if not (start and end) and not all(end_fields(source.field_names)):
            source.look_for([start or USUAL_FROM, end or USUAL_TO, *(costs or [USUAL_COST])])
        names = source.field_names
        start, end = (own or found for own, found in zip((start, end), end_fields(names)))
        if start or end or costs or self.matrix_scenario:
            start, end = start or USUAL_FROM, end or USUAL_TO
            taken = [*map(source.find, (start, end, self.matrix_scenario))]
            others = [name for name in names if name not in taken]
            costs = costs or (cost_field(others, by_time=self.fastest) or USUAL_COST,)
            names = [start, end, *costs, self.matrix_scenario]
        matrix = self.read_fields(given, "matrix", names)
        given.warn_unused("TIME_OF_DAY", "without a cost table")
        return replace(
            self,
            matrix=matrix,
            matrix_from=start,
            matrix_to=end,
            matrix_cost=costs,
            time_of_day=None,
        )


def refuse_trips_as_network(given: Given) -> None:
    """Refuse one layer as both, which is what the dialog offers at first."""
    if given.is_same_layer("NETWORK", "TRIPS"):
        message = tr("{} and {} are the same layer. Choose the roads as the network.")
        raise AllocusError(message.format(given.label("NETWORK"), given.label("TRIPS")))


def _has_features(given: Given, name: str, consequence: str) -> bool:
    if not given.has(name):
        return False
    source = given.source(name)
    if source.is_empty:
        given.warnings.append(f"Layer '{source.name}' has no features, so {consequence}.")
    return not source.is_empty
