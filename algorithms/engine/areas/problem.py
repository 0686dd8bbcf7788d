"""One site's service area."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.arrays import Floats, Ints


@dataclass(frozen=True)
class Area:
    """The stretches of road in reach: each on an `edge` between two shares, in a `band` from 0."""

    edge: Ints
    begin: Floats
    end: Floats
    band: Ints
    # The WKB of each band that has any land.
    polygons: dict[int, bytes]
