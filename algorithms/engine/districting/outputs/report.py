"""The districts report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....requests.districting import DistrictsRequest
from ....tables import ResultTable
from ...core.arrays import sums
from ...core.words import count, number, percent
from ...inputs.ids import natural_order
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section
from ..check import Audit, Design, audit, certainty
from ..inputs.layers import Inputs
from ..problem import Measure


def make_report(
    request: DistrictsRequest, inputs: Inputs, design: Design, *, answer: str, outlines: ResultTable
) -> Report:
    """Describe the balance, the districts, and how they differ from today's."""
    found = design.audit
    unit = inputs.units.ground.unit
    objective_name = {
        Measure.BOX: f"Largest box height + width ({unit})",
        Measure.CUT_EDGES: "Neighbours in different districts",
        Measure.DISTANCE: f"Workload \u00d7 distance to the centre ({unit})",
    }[design.problem.measure]
    if design.trips is not None:
        objective_name = f"Workload \u00d7 travel to the centre ({design.trips.unit})"
    figures: list[tuple[str, float | str]] = [
        ("Largest workload", found.loads.max()),
        ("Mean workload", found.loads.mean()),
    ]
    # The last column is the map colour.
    shown = replace(outlines, columns=outlines.columns[:-1])
    sections = [_balance(request, inputs, design), Section.of_table("The districts", shown)]
    if any(inputs.numbering.today):
        figures.append(("Workload that changes district", _moved_share(design)))
        sections.insert(1, _comparison(request, inputs, design))
    locked = int((inputs.numbering.locks >= 0).sum())
    facts = [
        ("Units", f"{len(inputs.units):,} from '{inputs.units.table.name}'"),
        ("Workload", inputs.workload.source),
        *[("Locked", count(locked, "unit"))] * bool(locked),
        ("Method", request.method.label),
    ]
    return Report(
        "District design",
        answer,
        design.grade,
        objective_name,
        figures=figures,
        sections=sections,
        facts=facts,
        certainty=certainty(design),
    )


def _balance(request: DistrictsRequest, inputs: Inputs, design: Design) -> Section:
    problem = design.problem
    first = design.balance
    if design.least_count is not None:
        text = f"No district may hold more than {number(problem.band.upper)} (dashed)."
    elif first is None:
        text = (
            f"Every district must be within {request.max_deviation:g} % of the mean: from "
            f"{number(problem.band.lower)} to {number(problem.band.upper)} (dashed)."
        )
    else:
        sureness = "proven" if first.is_optimal else f"none can be under {number(first.bound or 0)}"
        text = (
            f"In the most even plan found, the largest workload is {number(first.objective)} "
            f"({sureness}). The allowance of {request.slack:g} % is spent on compact shapes, "
            f"with workloads up to {number(problem.band.upper)} (dashed)."
        )
    if request.second_field:
        text += f" '{request.second_field}' is within {request.second_deviation:g} % of its mean."
    slots = np.arange(problem.count, dtype=float)
    series = [Series("Proposed", slots, design.audit.loads)]
    if any(inputs.numbering.today):
        # Units with no home come first, and those of dissolved districts last.
        by_home = sums(problem.homes + 1, problem.loads, problem.count + 1)
        series.append(Series("Today", slots, by_home[1 : problem.count + 1]))
    names = [str(slot + 1) for slot in range(problem.count)]
    limits = [limit for limit in problem.band if limit > 0]
    return Section("Balance", text, bar_chart(names, series, "Workload", "District", limits))


def _comparison(request: DistrictsRequest, inputs: Inputs, design: Design) -> Section:
    names = sorted(set(inputs.numbering.today) - {""}, key=natural_order)
    slots = {name: slot for slot, name in enumerate(names)}
    today = audit(
        design.problem, np.array([slots.get(name, -1) for name in inputs.numbering.today])
    )
    labels = (
        "Districts",
        "Largest workload",
        "Smallest workload",
        "Furthest from the mean (%)",
        f"Largest box height + width ({inputs.units.ground.unit})",
        "Neighbours in different districts",
        "Districts in more than one piece",
    )
    moved = int(design.problem.moved(design.plan).sum())
    share = _moved_share(design)
    text = f"{count(moved, 'unit')} and {share} of the workload change district."
    if request.max_moved is not None:
        text += f" At most {request.max_moved:g} % may."
    rows = list(zip(labels, _summary(today), _summary(design.audit)))
    return Section("Today and proposed", text, headings=("", "Today", "Proposed"), rows=rows)


def _moved_share(design: Design) -> str:
    return percent(design.problem.moved_percent(design.plan), 100)


def _summary(found: Audit) -> list[float]:
    return [
        len(found.loads),
        found.loads.max(),
        found.loads.min(),
        np.abs(found.deviations).max(),
        found.boxes.max(),
        found.cut_edges,
        int((found.piece_counts > 1).sum()),
    ]
