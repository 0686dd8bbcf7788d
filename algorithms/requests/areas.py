"""The request of the service areas tool."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import Request
from .given import Given
from .parameters import field_of, group, id_of, layer, output
from .siting import TravelDirection
from .travel import NETWORK_ONLY, TravelOptions


@dataclass(frozen=True)
class ServiceAreasRequest(Request):
    """Find the land, the roads and the demand within bands of travel cost round each site."""

    tool_id: ClassVar[str] = "serviceareas"
    figures: ClassVar[Mapping[str, type]] = {"SERVED_WEIGHT": float, "COVERED_SHARE": float}

    sites: Table = layer(Geometry.POINTS, required=True, carried=True)
    site_id: str = id_of("sites")
    breaks: str = "5, 10, 15"
    travel: TravelOptions = group(TravelOptions(), omit=NETWORK_ONLY, require=["network"])
    travel_direction: TravelDirection = TravelDirection.TO_SITE
    demand: Table | None = layer(Geometry.POINTS)
    demand_id: str = id_of("demand")
    weight_field: str = field_of("demand")
    roads: bool = output()
    unserved: bool = output()
    report: bool = output()

    @property
    def limits(self) -> list[float]:
        """The breaks in rising order. With semicolons between them, a comma is a decimal one."""
        text = self.breaks.replace(",", ".") if ";" in self.breaks else self.breaks
        entries = filter(None, re.split(r"[,;\s]+", text))
        is_number = re.compile(r"\d+\.?\d*|\.\d+").fullmatch
        return sorted({float(each) if is_number(each) else -math.inf for each in entries})

    def check(self, given: Given) -> None:
        super().check(given)
        given.need("WEIGHT_FIELD", "DEMAND")
        if not self.limits or self.limits[0] <= 0:
            message = tr("{}: '{}' is not a list of costs above zero. Write it as 5, 10, 15.")
            raise AllocusError(message.format(given.label("BREAKS"), self.breaks))
