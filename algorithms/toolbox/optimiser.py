"""The parameters and outputs that every optimiser has."""

from __future__ import annotations

from .form import Form


def declare_search(form: Form, help_text: str) -> None:
    form = form.advanced
    form.option("METHOD", "Method", help_text)
    form.option(
        "TIME_LIMIT",
        "Time limit (seconds)",
        "Counts from the start of the run, and the best answer by then is written. The search "
        "gets at least half of it.",
    )
    form.option(
        "STOP_GAP",
        "Stop at a gap of (%)",
        "The search ends once no plan can be more than this much better.",
    )
    form.option(
        "SEED", "Random seed", "The same seed gives the same answer, unless time ends the search."
    )


def declare_grade(form: Form, objective: str) -> None:
    form.report()
    form.figures(
        OBJECTIVE=objective,
        BOUND="Proven bound on the objective",
        GAP="Gap between the objective and the bound (%)",
        SOLVE_SECONDS="Seconds of solving",
    )
    form.figures(STATUS="Status: optimal or feasible")
