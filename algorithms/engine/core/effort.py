"""How long and how closely an optimiser searches."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

from ...requests.base import SearchRequest
from .grade import OPTIMAL_GAP
from .run import Deadline, Run
from .words import number

_BUILDING_SHARE = 0.55
# The search gets this share of the time limit, however long the steps before it took.
_LEAST_SHARE = 0.5
# A search that ends sooner than this shows no progress in the log.
_QUIET_SECONDS = 2


@dataclass(frozen=True)
class Effort:
    """How long to search, and how closely. `gap` is a fraction of the objective."""

    run: Run
    deadline: Deadline
    gap: float = OPTIMAL_GAP / 100
    seed: int = 0
    # The user's time limit, and whether this search's values are the user's, and not a step's.
    time_limit: float = math.inf
    is_shown: bool = True
    # What to add to a search's values to make them the user's.
    offset: float = 0.0

    @classmethod
    def start(cls, run: Run, request: SearchRequest) -> Effort:
        """Give the search what is left of the time limit, which counts from the run's start."""
        limit, spent = request.time_limit, time.monotonic() - run.started
        seconds = max(limit - spent, _LEAST_SHARE * limit)
        if seconds > limit - spent and spent > _QUIET_SECONDS:
            run.log(
                f"Reading and travel costs took {spent:.0f} s. The search still gets "
                f"{number(seconds)} s, half of the time limit, so the run will pass that limit."
            )
        return cls(run, Deadline.after(seconds), request.stop_gap / 100, request.seed, limit)

    def share(self, fraction: float) -> Effort:
        """The same effort for a part of the time that is left."""
        return replace(self, deadline=self.deadline.share(fraction))

    def building(self) -> Deadline:
        """When a PuLP model must be built by, since handing it to HiGHS takes nearly as long."""
        return self.deadline.share(_BUILDING_SHARE)

    def exact(self) -> Effort:
        """The same effort with no gap allowed."""
        return replace(self, gap=0.0)

    def quiet(self) -> Effort:
        """The same effort for a step whose objective is not the one that the user asked about."""
        return replace(self, is_shown=False)

    def show(self, objective: float, bound: float | None = None) -> None:
        """Let the user follow a search that lasts. An infinite objective only moves the bar on.

        A search that maximises may pass both values negated.
        """
        objective, bound = objective + self.offset, None if bound is None else bound + self.offset
        text = number(abs(objective)) if math.isfinite(objective) else ""
        if text and bound is not None and math.isfinite(bound) and bound * objective > 0:
            gap = 100 * abs(objective - bound) / max(abs(objective), abs(bound))
            text += f"; bound {number(abs(bound))}; gap {math.ceil(100 * gap) / 100:g} %"
        self.show_in_words(text)

    def show_in_words(self, best: str) -> None:
        """As `show`, for a best answer that is not one number."""
        spent = time.monotonic() - self.run.started
        self.run.progress(spent / self.time_limit if self.time_limit else 1)
        if best and self.is_shown and spent >= _QUIET_SECONDS:
            clock = f"{spent:.0f} s of {number(self.time_limit)}"
            self.run.status(f"Best so far {best}. {self.run.stage}, {clock}.")
