"""One design for every report: the answer, how sure it is, then the detail."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from ...requests.base import SearchRequest
from ...tables import ResultTable
from ..core.grade import Grade
from ..core.run import Run
from ..core.words import decimals_for, number
from .charts import Chart
from .timeline import Timeline

if TYPE_CHECKING:
    from .maps import Map

_TEMPLATES = Path(__file__).resolve().parents[3] / "resources" / "report"


@dataclass(frozen=True)
class Section:
    """A heading with any of a paragraph, a chart and a table."""

    title: str
    text: str = ""
    chart: Chart | None = None
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    # Longer tables are cut, since the layers hold every row.
    most: int = 200
    timeline: Timeline | None = None
    map: Map | None = None
    # Whether each printed page of the table is headed by the title.
    repeats_title: bool = False

    @classmethod
    def of_table(
        cls, title: str, table: ResultTable, text: str = "", chart: Chart | None = None
    ) -> Section:
        """A section that shows an output layer's own fields. Ids are not formatted as amounts."""
        columns = [
            list(map(str, column.values)) if column.name.endswith("_id") else column.values
            for column in table.columns
        ]
        return cls(
            title, text, chart, [column.alias for column in table.columns], list(zip(*columns))
        )

    def cells(self) -> list[tuple[str, ...]]:
        """Write the rows that are shown, with the same decimals for all numbers of one measure.

        Those stand in a column, or in a row if the first column has no heading.
        """
        rows = self.rows[: self.most]
        if not self.headings[0]:
            return [tuple(_even_text(row)) for row in rows]
        return list(zip(*map(_even_text, zip(*rows))))

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows[: self.most] if row[column] not in (None, "")]
        return all(not isinstance(cell, str) or cell.endswith(" %") for cell in cells)


@dataclass(frozen=True)
class Report:
    """Without a `grade`, or where its words do not fit, `certainty` says how sure the answer is."""

    title: str
    answer: str
    grade: Grade | None
    objective_name: str
    figures: Sequence[tuple[str, float | str]]
    sections: Sequence[Section]
    facts: Sequence[tuple[str, str]]
    certainty: str = ""
    # For an answer with no grade that should not look settled.
    is_doubtful: bool = False
    # These come last, and each is printed on a page of its own.
    sheets: Sequence[Section] = ()

    def headline(self) -> list[tuple[str, str]]:
        """List the objective and the figures, with the same decimals for all of one unit."""
        figures = {self.objective_name: self.grade.objective} if self.grade else {}
        values: dict[str, float | str] = {**figures, **dict(self.figures)}
        by_unit: dict[str, list[str]] = {}
        for label in values:
            unit = re.search(r"\(.*\)$", label)
            by_unit.setdefault(unit[0] if unit else label, []).append(label)
        texts: dict[str, str] = {}
        for labels in by_unit.values():
            texts.update(zip(labels, _even_text([values[label] for label in labels])))
        return [(label, texts[label]) for label in values]

    def render(self, run: Run, result_map: Map | None = None) -> str:
        """One HTML file that needs nothing else. All text is escaped."""
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_TEMPLATES),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters["shown"] = _shown
        template = environment.get_template("report.html")
        return template.render(
            report=self, map=result_map, basis=run.basis, warnings=run.warnings, notes=run.notes
        )


def method_fact(method: str, request: SearchRequest) -> tuple[str, str]:
    """Name the method and the seed, with which a run can be repeated."""
    return "Method", f"{method}, with random seed {request.seed}"


def _shown(value: Any) -> str:
    if isinstance(value, numbers.Real):
        return number(float(value))
    return "-" if value is None else str(value)


def _even_text(values: Sequence[Any]) -> list[str]:
    def is_amount(value: Any) -> bool:
        return isinstance(value, numbers.Real) and math.isfinite(value)

    decimals = decimals_for([float(each) for each in values if is_amount(each)])
    return [
        f"{round(float(each), decimals) + 0.0:,.{decimals}f}" if is_amount(each) else _shown(each)
        for each in values
    ]
