"""The request for the example data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .base import Request


@dataclass(frozen=True)
class ExampleDataRequest(Request):
    """Make the example town and its region, the same every time."""

    tool_id: ClassVar[str] = "exampledata"
