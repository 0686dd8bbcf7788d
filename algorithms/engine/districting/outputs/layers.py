"""A design as layers and numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ....requests.districting import DistrictsRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Ints
from ...core.grade import Grade
from ...core.run import Run
from ...core.words import count, number, percent
from ...inputs.ids import id_column
from ..check import Audit
from ..inputs.layers import Inputs
from ..inputs.links import BORDER
from ..problem import Problem
from .outlines import colours, dissolve, polsby_popper


@dataclass(frozen=True)
class Design:
    """A checked plan. `balance` grades the first stage, if there was one."""

    problem: Problem
    plan: Ints
    found: Audit
    grade: Grade
    balance: Grade | None

    @property
    def moved_share(self) -> float:
        loads = self.problem.loads
        return float(100 * loads[self.problem.moved(self.plan)].sum() / loads.sum())


def make_outcome(run: Run, request: DistrictsRequest, inputs: Inputs, design: Design) -> Outcome:
    found, balance = design.found, design.balance
    shades = colours(np.vstack([inputs.borders.pairs, inputs.links.pairs]), design.plan)
    tables = {
        "OUTPUT": _unit_table(request, inputs, design, shades),
        "OUTLINES": _outline_table(request, inputs, design, shades),
        "UNSERVED": _left_out(run, inputs),
    }
    if request.links:
        tables["LINKS"] = _link_table(inputs, design.plan)
    if inputs.workload.outside is not None:
        rows = inputs.workload.outside
        reasons = Column("reason", "Reason", "text", ["in no unit"] * len(rows))
        tables["OUTSIDE"] = ResultTable([reasons], "input", [Rows("POINTS", rows)])
    if found.deviations.min() < -50 and balance is not None:
        run.warn(
            f"District {found.loads.argmin() + 1} has only "
            f"{percent(found.loads.min(), found.loads.mean())} of the mean workload, since the "
            "slack limits only the largest. Set a band (MAX_DEVIATION) to limit the smallest too."
        )
    values = {
        **design.grade.values(),
        "MAX_WORKLOAD": float(found.loads.max()),
        "DEVIATION": float(np.abs(found.deviations).max()),
        "BALANCE_OBJECTIVE": balance and balance.objective,
        "BALANCE_BOUND": balance and balance.bound,
        "MOVED_SHARE": design.moved_share if request.current_field else None,
    }
    answer = (
        f"{count(design.problem.count, 'connected district')}, with workloads from "
        f"{number(found.loads.min())} to {number(found.loads.max())}: all within "
        f"{number(round(values['DEVIATION'], 2))} % of the mean."
    )
    run.answer(answer, design.grade.in_words())
    if not request.report:
        return Outcome(values, tables)
    from .report import report  # jinja2 is slow to import

    page = report(request, inputs, design, answer, tables["OUTLINES"])
    return Outcome(values, tables, page.render(run))


def _unit_table(
    request: DistrictsRequest, inputs: Inputs, design: Design, shades: Ints
) -> ResultTable:
    """Every feature, in its order. One with no area has no district."""
    units, plan = inputs.units, design.plan
    fields: dict[str, tuple[str, str, Any]] = {
        "district": ("District", "int", plan + 1),
        "colour": ("Map colour", "int", shades[plan]),
    }
    if inputs.workload.outside is not None:
        fields["workload"] = ("Workload", "float", design.problem.loads)
    if request.current_field:
        fields["moved"] = ("Changes district", "int", design.problem.moved(plan))
    columns = []
    for name, (alias, kind, values) in fields.items():
        padded = np.full(len(units.table), np.nan)
        padded[units.rows] = values
        columns.append(Column(name, alias, kind, padded))
    return ResultTable(columns, "input", [Rows("INPUT", np.arange(len(units.table)))])


def _outline_table(
    request: DistrictsRequest, inputs: Inputs, design: Design, shades: Ints
) -> ResultTable:
    found, unit = design.found, inputs.units.ground.unit
    shapes = dissolve(inputs.units, inputs.borders, design.plan)
    columns = [
        Column("district", "District", "int", np.arange(1, request.district_count + 1)),
        Column("workload", "Workload", "float", found.loads),
        Column("deviation", "From the mean (%)", "float", found.deviations),
        Column("units", "Units", "int", found.sizes),
        Column("box_size", f"Box height + width ({unit})", "float", found.boxes),
        Column("polsby", "Polsby-Popper", "float", polsby_popper(inputs.units.flatten(shapes))),
    ]
    if request.second_field:
        columns.append(Column("second", f"Total of {request.second_field}", "float", found.seconds))
    if any(inputs.numbering.names):
        names = [name or None for name in inputs.numbering.names]
        columns.append(Column("continues", "Continues", "text", names))
    columns.append(Column("colour", "Map colour", "int", shades))
    return ResultTable(columns, "polygon", shapes=list(shapely.to_wkb(shapes)))


def _left_out(run: Run, inputs: Inputs) -> ResultTable:
    table = inputs.units.table
    rows = np.setdiff1d(np.arange(len(table)), inputs.units.rows)
    if len(rows):
        run.warn(
            f"Layer '{table.name}': {count(len(rows), 'feature')} with no area "
            f"({table.features(rows)}) cannot be in a district, and the workload there is left out."
        )
    reasons = ["no area" if (table.shapes or [])[row] else "no geometry" for row in rows.tolist()]
    return ResultTable(
        [Column("reason", "Reason", "text", reasons)], "input", [Rows("INPUT", rows)]
    )


def _link_table(inputs: Inputs, plan: Ints) -> ResultTable:
    units, links = inputs.units, inputs.links
    hearts = shapely.get_coordinates(shapely.point_on_surface(units.drawn))
    first, second = links.pairs.T
    columns = [
        id_column("from_id", "From unit", units.table.ids, units.rows[first]),
        id_column("to_id", "To unit", units.table.ids, units.rows[second]),
        Column("kind", "Kind of link", "text", links.kinds.tolist()),
        Column(
            "border",
            f"Shared border ({units.ground.unit})",
            "float",
            np.where(links.kinds == BORDER, links.lengths, np.nan),
        ),
        Column("cut", "Between districts", "int", plan[first] != plan[second]),
    ]
    lines = shapely.linestrings(hearts[links.pairs].reshape(-1, 2, 2))
    return ResultTable(columns, "line", shapes=list(shapely.to_wkb(lines)))
