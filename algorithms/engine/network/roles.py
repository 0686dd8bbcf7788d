"""How each road takes part in snapping, and roughly where it lies."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts, offsets
from .graph import Network

_ROUNDING_MARGIN = 1 + 1e-9


class Role(IntEnum):
    """The first three are the main network's roads, as `Usage` tells them apart."""

    ORDINARY = 0
    ALOOF = 1
    BURIED = 2
    # A fragment or a one-way trap.
    STRAY = 3
    FERRY = 4


@dataclass(frozen=True)
class RoadRoles:
    """Each edge's role, and a disc on the flat map that holds it and is centred on its start.

    `piece` numbers the connected parts, with each part's one-way traps as a piece of their own.
    `is_fragment` says of each piece that it is neither the main network nor a real island.
    """

    role: SmallInts
    piece: Ints
    is_fragment: Flags
    centre: FloatGrid
    radius: Floats

    @classmethod
    def of(cls, network: Network, *, to_main: bool) -> RoadRoles:
        """Without `to_main`, no road is a stray."""
        from .components import find_parts  # slow to import, and needless for kept roads

        # No one boards a ferry in mid-water, unless the layer has nothing else.
        land = ~network.is_ferry | network.is_ferry.all()
        parts = find_parts(network)
        main = parts.main & land if to_main else land
        piece = 2 * parts.part + parts.trapped
        role = np.zeros(len(main), dtype=np.int32)
        if network.rules is not None:
            role[network.rules.aloof[network.origin]] = Role.ALOOF
            role[network.rules.buried[network.origin]] = Role.BURIED
        role[~main & main.any()] = Role.STRAY
        role[~land] = Role.FERRY
        positions, sizes = network.positions_along(np.arange(len(role)))
        flat, first = network.ground.flatten(network.xy_at(positions)), offsets(sizes)[:-1]
        away = np.hypot(*(flat - np.repeat(flat[first], sizes, axis=0)).T)
        return cls(
            role,
            piece,
            np.bincount(piece, parts.main) == 0,
            flat[first],
            np.maximum.reduceat(away, first),
        )

    def has(self, role: Role) -> bool:
        return bool((self.role == role).any())

    def edges_near(self, role: Role, flat: FloatGrid) -> Ints:
        """Some edges of a role, among which is the nearest to each point on the flat map."""
        edges = np.flatnonzero(self.role == role)
        east, north, radius = self.centre[edges, 0], self.centre[edges, 1], self.radius[edges]
        is_near = np.zeros(len(edges), dtype=bool)
        for x, y in flat:
            away = np.sqrt((east - x) ** 2 + (north - y) ** 2)
            is_near |= away <= (away.min() + radius) * _ROUNDING_MARGIN
        return edges[is_near]
