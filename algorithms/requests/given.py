"""What the user gave a tool, in QGIS or in Python, before it is a request."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from ..clock import parse_clock, parse_military
from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .parameters import Parameter


class Source(Protocol):
    """An input layer that has not been read."""

    name: str

    @property
    def field_names(self) -> list[str]: ...
    @property
    def is_empty(self) -> bool: ...
    @property
    def has_geometry(self) -> bool: ...
    @property
    def is_in_degrees(self) -> bool: ...
    @property
    def metres_per_unit(self) -> float: ...

    def find(self, name: str) -> str:
        """Give a field's name as the layer spells it, or an empty string."""

    def look_for(self, names: Sequence[str]) -> None:
        """In a sheet that lacks some of these fields, try the rows under a title for its header."""


class Given(ABC):
    """The values of one run's parameters, which go by their names in capitals."""

    def __init__(self, declared: Mapping[str, Parameter]) -> None:
        self.declared = declared
        # What reading found, for the job to put in the log and the report.
        self.warnings: list[str] = []

    @abstractmethod
    def has(self, name: str) -> bool:
        """Tell whether an optional input or output was given."""

    @abstractmethod
    def value(self, parameter: Parameter) -> Any:
        """Give the value of any parameter but a layer, in the type that the request declares."""

    @abstractmethod
    def label(self, name: str) -> str:
        """Name a parameter for a message."""

    @abstractmethod
    def source(self, name: str) -> Source:
        """Open a layer."""

    @abstractmethod
    def is_same_layer(self, name: str, other: str) -> bool:
        """Tell whether two parameters hold the very same layer."""

    @abstractmethod
    def read(
        self, name: str, geometry: Geometry, fields: Sequence[str], id_field: str, *, carried: bool
    ) -> Table:
        """Read some fields of a layer. A `carried` one is kept whole for the outputs."""

    @abstractmethod
    def stand_in(self, raster: str, layer: str, most_points: int) -> None:
        """Let a raster's cells be a layer's points from now on."""

    def read_if_needed(self, name: str, geometry: Geometry, fields: Sequence[str]) -> Table:
        """As `read`, but a plain file may be left unread until the worker asks for it."""
        return self.read(name, geometry, fields, "", carried=False)

    def need(self, name: str, *others: str) -> None:
        """Refuse a parameter that would be ignored without one of some others."""
        if self.has(name):
            self.need_one(others, self.label(name))

    def need_one(self, names: Sequence[str], asker: str) -> None:
        """Refuse a run that has none of these parameters, which `asker` needs."""
        if not any(map(self.has, names)):
            labels = (self.label(name) for name in names if name in self.declared)
            needed = tr(" or ").join(labels)
            raise AllocusError(tr("{} needs {}. Give that too.").format(asker, needed))

    def exclude(self, name: str, other: str) -> None:
        """Refuse two parameters together."""
        if self.has(name) and self.has(other):
            raise AllocusError(
                tr("Give {} or {}, not both.").format(self.label(name), self.label(other))
            )

    def warn_unused(self, name: str, condition: str) -> None:
        """Warn of a setting that is harmless, but that the user may think has counted."""
        if self.has(name):
            self.warnings.append(f"{self.label(name)} counts only {condition}.")

    def clock(self, name: str, text: str) -> float:
        """Read a time of day as minutes after midnight. A script may give that number itself."""
        minutes = parse_clock(text)
        minutes = parse_military(text) if minutes is None and text.startswith("0") else minutes
        if minutes is None and re.fullmatch(r"\d+(\.0*)?", text) and not 0 < float(text) <= 24:
            minutes = float(text)
        if minutes is None:
            message = tr("{}: '{}' is not a time of day. Write it as 8:30 or 2 pm.")
            raise AllocusError(message.format(self.label(name), text))
        return minutes

    def clocks(self, name: str, text: str) -> tuple[float, ...]:
        """Read times of day from text such as `3:00, 8:30`."""
        texts = re.split(r"[,;]|(?<=[\dm])\s+(?=\d)", text.lower())
        return tuple(self.clock(name, each.strip()) for each in texts if each.strip())
