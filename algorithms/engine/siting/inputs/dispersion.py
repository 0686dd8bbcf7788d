"""The layers of a dispersion job, in which the sites are their own demand."""

from __future__ import annotations

import numpy as np

from ....errors import AllocusError
from ....memory import require_memory
from ....requests.siting import DispersionRequest
from ...core.run import Run
from ...core.words import count
from ...costs.travel import read_travel_among
from ...location.dispersion.solve import Dispersion
from ..problem import SitingProblem
from .layers import Inputs
from .sites import read_site_ids, require_candidates, warn_of_site_faults

_BYTES_A_PAIR = 50


def read_dispersion(run: Run, request: DispersionRequest) -> tuple[Inputs, Dispersion]:
    """Read the sites, and measure between each two the cost of the cheaper direction."""
    candidates, existing = request.candidates, request.existing
    if request.p < 2 and existing is None:
        raise AllocusError(
            "One site is apart from nothing. Ask for 2 or more (P), or give existing sites."
        )
    require_candidates(candidates, len(candidates), request.p)
    size = len(candidates) + len(existing or ())
    require_memory(
        size**2 * _BYTES_A_PAIR, f"Dispersing {count(size, 'site')}", "Give fewer candidates."
    )

    run.phase("Computing costs", 15, 50)
    named = {"candidate": candidates, "existing site": existing}
    layers = {noun: layer for noun, layer in named.items() if layer is not None}
    travel = read_travel_among(run, request.travel, [*layers.values()])
    warn_of_site_faults(run, layers, travel)
    places = np.setdiff1d(np.arange(size), list(travel.column_reasons))
    usable, kept = places[places < len(candidates)], places[places >= len(candidates)]
    require_candidates(candidates, len(usable), request.p)

    grid = travel.costs.select(places, places).grid(run.progress)
    grid = np.minimum(grid, grid.T)
    np.fill_diagonal(grid, 0)
    cut_off = np.argwhere(np.isinf(grid[: len(usable)]))
    if len(cut_off):
        own, other = places[cut_off[np.argmax(np.isinf(grid).sum(axis=1)[cut_off[:, 0]])]]
        layer = candidates if other < len(candidates) or existing is None else existing
        raise AllocusError(
            f"Layer '{candidates.name}', {candidates.feature(own)}: {travel.source} has no way "
            f"between it and {layer.feature(other - len(candidates) * (layer is existing))} of "
            f"'{layer.name}', so they would count as endlessly far apart. Leave out the sites that "
            "are cut off, or measure in straight lines."
        )
    apart, clearance = np.split(grid[: len(usable)], [len(usable)], axis=1)
    problem = SitingProblem(
        travel, len(candidates), usable, kept, np.ones(size), request.p, np.zeros(len(usable))
    )
    ids = read_site_ids(candidates, existing, joined=request.travel.matrix is not None)
    dispersion = Dispersion(apart, clearance.min(axis=1, initial=np.inf), request.p)
    return Inputs(candidates, candidates, existing, ids, problem), dispersion
