"""The table and the chart of the objective against the number of new sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....tables import Column, ResultTable
from ...core.arrays import Floats
from ...core.grade import grade_columns
from ...core.words import measure, percent
from ...report.charts import Series, line_chart
from ...report.page import Section
from ..problem import Plan, SitingProblem


def curve_table(problem: SitingProblem, curve: dict[int, Plan], objective_name: str) -> ResultTable:
    """Make the CURVE output, with a row for each number of new sites."""
    return ResultTable(
        [
            Column("sites", "New sites", "int", list(curve)),
            *grade_columns([plan.grade for plan in curve.values()], objective_name),
            Column("mean_cost", _mean_label(problem), "float", _mean_costs(curve)),
            Column("served_pct", "Demand served (%)", "float", _percent_served(problem, curve)),
        ]
    )


def curve_section(problem: SitingProblem, plan: Plan, table: ResultTable) -> Section:
    """Show a plan's curve in the report, as a chart above its `table`."""
    curve = plan.curve
    if problem.is_maximised:
        name = "Demand covered (%)" if problem.maximises_coverage else "Share of the demand (%)"
        values = (
            np.array([100 * each.grade.objective for each in curve.values()])
            / problem.weights.sum()
        )
    else:
        name, values = _mean_label(problem), _mean_costs(curve)
    series = Series(name, np.array(list(curve), dtype=float), values, dots=True)
    chart = line_chart([series], "New sites", name, mark=len(plan.sites))
    text = "Each number of sites has its own best plan. The dashed line marks this one."
    # As text, since a share that is not quite all must not be rounded to 100.
    *others, served = table.columns
    shares = [percent(each, 100) for each in served.values]
    columns = [*others, Column(served.name, "Demand served", "text", shares)]
    return Section.of_table(
        "How many sites are needed?", replace(table, columns=columns), text, chart
    )


def _mean_label(problem: SitingProblem) -> str:
    return f"Mean {measure(problem.travel.unit)} ({problem.travel.unit})"


def _mean_costs(curve: dict[int, Plan]) -> Floats:
    return np.array([plan.allocation.mean for plan in curve.values()])


def _percent_served(problem: SitingProblem, curve: dict[int, Plan]) -> Floats:
    served = np.array([plan.allocation.served_weight for plan in curve.values()])
    return served * (100 / problem.weights.sum())
