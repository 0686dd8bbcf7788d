"""The layers, numbers and report of a dispersion job."""

from __future__ import annotations

import numpy as np

from ....requests.siting import DispersionRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.run import Run
from ...core.words import measure, rounded
from ...inputs.ids import id_column
from ...report.page import Report, Section, method_fact
from ..inputs.layers import Inputs
from ..problem import Plan
from .findings import sites_phrase
from .layers import open_sites_layer
from .map import sites_map


def make_dispersion_outcome(
    run: Run, request: DispersionRequest, inputs: Inputs, plan: Plan
) -> Outcome:
    """Log the answer, and make the outputs. The plan allocates each site to its nearest other."""
    problem, nearest = inputs.problem, plan.allocation
    unit, least = problem.travel.unit, rounded(plan.grade.objective)
    answer = (
        f"With {sites_phrase(problem, nearest)}, the least {measure(unit)} from a new site to any "
        f"other is {least} {unit}."
    )
    run.answer(answer, plan.grade.in_words())
    columns = [
        id_column(
            "nearest_id", "Nearest other site", inputs.site_ids, nearest.places[nearest.site]
        ),
        Column("cost", f"{measure(unit).capitalize()} to it ({unit})", "float", nearest.cost),
    ]
    lost = {
        row: why
        for row, why in problem.travel.column_reasons.items()
        if problem.is_new(np.array(row))
    }
    reasons = Column("reason", "Reason", "text", list(lost.values()))
    left_out = Rows(inputs.candidates.parameter, np.array([*lost], dtype=np.int64))
    tables = {
        "OUTPUT": open_sites_layer(inputs, nearest.places, columns),
        "UNSERVED": ResultTable([reasons], "input", [left_out]),
    }
    values = {**plan.grade.values(), "SITE_COUNT": len(plan.sites)}
    if not request.report:
        return Outcome(values, tables)
    report = Report(
        title="Sites as far apart as can be",
        answer=answer,
        grade=plan.grade,
        objective_name=f"Least {measure(unit)} between sites ({unit})",
        figures=[(f"Mean {measure(unit)} to the nearest other site ({unit})", nearest.mean)],
        sections=[Section.of_table("Sites", tables["OUTPUT"])],
        facts=[
            ("Candidates", f"{len(problem.usable):,} from '{inputs.candidates.name}'"),
            ("Travel", f"The shorter direction, in {unit}, by {problem.travel.source}"),
            method_fact(request.method.label, request),
        ],
    )
    return Outcome(values, tables, report.render(run, sites_map(run, request, tables)))
