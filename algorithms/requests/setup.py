"""The request that prepares the runtime."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .base import Request


@dataclass(frozen=True)
class SetupRequest(Request):
    """Import every package and compile every kernel."""

    tool_id: ClassVar[str] = "setup"
