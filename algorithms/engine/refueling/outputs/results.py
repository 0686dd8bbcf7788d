"""All that the job has found, for the outputs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ..check import Drive
from ..problem import Phases, Plan, Problem

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Results:
    """With phases, `plan` is the last phase's, graded by the flow of them all."""

    plan: Plan
    drive: Drive
    # For each site: the flow that could not be made without it.
    flow_lost: Floats
    # What the existing stations serve alone, if there are old and new ones to compare.
    flow_today: float | None
    phases: Phases | None
    curve: dict[int, Plan]

    def extra_distances(self, problem: Problem) -> Floats:
        """Measure how much longer each itinerary is than its trip's usual way."""
        usual = problem.visits.lengths[self.drive.itineraries.trip]
        extra = self.drive.lengths - usual
        return np.where(extra > _ROUNDING * usual, extra, 0.0)
