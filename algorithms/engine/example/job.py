"""The job that makes the example data."""

from __future__ import annotations

import numpy as np

from ...requests.example import EXAMPLE_CRS, ExampleDataRequest
from ...tables import Outcome
from ..core.run import Run
from .orders import order_layers
from .region import region_layers
from .streets import street_layer
from .town import town_layers
from .trip_log import travel_layers


def exampledata(run: Run, request: ExampleDataRequest) -> Outcome:
    """Make the same town every time."""
    run.phase("Laying out the town", 0, 80)
    roads = street_layer(np.random.default_rng(1))
    tables = {
        "roads": roads,
        **travel_layers(np.random.default_rng(5), roads),
        **town_layers(np.random.default_rng(2)),
        **order_layers(np.random.default_rng(4)),
        **region_layers(np.random.default_rng(3)),
    }
    return Outcome({"CRS": EXAMPLE_CRS}, tables)
