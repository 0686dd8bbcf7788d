"""The layers of a siting job, read, checked and joined to their travel costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...costs.travel import Travel, read_travel
from ...inputs.ids import id_text, repeated_id
from ...inputs.numbers import read_amounts, read_required, read_weights
from ...location.problem import Problem


@dataclass(frozen=True)
class Study:
    """A place is a column of the costs: every candidate, then every existing site.

    `usable` and `kept` are the places of the candidates and existing sites that can take part.
    """

    demand: Table
    candidates: Table
    existing: Table | None
    travel: Travel
    usable: Ints
    kept: Ints
    site_ids: list[Any]

    def problem(self, weights: Floats, count: int | None, scenario: int = 0) -> Problem:
        """The solvers' view: all demand, and the usable candidates."""
        costs = self.travel.scenarios[scenario]
        current = costs.only_columns(self.kept).closest()[1]
        site_costs = np.zeros(len(self.usable))
        return Problem(costs.only_columns(self.usable), weights, current, count, site_costs)

    def open_places(self, sites: Ints) -> Ints:
        """The existing sites and then these candidates, so that ties go to the existing."""
        return np.append(self.kept, self.usable[sites])

    def is_new(self, places: Ints) -> np.ndarray:
        return places < len(self.candidates)


def read_study(run: Run, given: dict[str, Any], count_wanted: int | None) -> Study:
    """`given` holds `demand`, `candidates`, `existing`, `travel` and `from_site`."""
    demand: Table = given["demand"]
    candidates: Table = demand if given["candidates"] is None else given["candidates"]
    existing: Table | None = given["existing"]
    if count_wanted == 0 and existing is None:
        raise AllocusError(
            "With 0 new sites (P) there is nothing to score. Give existing sites, or ask for 1 or "
            "more."
        )
    _require_candidates(candidates, len(candidates), count_wanted)
    sites = [candidates] if existing is None else [candidates, existing]
    run.phase("Preparing travel costs", 15, 25)
    travel = read_travel(run, given["travel"], demand, sites, reverse=given["from_site"])

    places = np.setdiff1d(np.arange(sum(map(len, sites))), list(travel.column_reasons))
    usable, kept = places[places < len(candidates)], places[places >= len(candidates)]
    first = 0
    for layer, noun in zip(sites, ("candidate", "existing site")):
        lost = [place for place in travel.column_reasons if first <= place < first + len(layer)]
        if lost:
            run.warn(
                f"Layer '{layer.name}': left out {count(len(lost), noun)} "
                f"({layer.features(np.array(lost) - first)}); the first: "
                f"{travel.column_reasons[lost[0]]}."
            )
        repeat = repeated_id(layer)
        if repeat is not None:
            run.warn(
                f"{layer.cell(layer.id_field, repeat)}: this id is a duplicate, so site_id will "
                "not tell the two apart."
            )
        first += len(layer)
    _require_candidates(candidates, len(usable), count_wanted)
    ids = _site_ids(candidates, existing, joined=bool(given["travel"].get("matrix")))
    return Study(demand, candidates, existing, travel, usable, kept, ids)


def read_demand_weights(run: Run, demand: Table, field: str) -> Floats:
    """The weights, of which some must be above zero."""
    weights = read_weights(run, demand, field)
    if not weights.any():
        raise AllocusError(
            f"Layer '{demand.name}', field '{field}': every weight is zero or NULL, so there is no "
            "demand. Choose another field, or none to count each feature once."
        )
    return weights


def read_site_costs(study: Study, given: dict[str, Any]) -> Floats:
    """What each usable candidate costs to open: its `field`, else the `default`, else one."""
    field, default = given["field"], given["default"]
    if not field:
        return np.full(len(study.usable), 1.0 if default is None else default)
    if default is None:
        return read_required(study.candidates, field, "site cost")[study.usable]
    costs = read_amounts(study.candidates, field, "site cost")
    return np.nan_to_num(costs, nan=default)[study.usable]


def _require_candidates(layer: Table, usable: int, wanted: int | None) -> None:
    if (wanted or 0) > usable:
        kind = "candidate" if usable == len(layer) else "usable candidate"
        raise AllocusError(
            f"{count(wanted or 0, 'new site')} (P) cannot be chosen from the {count(usable, kind)} "
            f"in layer '{layer.name}'. Ask for fewer sites, or add candidates."
        )


def _site_ids(candidates: Table, existing: Table | None, *, joined: bool) -> list[Any]:
    """The users' ids, with the existing sites' marked if they would pass for other candidates."""

    def filled(table: Table) -> list[Any]:
        pairs = zip(table.ids, table.feature_ids)
        return [f"feature {number}" if own is None else own for own, number in pairs]

    ids = filled(candidates)
    if existing is None:
        return ids
    others = filled(existing)
    row_of = {id_text(value): row for row, value in enumerate(ids)}
    clash = not joined and any(
        not np.allclose(candidates.positions[row_of[text]], xy, rtol=1e-9, atol=0)
        for text, xy in zip(map(id_text, others), existing.positions)
        if text in row_of
    )
    return ids + ([f"existing {id_text(value)}" for value in others] if clash else others)
