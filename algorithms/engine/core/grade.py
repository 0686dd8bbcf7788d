"""How every answer is graded: its re-scored objective beside a proven bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ...tables import Column
from .words import rounded, rounded_limit

# The largest proven gap, in percent, that is called optimal.
OPTIMAL_GAP = 0.01
_USUAL_STEPS = 30


@dataclass(frozen=True)
class Grade:
    """An answer's re-scored objective, beside the bound that no answer can beat."""

    objective: float
    bound: float | None
    seconds: float
    maximised: bool = False
    # Why the answer cannot be called optimal even if the gap is closed.
    doubt: str = ""
    # The sites that the bound is about, if they are not all that the user allowed.
    scope: str = ""

    def __post_init__(self) -> None:
        if self.bound is None:
            return
        excess = (self.objective - self.bound) * (1 if self.maximised else -1)
        if excess > 1e-6 * max(abs(self.objective), 1):
            raise AssertionError(f"The bound {self.bound} passes the answer {self.objective}.")
        if excess > -1e-9 * abs(self.objective) - 1e-12:
            object.__setattr__(self, "bound", self.objective)

    @property
    def gap(self) -> float | None:
        """In percent of the larger of the objective and the bound."""
        if self.bound is None:
            return None
        if self.bound == self.objective:
            return 0.0
        return 100 * abs(self.objective - self.bound) / max(abs(self.objective), abs(self.bound))

    @property
    def shown_gap(self) -> str:
        """The gap for a sentence, rounded up so that the claim stays true."""
        return f"{math.ceil((self.gap or 0) * 100) / 100:g} %"

    @property
    def is_optimal(self) -> bool:
        is_closed = self.gap is not None and self.gap <= OPTIMAL_GAP * (1 + 1e-9)
        return is_closed and not (self.doubt or self.scope)

    def values(self) -> dict[str, Any]:
        """The numeric outputs that all optimisers share."""
        return {
            "OBJECTIVE": self.objective,
            "BOUND": self.bound,
            "GAP": self.gap,
            "STATUS": "optimal" if self.is_optimal else "feasible",
            "SOLVE_SECONDS": self.seconds,
        }

    def in_words(self) -> str:
        """How sure the answer is, for the log and the report."""
        if self.gap is None:
            return (
                "This method proves nothing about how good the plan is. The automatic method does."
            )
        if self.doubt:
            return f"Not proven the best: {self.doubt} A longer time limit may settle it."
        if self.scope:
            return f"No plan on {self.scope} is more than {self.shown_gap} better."
        if self.gap == 0:
            return "Proven optimal: no better plan exists."
        if self.is_optimal:
            return f"Proven optimal: no plan is more than {OPTIMAL_GAP} % better."
        return (
            f"No plan is more than {self.shown_gap} better. A longer time limit or a smaller "
            "stopping gap may narrow that."
        )

    def limit_in_words(self) -> str:
        """Say what the bound is, and how near to it the answer comes."""
        if self.bound is None or self.gap is None:
            return ""
        plan = f"no plan on {self.scope}" if self.scope else "no plan"
        side = "above" if self.maximised else "below"
        if self.gap == 0:
            return f"{plan} gets {side} this one's {rounded(self.objective)}."
        limit = rounded_limit(self.bound, is_upper=self.maximised)
        return f"{plan} gets {side} {limit}. This one is within {self.shown_gap} of that."


def grade_columns(grades: list[Grade], objective_name: str) -> list[Column]:
    """The fields of a table that has a row for each of several answers."""
    rows = [grade.values() for grade in grades]
    labels = {"objective": objective_name, "bound": "Bound", "gap": "Gap (%)", "status": "Status"}
    return [
        Column(
            name,
            label,
            "text" if name == "status" else "float",
            [row[name.upper()] for row in rows],
        )
        for name, label in labels.items()
    ]


def confirm(claimed: float, rescored: float) -> None:
    """Stop if a solver's own score differs from the independent one."""
    if not math.isclose(claimed, rescored, rel_tol=1e-6, abs_tol=1e-7):
        raise AssertionError(f"The solver scored its plan {claimed}; the check found {rescored}.")


def curve_sizes(asked: int, chosen: int, candidates: int, *, from_zero: bool) -> list[int]:
    """Every number of sites up to `asked` or, if that is 0, a fair range round the `chosen` one."""
    most = min(asked or max(chosen, min(2 * chosen, 20), 10), candidates)
    step = 1 if asked else max(-(-most // _USUAL_STEPS), 1)
    return list(range(0 if from_zero else step, most + 1, step))
