"""Finding the function that runs a request."""

from __future__ import annotations

import importlib
from collections.abc import Callable

from ..requests.base import Request
from ..tables import Outcome
from .core.run import Run


def job_for(kind: type[Request]) -> Callable[[Run, Request], Outcome]:
    """Import the job of the family that this request is declared in, and no other."""
    family = kind.__module__.rpartition(".")[2]
    job: Callable[[Run, Request], Outcome]
    job = getattr(importlib.import_module(f".{family}.job", __package__), kind.tool_id)
    return job
