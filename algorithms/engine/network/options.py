"""How the user asked for a line layer to be read as a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...tables import Table


@dataclass(frozen=True)
class NetworkOptions:
    """`speed_fields`, `cost_fields` and `times_of_day` hold one entry a scenario, or one for all.

    Distances are in metres, and times of day in minutes after midnight.
    """

    fastest: bool = False
    direction_field: str = ""
    value_forward: str = ""
    value_backward: str = ""
    value_both: str = ""
    # As in QGIS: 0 forward, 1 backward, 2 both.
    default_direction: int = 2
    speed_fields: Sequence[str] = ()
    default_speed: float = 50.0
    cost_fields: Sequence[str] = ()
    reverse_speed_field: str = ""
    reverse_cost_field: str = ""
    times_of_day: Sequence[float] = ()
    traffic_factor: float = 1.0
    closures: Table | None = None
    turns: Table | None = None
    road_id_field: str = ""
    turn_from_field: str = ""
    turn_to_field: str = ""
    # As the MODE of the road tools, or None to go by the layer.
    mode: int | None = None
    class_field: str = ""
    node_fields: Sequence[str] = ()
    level_fields: Sequence[str] = ()
    # Each is an `Aspect` that is not to be recognised.
    ignored: Sequence[int] = ()
    # Keys of KMH_IN and MINUTES_IN. If empty, the field's name decides.
    speed_unit: str = ""
    cost_unit: str = ""
    # Whether costs must be minutes, and so are converted.
    in_minutes: bool = False
    join_crossings: bool = False
    tolerance: float = 0.0
    max_snap: float = 1000.0
    snap_to_main: bool = True
    # Give two costs: what paths minimise, and distance. A cost field then stands for the length.
    with_distance: bool = False
