"""The request of the tool that checks a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from .base import Request
from .parameters import (
    group,
    layer,
    output,
)
from .travel import (
    NETWORK_ONLY,
    TravelOptions,
)


@dataclass(frozen=True)
class CheckNetworkRequest(Request):
    """Find what would give wrong travel costs. `near_miss` is in metres."""

    tool_id: ClassVar[str] = "checknetwork"
    figures: ClassVar[Mapping[str, type]] = {
        "PROBLEM_COUNT": int,
        "PART_COUNT": int,
        "MAIN_SHARE": float,
    }

    travel: TravelOptions = group(
        TravelOptions(reads_speeds=True), omit=NETWORK_ONLY, require=["network"]
    )
    points: Table | None = layer(Geometry.POINTS)
    near_miss: float = 5
    problems: bool = output()
