"""The request of the tool that makes a table of travel costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from .base import Request
from .parameters import (
    Choice,
    group,
    id_of,
    layer,
    output,
)
from .travel import (
    NETWORK_ONLY,
    TravelOptions,
)


class PairGeometry(Choice):
    """What is drawn for each pair."""

    NONE = 0, "None"
    ROADS = 1, "Lines that follow the roads"
    STRAIGHT = 2, "Straight lines"


@dataclass(frozen=True)
class CostMatrixRequest(Request):
    """Find the cost from each origin to each destination, which by default are the origins."""

    tool_id: ClassVar[str] = "costmatrix"
    figures: ClassVar[Mapping[str, type]] = {"PAIR_COUNT": int, "MISSING_PAIRS": int}

    origins: Table = layer(Geometry.POINTS, required=True, carried=True)
    origin_id: str = id_of("origins")
    destinations: Table | None = layer(Geometry.POINTS)
    destination_id: str = id_of("destinations")
    travel: TravelOptions = group(TravelOptions(), omit=NETWORK_ONLY)
    nearest: int = 0
    cutoff: float | None = None
    geometry: PairGeometry = PairGeometry.NONE
    unserved: bool = output()
