"""The job that makes trips from places."""

from __future__ import annotations

import numpy as np

from ...errors import AllocusError
from ...requests.trips import TripFlowsRequest
from ...tables import Outcome
from ..core.arrays import Floats, Ints
from ..core.run import Run
from ..core.words import count
from .inputs.layers import Inputs, read_inputs
from .outputs.layers import make_outcome


def tripflows(run: Run, request: TripFlowsRequest) -> Outcome:
    """Make a line for each pair of places, with the flow of trips between them."""
    inputs = read_inputs(run, request)
    flows = _gravity_flows(inputs, request.exponent) if request.table is None else inputs.amounts
    kept = _select_pairs(run, request, inputs, flows)
    return make_outcome(run, request, inputs, flows, kept)


def _gravity_flows(inputs: Inputs, exponent: float) -> Floats:
    """Apply the gravity model: weight times weight, over the distance to a power."""
    return inputs.amounts / np.where(inputs.is_usable, inputs.distances, 1) ** exponent


def _select_pairs(run: Run, request: TripFlowsRequest, inputs: Inputs, flows: Floats) -> Ints:
    """Keep the usable pairs that are far enough apart and, of those, the largest flows."""
    usable = np.flatnonzero(inputs.is_usable)
    kept = usable[inputs.distances[usable] >= request.min_distance]
    if request.top_n:
        kept = np.sort(kept[np.argsort(-flows[kept], kind="stable")[: request.top_n]])
    if len(kept) < len(usable):
        share = 100 * flows[kept].sum() / flows[usable].sum()
        run.note(
            f"Kept {len(kept):,} of {count(len(usable), 'trip')}, with {share:.1f} % of the flow."
        )
    if not len(kept):
        raise AllocusError(
            f"No trips are left between the places of '{request.places.name}'. It takes two places "
            "apart, with a flow or weights above zero. Check too the shortest trip, which is in "
            f"{inputs.unit}."
        )
    return kept
