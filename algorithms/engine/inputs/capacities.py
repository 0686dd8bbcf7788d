"""Reading how much each site of a layer can take."""

from __future__ import annotations

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from ..core.arrays import Floats
from ..core.run import Run
from ..core.words import count
from .numbers import read_amounts


def read_capacity(run: Run, layer: Table, field: str, default: float | None) -> Floats:
    """Give each site its own capacity or else the default. With neither field nor default, none."""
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
