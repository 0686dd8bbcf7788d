"""The request that prepares the runtime."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .base import Request
from .parameters import internal


@dataclass(frozen=True)
class SetupRequest(Request):
    """Import every package and compile half of the kernels."""

    tool_id: ClassVar[str] = "setup"

    # Two workers share the kernels. The first reports the progress.
    is_second_half: bool = internal(False)
