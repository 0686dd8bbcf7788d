"""The table of each plan in each scenario, as an output and as sections of the report."""

from __future__ import annotations

import numpy as np

from ....tables import Column, ResultTable
from ...core.arrays import FloatGrid
from ...core.words import measure
from ...inputs.ids import id_text
from ...report.charts import Chart, Series, bar_chart
from ...report.page import Section
from ..inputs.layers import Inputs
from ..problem import CrossTable

_ROBUST = "Robust plan"


def scenarios_table(inputs: Inputs, table: CrossTable) -> ResultTable:
    """Make the SCENARIOS output, with a row for each plan in each scenario."""
    names = [each.name for each in inputs.scenarios]
    unit = inputs.problem.travel.unit
    height, width = table.averages.shape
    site_lists = [
        ", ".join(id_text(inputs.site_ids[place]) for place in inputs.problem.usable[sites])
        for sites in table.plans
    ]
    relative = np.divide(
        table.regrets, table.best, out=np.full((height, width), np.nan), where=table.best > 0
    )
    best = np.tile(table.best, height)
    bounds = np.tile(table.bounds, height)
    return ResultTable(
        [
            Column("plan", "Plan", "text", np.repeat(_plan_names(names), width).tolist()),
            Column("scenario", "Scenario", "text", names * height),
            Column(
                "mean_cost", f"Average {measure(unit)} ({unit})", "float", table.averages.ravel()
            ),
            Column("best_cost", f"Best average found ({unit})", "float", best),
            Column("best_bound", f"Bound on the best ({unit})", "float", bounds),
            Column("regret", f"Regret ({unit})", "float", table.regrets.ravel()),
            Column("rel_regret", "Regret as a fraction of the best", "float", relative.ravel()),
            Column("sites", "New sites", "text", np.repeat(site_lists, width).tolist()),
        ]
    )


def scenario_sections(inputs: Inputs, table: CrossTable) -> list[Section]:
    """Show each plan's average cost, and its regret, in each scenario."""
    names = [each.name for each in inputs.scenarios]
    unit = inputs.problem.travel.unit

    def section(title: str, text: str, grid: FloatGrid, chart: Chart | None = None) -> Section:
        rows = [[plan, *values, values.max()] for plan, values in zip(_plan_names(names), grid)]
        return Section(title, text, chart, headings=["Plan", *names, "Worst"], rows=rows)

    positions = np.arange(len(names), dtype=float)
    finite = np.where(np.isfinite(table.averages), table.averages, 0)
    series = [
        Series(_ROBUST, positions, table.averages[-1]),
        Series("The scenario's own best plan", positions, table.best),
        Series("The worst of the other plans", positions, finite[:-1].max(axis=0)),
    ]
    label = f"Average {measure(unit)} ({unit})"
    chart = bar_chart(names, series, label)
    return [
        section(label, "Each plan, scored in each scenario.", table.averages, chart),
        section(
            f"Regret ({unit})", "How much more than the best plan for that scenario.", table.regrets
        ),
    ]


def _plan_names(scenario_names: list[str]) -> list[str]:
    return [*(f"Best for {name}" for name in scenario_names), _ROBUST]
