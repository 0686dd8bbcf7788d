"""How a request is made from what the user gave: its values, their check, and then its layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, TypeVar

from ..tables import Table
from .given import Given
from .parameters import Kind, output, parameters_of

_Options = TypeVar("_Options", bound="Options")
_Request = TypeVar("_Request", bound="Request")


@dataclass(frozen=True)
class Options:
    """A request, or a group of options that several requests share."""

    def check(self, given: Given) -> None:
        """Raise AllocusError for mistakes that show without reading any feature."""
        for each in fields(self):
            if each.metadata.get("is_group"):
                getattr(self, each.name).check(given)

    def with_layers(self: _Options, given: Given) -> _Options:
        """Read the layers, in the order of the fields. The first gives new geometry its CRS."""
        found = self
        for each in fields(self):
            if each.metadata.get("is_group"):
                found = replace(found, **{each.name: getattr(self, each.name).with_layers(given)})
            elif each.metadata.get("kind") is Kind.LAYER and given.has(each.name.upper()):
                table: dict[str, Any] = {each.name: found.read_layer(given, each.name)}
                found = replace(found, **table)
        return found

    def read_layer(self, given: Given, layer: str) -> Table | None:
        """Read the layer that has this attribute. A subclass may read more of it, or less."""
        return self.read_fields(given, layer, self.chosen_fields(layer))

    def read_fields(
        self, given: Given, layer: str, names: Sequence[str], id_field: str | None = None
    ) -> Table:
        """Read these fields of a layer, and its declared id unless another is named."""
        declared = parameters_of(type(self))
        own = declared[layer.upper()]
        if id_field is None:
            ids = (each for each in declared.values() if each.is_id and each.layer == layer)
            id_field = next((getattr(self, each.attribute) for each in ids), "")
        return given.read(own.name, own.geometry, names, id_field, carried=own.is_carried)

    def chosen_fields(self, layer: str) -> list[str]:
        """List the fields that the user chose from a layer, apart from its id."""
        names: list[str] = []
        for each in parameters_of(type(self)).values():
            if each.layer == layer and not each.is_id and not each.group:
                value = getattr(self, each.attribute)
                names += value if each.is_tuple else [value]
        return [name for name in names if name]


@dataclass(frozen=True)
class Request(Options):
    """All that one run of a tool needs. Distances are in km and times in minutes, unless said."""

    tool_id: ClassVar[str]
    # The outputs that are neither layers nor the report, with their types.
    figures: ClassVar[Mapping[str, type]] = {}

    @classmethod
    def checked(cls: type[_Request], given: Given) -> _Request:
        """Make the request from the user's values, and check it. Its layers are not yet read."""
        values: dict[str, dict[str, Any]] = {"": {}}
        for each in parameters_of(cls).values():
            if each.kind is not Kind.LAYER:
                values.setdefault(each.group, {})[each.attribute] = given.value(each)
        own = values.pop("")
        groups = {name: replace(getattr(cls, name), **rest) for name, rest in values.items()}
        request = cls(**own, **groups)
        request.check(given)
        return request


@dataclass(frozen=True)
class SearchRequest(Request):
    """A request to an optimiser. `time_limit` is in seconds, and `stop_gap` in percent."""

    figures: ClassVar[Mapping[str, type]] = {
        "OBJECTIVE": float,
        "BOUND": float,
        "GAP": float,
        "SOLVE_SECONDS": float,
        "STATUS": str,
    }

    time_limit: float = 60
    stop_gap: float = 0.01
    seed: int = 0
    unserved: bool = output()
    report: bool = output()
