"""The candidates and the existing sites: their ids, their costs and their faults."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, first_reason
from ...costs.travel import Travel
from ...inputs.ids import id_text, repeated_id
from ...inputs.numbers import read_amounts, read_required

# Coordinates that differ by less than this share are those of one site.
_SAME_POSITION = 1e-9


def require_candidates(candidates: Table, usable: int, wanted: int | None) -> None:
    """Refuse to choose more new sites than there are usable candidates."""
    if wanted is not None and wanted > usable:
        noun = "candidate" if usable == len(candidates) else "usable candidate"
        raise AllocusError(
            f"{count(wanted, 'new site')} (P) cannot be chosen from the {count(usable, noun)} "
            f"in layer '{candidates.name}'. Ask for fewer sites, or add candidates."
        )


def warn_of_site_faults(run: Run, site_layers: dict[str, Table], travel: Travel) -> None:
    """Name the sites that are left out or share an id. Each layer goes by its noun."""
    first = 0
    for noun, layer in site_layers.items():
        lost = [place for place in travel.column_reasons if first <= place < first + len(layer)]
        if lost:
            run.warn(
                f"Layer '{layer.name}': left out {count(len(lost), noun)} "
                f"({layer.features(np.array(lost) - first)})"
                + first_reason(len(lost), travel.column_reasons[lost[0]])
            )
        repeat = repeated_id(layer)
        if repeat is not None:
            run.warn(
                f"{layer.cell(layer.id_field, repeat)}: this id is a duplicate, so site_id will "
                "not tell the two apart."
            )
        first += len(layer)


def read_site_costs(candidates: Table, field: str, default: float | None) -> Floats:
    """Read what each candidate costs to open: its `field`, else the `default`, else one."""
    if not field:
        return np.full(len(candidates), 1.0 if default is None else default)
    if default is None:
        return read_required(candidates, field, "site cost")
    return np.nan_to_num(read_amounts(candidates, field, "site cost"), nan=default)


def read_site_ids(candidates: Table, existing: Table | None, *, joined: bool) -> list[Any]:
    """List each place's id, marking the existing sites' if one is that of a candidate elsewhere.

    Ids that are `joined` to a cost table name the same place in both layers, and are not marked.
    """
    candidate_ids = _ids_without_blanks(candidates)
    if existing is None:
        return candidate_ids
    existing_ids = _ids_without_blanks(existing)
    row_of = {id_text(value): row for row, value in enumerate(candidate_ids)}
    is_ambiguous = not joined and any(
        not np.allclose(candidates.positions[row_of[text]], xy, rtol=_SAME_POSITION, atol=0)
        for text, xy in zip(map(id_text, existing_ids), existing.positions)
        if text in row_of
    )
    if is_ambiguous:
        existing_ids = [f"existing {id_text(value)}" for value in existing_ids]
    return candidate_ids + existing_ids


def _ids_without_blanks(layer: Table) -> list[Any]:
    pairs = zip(layer.ids, layer.feature_ids)
    return [f"feature {feature_id}" if own is None else own for own, feature_id in pairs]
