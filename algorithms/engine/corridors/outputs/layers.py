"""The layers and numbers that the corridors job returns."""

from __future__ import annotations

import numpy as np
import shapely

from ....palette import ALERT, AMBER, TEAL
from ....requests.corridors import CorridorsRequest
from ....tables import Column, Outcome, ResultTable, Rows, rows_in
from ...core.arrays import Ints, sums
from ...core.run import Run
from ...core.words import count, number, percent
from ...inputs.ids import id_column
from ...report.maps import Layer
from ...report.result_maps import ResultMap
from ..inputs.layers import Inputs
from ..problem import Plan
from .report import make_report
from .stretches import number_gaps, stretches_of

_MOST_NAMED_GAPS = 10


def make_outcome(run: Run, request: CorridorsRequest, inputs: Inputs, plan: Plan) -> Outcome:
    """Tell the log the answer, and make the outputs."""
    lengths, gaps = inputs.problem.lengths, number_gaps(inputs, ~plan.complies_today)
    total = float(lengths.sum())
    _warn(run, request, inputs, plan)
    answer = _answer_in_words(request, inputs, plan, int(gaps.max()))
    certainty = plan.grade.in_words()
    if plan.grade.bound is not None and request.p != 0:
        certainty += f" That holds for {inputs.candidates}."
    run.answer(answer, certainty)

    tables = {
        "OUTPUT": _stations(inputs, plan),
        "GAPS": _gaps(inputs, plan, gaps),
        "COMPLIANT": _lines(inputs, plan.complies_today * 1),
        "UNSERVED": _lines(inputs, ~plan.could_comply * 1, "no choice of candidates closes it"),
        "IGNORED": _ignored(request, inputs),
    }
    values = {
        **plan.grade.values(),
        "SITE_COUNT": len(plan.sites),
        "COVERED_SHARE": 100 * (1 - float(lengths[~plan.complies].sum()) / total),
        "COVERED_SHARE_TODAY": 100 * (1 - float(lengths[~plan.complies_today].sum()) / total),
        "GAP_COUNT": int(gaps.max()),
        "NETWORK_LENGTH": total,
    }
    if not request.report:
        return Outcome(values, tables)
    report = make_report(request, inputs, plan, gaps=gaps, answer=answer, certainty=certainty)
    drawn = ResultMap(run, request, tables)
    drawn.add("COMPLIANT", "Complies today", colour=TEAL, size=3)
    drawn.add_split(
        "GAPS", "closed", {1: ("Gap that is closed", AMBER, 3), 0: ("Gap that stays", ALERT, 3)}
    )
    drawn.add_sites("station")
    numbers = np.array(drawn.column("GAPS", "gap_id"))
    longest, first_stretch = (
        each[:_MOST_NAMED_GAPS] for each in np.unique(numbers, return_index=True)
    )
    middles = shapely.point_on_surface(drawn.geometries("GAPS")[first_stretch])
    drawn.layers.append(Layer("", middles, size=0, labels=[f"Gap {each}" for each in longest]))
    return Outcome(values, tables, report.render(run, drawn.draw()))


def _answer_in_words(request: CorridorsRequest, inputs: Inputs, plan: Plan, gaps: int) -> str:
    lengths, unit = inputs.problem.lengths, inputs.unit
    today, then = (
        percent(lengths[own].sum(), lengths.sum()) for own in (plan.complies_today, plan.complies)
    )
    when = "With no existing stations given," if request.existing is None else "Today"
    text = (
        f"{when} {today} of the {number(lengths.sum())} {unit} have a station at least every "
        f"{number(request.max_gap)} {unit}, with {count(gaps, 'gap')}."
    )
    return (
        f"{text} With {count(len(plan.sites), 'new station')}, {then} do."
        if len(plan.sites)
        else text
    )


def _warn(run: Run, request: CorridorsRequest, inputs: Inputs, plan: Plan) -> None:
    beyond = float(inputs.problem.lengths[~plan.could_comply].sum())
    if beyond:
        run.warn(
            f"No choice among {inputs.candidates} closes {number(beyond)} {inputs.unit} of the "
            "gaps. The unserved layer shows where more candidates are needed."
        )
    if request.p and len(plan.sites) < request.p:
        run.warn(
            f"Of the {count(request.p, 'station')} (P), only {len(plan.sites):,} close anything."
        )


def _stations(inputs: Inputs, plan: Plan) -> ResultTable:
    problem = inputs.problem
    stations = np.flatnonzero(problem.open_with(plan.sites))
    is_existing = problem.is_existing[stations]
    costs = np.where(is_existing, np.nan, problem.costs[stations])
    columns = [
        id_column("site_id", "Station", inputs.ids, stations),
        Column(
            "site_kind",
            "New or existing",
            "text",
            np.where(is_existing, "existing", "new").tolist(),
        ),
        Column("open_cost", "Cost of opening", "float", costs),
    ]
    points = list(shapely.to_wkb(shapely.points(inputs.xy[stations])))
    return ResultTable(columns, "point", rows_in(inputs.layers, stations), points)


def _gaps(inputs: Inputs, plan: Plan, gaps: Ints) -> ResultTable:
    found, unit = stretches_of(inputs, np.where(gaps, 2 * gaps + plan.complies, 0)), inputs.unit
    whole = sums(gaps, inputs.problem.lengths)[gaps[found.piece]]
    columns = [
        Column("gap_id", "Gap", "int", gaps[found.piece]),
        Column("length", f"Length ({unit})", "float", found.lengths),
        Column("gap_length", f"The whole gap, with its branches ({unit})", "float", whole),
        Column("closed", "Closed by the new stations", "int", plan.complies[found.piece]),
    ]
    return ResultTable(columns, "line", shapes=found.shapes)


def _lines(inputs: Inputs, kinds: Ints, reason: str = "") -> ResultTable:
    found = stretches_of(inputs, kinds)
    columns = [Column("length", f"Length ({inputs.unit})", "float", found.lengths)]
    columns += [Column("reason", "Reason", "text", [reason] * len(found.piece))] if reason else []
    return ResultTable(columns, "line", shapes=found.shapes)


def _ignored(request: CorridorsRequest, inputs: Inputs) -> ResultTable:
    reasons = [Column("reason", "Reason", "text", list(inputs.station_reasons.values()))]
    if request.existing is None:
        return ResultTable(reasons, "point", shapes=[])
    rows = np.array([*inputs.station_reasons], dtype=np.int64)
    return ResultTable(reasons, "input point", [Rows(request.existing.parameter, rows)])
