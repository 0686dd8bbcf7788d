"""The layers and the report of a robust siting job."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....tables import Column, Outcome, ResultTable
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.grade import Grade
from ...core.run import Run
from ...core.words import count, number
from ...inputs.ids import id_text
from ...location.robust.solve import EXPECTED, WORST_RELATIVE_REGRET
from ...report.charts import Chart, Series, bar_chart
from ...report.page import Report, Section
from ..check import Allocation
from ..inputs.layers import Study
from ..inputs.scenarios import Scenario
from .layers import demand_layers, sites_layer, warn_of_unserved
from .report import common_values, input_facts, sites_phrase, unserved_section

_CRITERIA = ("Worst average", "Worst regret", "Worst relative regret", "Expected average")
_ROBUST = "Robust plan"


@dataclass(frozen=True)
class CrossTable:
    """Rows are each scenario's own plan and then the robust one. Columns are scenarios."""

    scenarios: list[Scenario]
    plans: list[Ints]
    averages: FloatGrid
    bounds: Floats

    @property
    def plan_names(self) -> list[str]:
        return [*(f"Best for {each.name}" for each in self.scenarios), _ROBUST]

    @property
    def best(self) -> Floats:
        return np.asarray(self.averages.min(axis=0))

    @property
    def regrets(self) -> FloatGrid:
        return self.averages - self.best


def present_robust(
    run: Run,
    study: Study,
    settings: dict[str, Any],
    kind: int,
    grade: Grade,
    table: CrossTable,
    allocations: list[Allocation],
) -> Outcome:
    """Sites have their loads and costs averaged over the scenarios."""
    names = [each.name for each in table.scenarios]
    pooled = Allocation.pooled(allocations)
    fullest = max(allocations, key=lambda each: len(each.reasons))
    warn_of_unserved(run, study, fullest)
    answer = _answer(study, kind, grade, table, pooled)
    run.answer(answer, grade.in_words())
    sites = sites_layer(study, pooled)
    layers = demand_layers(run, study, allocations, settings["lines"], names)
    values = {
        **grade.values(),
        **common_values(study, pooled),
        "UNSERVED_COUNT": len(fullest.reasons),
    }
    report = ""
    if settings["report"]:
        unit = study.travel.unit
        sections = [
            *_cross_sections(table, unit),
            Section.of_table("Sites", sites, "Loads and costs are averaged over the scenarios."),
            *unserved_section(study, fullest),
        ]
        figures = [
            (f"Largest average ({unit})", number(table.averages[-1].max())),
            (f"Largest regret ({unit})", number(table.regrets[-1].max())),
        ]
        described = ", ".join(
            f"{each.name} (importance {each.importance:g})" for each in table.scenarios
        )
        facts = [("Scenarios", described), *input_facts(study, settings)]
        title = "Sites that do well in every scenario"
        report = Report(title, answer, grade, _CRITERIA[kind], figures, sections, facts).render(run)
    return Outcome(
        values, {"OUTPUT": sites, **layers, "SCENARIOS": _long_table(study, table)}, report
    )


def _answer(study: Study, kind: int, grade: Grade, table: CrossTable, pooled: Allocation) -> str:
    value = f"{number(grade.objective)} {study.travel.unit}"
    if kind == WORST_RELATIVE_REGRET:
        value = f"{number(100 * grade.objective)} %"
    weighted = len({each.importance for each in table.scenarios} - {1.0}) and kind != EXPECTED
    return (
        f"With {sites_phrase(study, pooled)}, the {_CRITERIA[kind].lower()} over "
        f"{count(len(table.scenarios), 'scenario')}{', times importance,' * bool(weighted)} is "
        f"{value}."
    )


def _long_table(study: Study, table: CrossTable) -> ResultTable:
    rows, size, unit = len(table.plans), len(table.scenarios), study.travel.unit
    sites = [
        ", ".join(id_text(study.site_ids[p]) for p in study.usable[plan]) for plan in table.plans
    ]
    relative = np.divide(
        table.regrets, table.best, out=np.full((rows, size), np.nan), where=table.best > 0
    )
    return ResultTable(
        [
            Column("plan", "Plan", "text", np.repeat(table.plan_names, size).tolist()),
            Column("scenario", "Scenario", "text", [each.name for each in table.scenarios] * rows),
            Column("mean_cost", f"Average cost ({unit})", "float", table.averages.ravel()),
            Column("best_cost", f"Best average found ({unit})", "float", np.tile(table.best, rows)),
            Column(
                "best_bound", f"Bound on the best ({unit})", "float", np.tile(table.bounds, rows)
            ),
            Column("regret", f"Regret ({unit})", "float", table.regrets.ravel()),
            Column("rel_regret", "Regret as a fraction of the best", "float", relative.ravel()),
            Column("sites", "New sites", "text", np.repeat(sites, size).tolist()),
        ]
    )


def _cross_sections(table: CrossTable, unit: str) -> list[Section]:
    names = [each.name for each in table.scenarios]

    def section(title: str, text: str, grid: FloatGrid, chart: Chart | None = None) -> Section:
        rows = [[plan, *values, values.max()] for plan, values in zip(table.plan_names, grid)]
        return Section(title, text, chart, ["Plan", *names, "Worst"], rows)

    steps = np.arange(len(names), dtype=float)
    finite = np.where(np.isfinite(table.averages), table.averages, 0)
    series = [
        Series(_ROBUST, steps, table.averages[-1]),
        Series("The scenario's own best plan", steps, table.best),
        Series("The worst of the other plans", steps, finite[:-1].max(axis=0)),
    ]
    label = f"Average cost ({unit})"
    return [
        section(
            label,
            "Each plan, scored in each scenario.",
            table.averages,
            bar_chart(names, series, label),
        ),
        section(
            f"Regret ({unit})", "How much more than the best plan for that scenario.", table.regrets
        ),
    ]
