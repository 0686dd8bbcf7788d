"""The report of a corridors job."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....requests.corridors import CorridorsRequest
from ...core.arrays import Ints, sums
from ...core.words import number, percent
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section, method_fact
from ..inputs.layers import Inputs
from ..problem import Plan

_MOST_GAPS_LISTED = 20


def make_report(
    request: CorridorsRequest,
    inputs: Inputs,
    plan: Plan,
    *,
    gaps: Ints,
    answer: str,
    certainty: str,
) -> Report:
    """Lay out the report. `gaps` has the number of each piece's gap, or 0."""
    problem, unit, ground = inputs.problem, inputs.unit, inputs.roads.network.ground
    lengths, total = problem.lengths, float(problem.lengths.sum())
    sections = [_gaps(inputs, plan, gaps)] if gaps.any() else []
    sections += [_new_stations(inputs, plan)] if len(plan.sites) else []
    if request.existing is not None:
        tally = Counter(inputs.station_reasons.values()).most_common()
        rows = [
            ("Count towards the rule", int(problem.is_existing.sum())),
            *((f"Do not count: {why}", n) for why, n in tally),
        ]
        sections.append(
            Section("Existing stations", headings=["Stations that", "Number"], rows=rows)
        )
    objective = (
        "New stations" if (problem.costs[plan.sites] == 1).all() else "Cost of the new stations"
    )
    where = "the road" if request.exits is None else f"an exit of '{request.exits.name}'"
    power = f", with at least {number(request.min_power)} kW" if request.min_power else ""
    return Report(
        title="Stations along corridors",
        answer=answer,
        grade=plan.grade,
        certainty=certainty,
        objective_name=objective if request.p is None else f"Length that complies ({unit})",
        figures=[
            ("Complies today", percent(lengths[plan.complies_today].sum(), total)),
            ("With the new stations", percent(lengths[plan.complies].sum(), total)),
            (f"Today's gaps ({unit})", lengths[~plan.complies_today].sum()),
        ],
        sections=sections,
        facts=[
            ("Rule", f"A station at least every {number(request.max_gap)} {unit}, on every way"),
            (
                "A station counts",
                f"Within {number(request.access_distance)} {ground.small_unit} of {where} in a "
                f"straight line{power}",
            ),
            ("Candidates", f"{int(problem.is_candidate.sum()):,}: {inputs.candidates}"),
            method_fact(request.method.label, request),
        ],
    )


def _gaps(inputs: Inputs, plan: Plan, gaps: Ints) -> Section:
    lengths, unit = inputs.problem.lengths, inputs.unit
    today, left = (sums(gaps, own)[1:] for own in (lengths, lengths * ~plan.complies))
    shown = np.arange(min(len(today), _MOST_GAPS_LISTED))
    series = [Series("Today", shown.astype(float), today[shown])]
    series += (
        [Series("Left", shown.astype(float), left[shown])] if left.any() and len(plan.sites) else []
    )
    return Section(
        "The longest gaps",
        "A gap is all the road that joins up with no station between, its branches too.",
        bar_chart([str(each + 1) for each in shown], series, f"Length ({unit})", "Gap"),
        ["Gap", f"Today ({unit})", f"Left with the new stations ({unit})"],
        list(zip(range(1, len(today) + 1), today.round(1), left.round(1))),
        _MOST_GAPS_LISTED,
    )


def _new_stations(inputs: Inputs, plan: Plan) -> Section:
    names = ("x", "y") if inputs.roads.network.ground.planar else ("Longitude", "Latitude")
    rows = [
        [
            id_text(inputs.ids[site]),
            *(f"{each:.5f}" for each in inputs.xy[site]),
            inputs.problem.costs[site],
        ]
        for site in plan.sites.tolist()
    ]
    return Section("New stations", headings=["Station", *names, "Cost of opening"], rows=rows)
