"""The parameters and outputs that every optimiser has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .call import Call
from .form import Form


def declare_search(form: Form, methods: Sequence[str], help_text: str) -> None:
    form = form.advanced
    form.choice("METHOD", "Method", help_text, methods)
    form.number(
        "TIME_LIMIT",
        "Time limit (seconds)",
        "Seconds of solving, after travel costs are computed. The best answer so far is returned.",
        60,
    )
    form.number(
        "STOP_GAP",
        "Stop at a gap of (%)",
        "The search ends once no plan can be more than this much better.",
        0.01,
    )
    form.integer(
        "SEED",
        "Random seed",
        "The same seed gives the same answer, unless time ends the search.",
        0,
    )


def declare_grade(form: Form, objective: str) -> None:
    form.report()
    form.number_outputs(
        OBJECTIVE=objective,
        BOUND="Proven bound on the objective",
        GAP="Gap between the objective and the bound (%)",
        SOLVE_SECONDS="Seconds of solving",
    )
    form.text_outputs(STATUS="Status: optimal or feasible")


def read_search(call: Call) -> dict[str, Any]:
    """The engine's `settings` argument."""
    method = call.choice("METHOD")
    return {
        "method": method,
        "method_name": call.algorithm.parameterDefinition("METHOD").options()[method],
        "time_limit": call.number("TIME_LIMIT"),
        "stop_gap": call.number("STOP_GAP"),
        "seed": call.integer("SEED"),
        "report": call.has("REPORT"),
    }
