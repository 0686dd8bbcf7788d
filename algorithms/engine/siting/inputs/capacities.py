"""Reading capacities and loads, and turning a packed plan into a checked allocation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats, Ints, sums
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_amounts, read_weights
from ...location.problem import Problem
from ..check import Allocation, allocate
from .layers import Study


@dataclass(frozen=True)
class Capacities:
    """What each place holds, infinite if it has no limit, and what each demand point takes up."""

    of_place: Floats
    loads: Floats


def read_capacities(run: Run, study: Study, given: dict[str, Any], weights: Floats) -> Capacities:
    """`given` holds the capacity `field`, a `default` capacity, and the `load_field`."""
    layers = [study.candidates] if study.existing is None else [study.candidates, study.existing]
    of_place = [_read_layer(run, layer, given["field"], given["default"]) for layer in layers]
    field = given["load_field"]
    loads = read_weights(run, study.demand, field, "load") if field else weights
    return Capacities(np.concatenate(of_place), loads)


def require_enough(
    study: Study, capacities: Capacities, problem: Problem, wanted: int | None
) -> None:
    """Refuse at once what plainly cannot be packed. `problem` has every place as a column."""
    new = np.sort(capacities.of_place[study.usable])[::-1][:wanted]
    offered = np.append(new, capacities.of_place[study.kept])
    loads = capacities.loads * np.isfinite(problem.costs.closest()[1])
    heaviest = int(loads.argmax())
    if loads[heaviest] > offered.max() * (1 + 1e-9):
        raise AllocusError(
            f"Layer '{study.demand.name}', {study.demand.feature(heaviest)}: its load of "
            f"{number(loads[heaviest])} is more than the largest capacity, "
            f"{number(offered.max())}, and a point goes whole to one site. Split it, or raise the "
            "capacity."
        )
    if loads.sum() > offered.sum() * (1 + 1e-9):
        raise AllocusError(
            f"Too little capacity: the load in '{study.demand.name}' is {number(loads.sum())}, and "
            f"{count(len(offered), 'site')} can hold at most {number(offered.sum())}. Open more "
            "sites, raise the capacities, or use the most-coverage tool to serve what fits."
        )


def allocate_as_told(
    study: Study,
    capacities: Capacities,
    places: Ints,
    place_of: Ints,
    weights: Floats,
    limit: float,
) -> Allocation:
    """Re-score a solver's assignment. A point that takes up nothing goes to its nearest site."""
    nearest = allocate(study, places, weights, limit)
    index = np.full(len(capacities.of_place) + 1, -1)
    index[places] = np.arange(len(places))
    site = np.where(capacities.loads > 0, index[place_of], nearest.site)
    cost = nearest.cost.copy()
    moved = np.flatnonzero((site >= 0) & (site != nearest.site))
    cost[moved] = study.travel.costs.pair_costs(moved, places[site[moved]])
    served = site >= 0
    used = sums(site[served], capacities.loads[served], len(places))
    too_far = ~np.isfinite(cost[served]) | (cost[served] > limit)
    if too_far.any() or (used > capacities.of_place[places] * (1 + 1e-6)).any():
        raise AssertionError("The solver's plan breaks a capacity or the cost limit.")
    full = "no capacity: the sites within its reach have no room for it"
    reasons = {row: nearest.reasons.get(row, full) for row in np.flatnonzero(~served).tolist()}
    return replace(
        nearest,
        site=site,
        cost=cost,
        loads=capacities.loads,
        reasons=reasons,
        capacities=capacities.of_place[places],
    )


def _read_layer(run: Run, layer: Table, field: str, default: float | None) -> Floats:
    if field not in layer.columns:
        if default is None:
            run.warn(f"Layer '{layer.name}' has no field '{field}', so its sites have no limit.")
        return np.full(len(layer), np.inf if default is None else default)
    capacity = read_amounts(layer, field, "capacity")
    blank = np.flatnonzero(np.isnan(capacity))
    if len(blank) and default is None:
        raise AllocusError(
            f"{layer.cell(field, blank[0])}: the capacity is NULL ({count(len(blank), 'feature')} "
            "in all). Fill it in, or set a default capacity (CAPACITY)."
        )
    return np.nan_to_num(capacity, nan=default or 0.0)
