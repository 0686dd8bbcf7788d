"""A travel model in the road layer's fields, as other tools will read it."""

from __future__ import annotations

from dataclasses import fields as record_fields
from dataclasses import replace

import numpy as np

from ....requests.travel import Direction, SpeedUnit, TravelOptions
from ....tables import Column, Table
from ...core.run import Run
from ...network.directions import read_directions
from ...network.model import TravelModel
from ..problem import Roads

_ONE_WAY_WORDS = ("yes", "-1", "no", "closed")


def options_for_output(options: TravelOptions) -> TravelOptions:
    """The options that still count once speeds and directions lie in the usual fields."""
    return replace(
        options,
        direction_field="",
        default_direction=Direction.BOTH,
        speed_field="",
        cost_field="",
        reverse_speed_field="",
        reverse_cost_field="",
        speed_unit=SpeedUnit.AUTOMATIC,
        time_of_day=None,
    )


def as_written(roads: Roads, model: TravelModel) -> Table:
    """The road layer as another tool will read it, once it holds `model`."""
    own = {
        column.name: [None if each != each else each for each in np.asarray(column.values).tolist()]
        for column in model_columns(roads, model)
    }
    kept = {name: values for name, values in roads.table.columns.items() if name.lower() not in own}
    fields = {each.name: getattr(roads.table, each.name) for each in record_fields(Table)}
    return Table(**{**fields, "columns": {**kept, **own}})


def model_columns(roads: Roads, model: TravelModel) -> list[Column]:
    """Make the fields that hold the model, and the directions if those need a field."""
    """The model's fields, and `oneway` if the directions could not be found without settings."""
    if (read_directions(Run(), roads.table, TravelOptions()) == roads.directions).all():
        return model.columns()
    words = [_ONE_WAY_WORDS[each] for each in roads.directions.tolist()]
    return [Column("oneway", "One-way", "text", words), *model.columns()]
