"""How the user asked for a line layer to be read as a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkOptions:
    """`speed_fields` and `cost_fields` hold one field a scenario. Distances are in metres."""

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
    tolerance: float = 0.0
    max_snap: float = 1000.0
    snap_to_main: bool = True
    # Give two costs: what paths minimise, and distance. A cost field then stands for the length.
    with_distance: bool = False
