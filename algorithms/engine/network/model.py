"""A travel model as a road layer's fields hold it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import road_fields as fields
from ...requests.travel import Mode
from ...tables import Column
from ..core.arrays import Flags, FloatGrid
from .basis import default_basis
from .defaults import junction_delays
from .traffic import Traffic, default_profile


@dataclass(frozen=True)
class TravelModel:
    """A row for each road. `speeds` (km/h) and `delays` have a column for each direction.

    Delays are in seconds. `at_ends` has a column for each `Delay`.
    """

    speeds: FloatGrid
    delays: FloatGrid
    at_ends: FloatGrid
    sides: Sequence[str | None]
    for_access: Flags
    traffic: Traffic
    basis: str | None

    def columns(self) -> list[Column]:
        """The fields, with the speed first."""
        forward, backward = self.speeds.T
        junction, turning, starting = self.at_ends.T
        profiles = [each.text() for each in self.traffic.profiles]
        return [
            Column(fields.SPEED, "Speed (km/h)", "float", forward),
            Column(
                fields.SPEED_BACK,
                "Speed the other way, if it differs (km/h)",
                "float",
                np.where(backward == forward, np.nan, backward),
            ),
            Column(fields.DELAY_FORWARD, "Delay as drawn (s)", "float", self.delays[:, 0]),
            Column(fields.DELAY_BACK, "Delay the other way (s)", "float", self.delays[:, 1]),
            Column(fields.JUNCTION_DELAY, "Delay for giving way (s)", "float", junction),
            Column(fields.TURN_DELAY, "Delay for turning (s)", "float", turning),
            Column(fields.START_DELAY, "Delay once a trip (s)", "float", starting),
            Column(fields.DRIVE_SIDE, "Traffic keeps", "text", list(self.sides)),
            Column(
                fields.ACCESS_ONLY, "No through traffic", "int", self.for_access.astype(np.int64)
            ),
            Column(
                fields.BY_HOUR,
                "Time factor from each hour",
                "text",
                [profiles[which] for which in self.traffic.which.tolist()],
            ),
            Column(fields.TIME_BASIS, "Times rest on", "text", [self.basis] * len(forward)),
        ]


def default_model(
    mode: Mode,
    classes: list[str],
    *,
    speeds: FloatGrid,
    delays: FloatGrid,
    circling: Flags,
    for_access: Flags,
    side: str | None,
) -> TravelModel:
    """Complete some roads' speeds and delays with the defaults. `circling` marks roundabouts."""
    kinds, which = np.unique(classes, return_inverse=True)
    at_junctions = np.array([junction_delays(mode, kind) for kind in kinds.tolist()], dtype=float)
    # Traffic on a roundabout has priority, and its low speed already allows for the turning.
    at_ends = np.column_stack([at_junctions[which] * ~circling[:, None], np.zeros(len(which))])
    profiles = [default_profile(kind, by_car=mode == Mode.DRIVE) for kind in kinds.tolist()]
    return TravelModel(
        speeds=speeds,
        delays=delays,
        at_ends=at_ends,
        sides=[side] * len(classes),
        for_access=for_access,
        traffic=Traffic(profiles, which),
        basis=default_basis(mode),
    )
