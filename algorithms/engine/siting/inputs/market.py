"""The competitors, and every site's attraction."""

from __future__ import annotations

import numpy as np

from ....errors import AllocusError
from ....requests.siting import MarketShareRequest, ShareDecay
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...inputs.numbers import read_required
from ..problem import Market, SitingProblem


def read_market(
    run: Run, request: MarketShareRequest, candidates: Table, problem: SitingProblem
) -> Market:
    """Read the market. The competitors' places come after those of our own sites."""
    rivals = request.competitors
    layers = [layer for layer in (candidates, request.existing, rivals) if layer is not None]
    attractions = np.concatenate(
        [_attractions(run, layer, request.attraction_field) for layer in layers]
    )
    places = np.arange(len(attractions) - len(rivals), len(attractions))
    places = np.setdiff1d(places, list(problem.travel.column_reasons))
    if not np.isfinite(problem.costs.only_columns(places).closest()[1]).any():
        raise AllocusError(
            f"No demand can reach any competitor of layer '{rivals.name}', such as "
            f"{rivals.feature(0)}. Check that {problem.travel.source} links them, and with a cost "
            "table their id (COMPETITOR_ID)."
        )
    return Market(places, attractions, request.decay is ShareDecay.POWER, request.decay_rate)


def _attractions(run: Run, layer: Table, field: str) -> Floats:
    if field in layer.columns:
        return read_required(layer, field, "attraction")
    if field:
        run.warn(
            f"Layer '{layer.name}' has no field '{field}', so each of its sites has an attraction "
            "of 1. Add that field to compare them fairly."
        )
    return np.ones(len(layer))
