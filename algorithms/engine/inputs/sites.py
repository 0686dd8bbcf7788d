"""Naming and pricing stations: the candidates, then the existing ones, then any that were made."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import AllocusError
from ...requests.sites import SiteCosts
from ...tables import Table
from ..core.arrays import Flags, Floats
from .ids import id_text
from .numbers import read_amounts


def site_costs(options: SiteCosts, candidates: Table | None, is_existing: Flags) -> Floats:
    """Give each site its cost: its own, or else the default. Without either, all cost one."""
    costs = np.full(len(is_existing), np.nan if options.site_cost is None else options.site_cost)
    field = options.site_cost_field
    if not field or candidates is None:
        return np.nan_to_num(costs, nan=1.0)
    own = read_amounts(candidates, field, "site cost")
    costs[: len(candidates)] = np.where(np.isnan(own), costs[: len(candidates)], own)
    missing = np.flatnonzero(np.isnan(costs) & ~is_existing)
    if len(missing):
        which = (
            f"{candidates.cell(field, missing[0])}: the cost is NULL"
            if missing[0] < len(candidates)
            else "Mid-road sites have no cost"
        )
        raise AllocusError(f"{which}. Set a default cost of opening (SITE_COST).")
    return np.nan_to_num(costs)


def site_ids(layers: list[Table]) -> list[Any]:
    """List the features' ids. The existing stations get a prefix if one has a candidate's id."""
    ids: list[Any] = []
    for layer in layers:
        own = [
            f"feature {number}" if id_ is None else id_
            for id_, number in zip(layer.ids, layer.feature_ids)
        ]
        clash = {*map(id_text, ids)} & {*map(id_text, own)}
        ids += [f"existing {id_text(id_)}" for id_ in own] if clash else own
    return ids
