"""Reading capacities and loads, and refusing loads that do not fit."""

from __future__ import annotations

from typing import NoReturn

import numpy as np

from ....errors import AllocusError
from ....requests.siting import Capacities as CapacityRequest
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, number
from ...inputs.capacities import read_capacity
from ...inputs.numbers import read_weights
from ..problem import CAPACITY_MARGIN, Capacities, SitingProblem


def read_capacities(
    run: Run, request: CapacityRequest, candidates: Table, weights: Floats
) -> Capacities:
    """Read each place's capacity and each point's load, which by default is its weight."""
    layers = [candidates] if request.existing is None else [candidates, request.existing]
    of_place = np.concatenate(
        [read_capacity(run, layer, request.capacity_field, request.capacity) for layer in layers]
    )
    if not request.load_field:
        return Capacities(of_place, weights)
    return Capacities(of_place, read_weights(run, request.demand, request.load_field, "load"))


def require_enough_capacity(demand: Table, problem: SitingProblem, new_sites: int | None) -> None:
    """Refuse, without a search, loads that even the largest `new_sites` candidates cannot hold."""
    capacities = problem.capacities
    # Covering, a cut-off and scoring today's sites all expect to leave some demand out.
    if capacities is None or not problem.must_serve_all or new_sites == 0:
        return
    largest_new = np.sort(capacities.of_place[problem.usable])[::-1][:new_sites]
    offered = np.append(largest_new, capacities.of_place[problem.kept])
    _, nearest_cost = problem.costs.only_columns(np.append(problem.usable, problem.kept)).closest()
    loads = capacities.loads * np.isfinite(nearest_cost)
    heaviest = int(loads.argmax())
    if loads[heaviest] > offered.max() * CAPACITY_MARGIN:
        raise AllocusError(
            f"Layer '{demand.name}', {demand.feature(heaviest)}: its load of "
            f"{number(loads[heaviest])} is more than the largest capacity, "
            f"{number(offered.max())}, and a point goes whole to one site. Split it, or raise the "
            "capacity."
        )
    if loads.sum() > offered.sum() * CAPACITY_MARGIN:
        raise AllocusError(
            f"Too little capacity: the load in '{demand.name}' is {number(loads.sum())}, and "
            f"{count(len(offered), 'site')} can hold at most {number(offered.sum())}. Open more "
            "sites, raise the capacities, or use the most-coverage tool to serve what fits."
        )


def refuse_unpacked(
    demand: Table, capacities: Capacities, rows: list[int], *, is_proven: bool
) -> NoReturn:
    """Say that the best plan has no room for these points, and whether that holds for any plan."""
    outcome = "cannot be packed" if is_proven else "was not packed in the time"
    raise AllocusError(
        f"Too little capacity: the load {outcome}, since each point goes whole to one site "
        f"that it can reach. The best plan leaves out {count(len(rows), 'point')} of "
        f"'{demand.name}' ({demand.features(rows)}) with a load "
        f"of {number(capacities.loads[rows].sum())}. Open more sites or raise the capacities."
    )
