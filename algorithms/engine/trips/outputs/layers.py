"""The layer and numbers that the trip flows job returns."""

from __future__ import annotations

from ....memory import require_memory
from ....requests.trips import TripFlowsRequest
from ....tables import Column, Outcome, ResultTable
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count, rounded
from ...costs.base import straight_lines
from ...inputs.ids import id_column
from ..inputs.layers import Inputs

_BYTES_A_TRIP = 800
_GRAVITY_CAVEAT = "The gravity model's flows only compare with each other, and are not vehicles."


def make_outcome(
    run: Run, request: TripFlowsRequest, inputs: Inputs, flows: Floats, kept: Ints
) -> Outcome:
    """Draw a straight line for each of the `kept` pairs. `flows` has a value for every pair."""
    require_memory(
        len(kept) * _BYTES_A_TRIP,
        f"Writing {count(len(kept), 'trip')}",
        "Keep only the largest (TOP_N).",
    )
    origins, destinations = inputs.origins[kept], inputs.destinations[kept]
    columns = [
        id_column("origin_id", "Origin", request.places.ids, origins),
        id_column("destination_id", "Destination", request.places.ids, destinations),
        Column("flow", "Flow", "float", flows[kept]),
        Column("distance", f"One way ({inputs.unit})", "float", inputs.distances[kept]),
    ]
    lines = straight_lines(inputs.place_xy[origins], inputs.place_xy[destinations])
    values = {"TRIP_COUNT": len(kept), "TOTAL_FLOW": float(flows[kept].sum())}
    answer = (
        f"Made {count(len(kept), 'trip')}, with a flow of {rounded(values['TOTAL_FLOW'])} in all."
    )
    run.answer(answer, _GRAVITY_CAVEAT * (request.table is None))
    return Outcome(values, {"OUTPUT": ResultTable(columns, "line", shapes=lines)})
