"""A design as layers and numbers."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ....palette import ALERT
from ....requests.districting import DistrictsRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Ints, sums
from ...core.run import Run
from ...core.words import count, number, percent
from ...inputs.ids import id_column
from ...inputs.polygons import lines_between
from ...report.result_maps import ResultMap
from ..check import Design, certainty
from ..inputs.layers import Inputs
from ..inputs.links import LinkKind
from .outlines import choose_colours, dissolve, polsby_popper

# A district earns a warning if it is under the mean by this many percent more than the allowance.
_LIGHT_PERCENT = 5


def make_outcome(run: Run, request: DistrictsRequest, inputs: Inputs, design: Design) -> Outcome:
    """Make the layers, the numbers and the report, and tell the log the answer."""
    tables = _make_tables(run, request, inputs, design)
    found = design.audit
    balance = design.balance
    if found.deviations.min() < -request.slack - _LIGHT_PERCENT and balance is not None:
        run.warn(
            f"District {found.loads.argmin() + 1} has only "
            f"{percent(found.loads.min(), found.loads.mean())} of the mean workload, since the "
            "allowance limits only the largest. To limit the smallest too, keep all within a band "
            "round the mean (MAX_DEVIATION)."
        )
    deviation = float(np.abs(found.deviations).max())
    values = {
        **design.grade.values(),
        "MAX_WORKLOAD": float(found.loads.max()),
        "DEVIATION": deviation,
        "BALANCE_OBJECTIVE": balance and balance.objective,
        "BALANCE_BOUND": balance and balance.bound,
        "DISTRICTS_USED": design.problem.count,
        "MOVED_SHARE": design.problem.moved_percent(design.plan) if request.current_field else None,
    }
    answer = (
        f"{count(design.problem.count, 'connected district')}, with workloads from "
        f"{number(found.loads.min())} to {number(found.loads.max())}: all within "
        f"{number(round(deviation, 2))} % of the mean."
    )
    if design.least_count is not None:
        answer += (
            f" Fewer than {design.least_count:,} cannot keep to the limit of "
            f"{number(design.problem.band.upper)}."
        )
    run.answer(answer, certainty(design))
    if not request.report:
        return Outcome(values, tables)
    from .report import make_report  # jinja2 is slow to import

    page = make_report(request, inputs, design, answer=answer, outlines=tables["OUTLINES"])
    drawn = ResultMap(run, request, tables)
    drawn.add("OUTLINES", "", by="colour", label="district", size=3, is_numbered=True)
    drawn.add("OUTSIDE", "Point in no unit", colour=ALERT, size=5)
    return Outcome(values, tables, page.render(run, drawn.draw()))


def _make_tables(
    run: Run, request: DistrictsRequest, inputs: Inputs, design: Design
) -> dict[str, ResultTable]:
    colours = choose_colours(np.vstack([inputs.borders.pairs, inputs.links.pairs]), design.plan)
    tables = {
        "OUTPUT": _unit_table(request, inputs, design, colours),
        "OUTLINES": _outline_table(request, inputs, design, colours),
        "UNSERVED": _left_out(run, inputs),
    }
    if request.links:
        tables["LINKS"] = _link_table(inputs, design.plan)
    if inputs.workload.outside is not None:
        rows = inputs.workload.outside
        reasons = Column("reason", "Reason", "text", ["in no unit"] * len(rows))
        tables["OUTSIDE"] = ResultTable([reasons], "input", [Rows("POINTS", rows)])
    return tables


def _unit_table(
    request: DistrictsRequest, inputs: Inputs, design: Design, colours: Ints
) -> ResultTable:
    """List every feature, in its order. One that is no unit has no district."""
    units = inputs.units
    plan = design.plan
    fields: dict[str, tuple[str, str, Any]] = {
        "district": ("District", "int", plan + 1),
        "colour": ("Map colour", "int", colours[plan]),
    }
    if inputs.workload.outside is not None:
        fields["workload"] = ("Workload", "float", design.problem.loads)
    if design.trips is not None:
        fields["travel"] = (f"To the centre ({design.trips.unit})", "float", design.trips.costs)
    if request.current_field:
        fields["moved"] = ("Changes district", "int", design.problem.moved(plan))
    columns = []
    for name, (alias, kind, values) in fields.items():
        padded = np.full(len(units.table), np.nan)
        padded[units.rows] = values
        columns.append(Column(name, alias, kind, padded))
    return ResultTable(columns, "input", [Rows("INPUT", np.arange(len(units.table)))])


def _outline_table(
    request: DistrictsRequest, inputs: Inputs, design: Design, colours: Ints
) -> ResultTable:
    found = design.audit
    unit = inputs.units.ground.unit
    shapes = dissolve(inputs.units, inputs.borders, design.plan)
    columns = [
        Column("district", "District", "int", np.arange(1, request.district_count + 1)),
        Column("workload", "Workload", "float", found.loads),
        Column("deviation", "From the mean (%)", "float", found.deviations),
        Column("units", "Units", "int", found.unit_counts),
        Column("box_size", f"Box height + width ({unit})", "float", found.boxes),
        Column(
            "polsby",
            "Roundness (1 is a circle)",
            "float",
            polsby_popper(inputs.units.flatten(shapes)),
        ),
    ]
    columns += _centre_columns(request, inputs, design)
    if request.second_field:
        columns.append(
            Column("second", f"Total of {request.second_field}", "float", found.second_loads)
        )
    if any(inputs.numbering.names):
        names = [name or None for name in inputs.numbering.names]
        columns.append(Column("continues", "Continues", "text", names))
    columns.append(Column("colour", "Map colour", "int", colours))
    return ResultTable(columns, "polygon", shapes=list(shapely.to_wkb(shapes)))


def _centre_columns(request: DistrictsRequest, inputs: Inputs, design: Design) -> list[Column]:
    """Name each district's centre, given or chosen, with the mean travel to it."""
    columns, trips, units = [], design.trips, inputs.units
    if request.centres is not None and inputs.centres is not None:
        columns.append(id_column("centre_id", "Centre", request.centres.ids, inputs.centres.rows))
    elif trips is not None:
        columns.append(id_column("centre_id", "Centre", units.table.ids, units.rows[trips.columns]))
    if trips is not None:
        totals, loads = sums(design.plan, trips.costs * design.problem.loads), design.audit.loads
        means = totals / np.where(loads > 0, loads, np.nan)
        columns.append(Column("travel", f"Mean travel ({trips.unit})", "float", means))
    return columns


def _left_out(run: Run, inputs: Inputs) -> ResultTable:
    """List the features that have no area or no position, and warn of them."""
    lack = "no area" if inputs.units.spots is None else "no position"
    table = inputs.units.table
    rows = np.setdiff1d(np.arange(len(table)), inputs.units.rows)
    if len(rows):
        run.warn(
            f"Layer '{table.name}': {count(len(rows), 'feature')} with {lack} "
            f"({table.features(rows)}) cannot be in a district, and the workload there is left out."
        )
    reasons = [lack if (table.shapes or [])[row] else "no geometry" for row in rows.tolist()]
    return ResultTable(
        [Column("reason", "Reason", "text", reasons)], "input", [Rows("INPUT", rows)]
    )


def _link_table(inputs: Inputs, plan: Ints) -> ResultTable:
    units = inputs.units
    links = inputs.links
    first, second = links.pairs.T
    columns = [
        id_column("from_id", "From unit", units.table.ids, units.rows[first]),
        id_column("to_id", "To unit", units.table.ids, units.rows[second]),
        Column("kind", "Kind of link", "text", links.kinds.tolist()),
        Column(
            "border",
            f"Shared border ({units.ground.unit})",
            "float",
            np.where(links.kinds == LinkKind.BORDER.value, links.lengths, np.nan),
        ),
        Column("cut", "Between districts", "int", plan[first] != plan[second]),
    ]
    lines = lines_between(units.own_shapes(), links.pairs)
    return ResultTable(columns, "line", shapes=list(shapely.to_wkb(lines)))
