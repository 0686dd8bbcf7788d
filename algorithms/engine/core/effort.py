"""How long and how closely an optimiser searches."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...requests.base import SearchRequest
from .grade import OPTIMAL_GAP
from .run import Deadline, Run
from .words import number

_BUILDING_SHARE = 0.55
# A search that ends sooner than this shows no progress in the log.
_QUIET_SECONDS = 2


@dataclass(frozen=True)
class Effort:
    """How long to search, and how closely. `gap` is a fraction of the objective."""

    run: Run
    deadline: Deadline
    gap: float = OPTIMAL_GAP / 100
    seed: int = 0

    @classmethod
    def start(cls, run: Run, request: SearchRequest) -> Effort:
        """Start the clock on a request's time limit."""
        return cls(run, Deadline.after(request.time_limit), request.stop_gap / 100, request.seed)

    def share(self, fraction: float) -> Effort:
        """The same effort for a part of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))

    def building(self) -> Deadline:
        """When a PuLP model must be built by, since handing it to HiGHS takes nearly as long."""
        return self.deadline.share(_BUILDING_SHARE)

    def exact(self) -> Effort:
        """The same effort with no gap allowed."""
        return replace(self, gap=0.0)

    def show(self, objective: float, bound: float) -> None:
        """Let the user follow a search that lasts."""
        self.run.progress(self.deadline.fraction)
        if self.deadline.elapsed > _QUIET_SECONDS:
            self.run.status(f"Best so far {number(objective)}; bound {number(bound)}.")
