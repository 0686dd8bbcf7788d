"""The request for the example data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .base import Request

# Open sea in UTM zone 27N, so that no basemap contradicts the town.
EXAMPLE_CRS = "EPSG:32627"


@dataclass(frozen=True)
class ExampleDataRequest(Request):
    """Make the example town and its region, the same every time."""

    tool_id: ClassVar[str] = "exampledata"
