"""How many sites are needed: the objective against the number of sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....errors import AllocusError
from ....tables import Column, ResultTable
from ...core.effort import Effort
from ...core.grade import curve_sizes, grade_columns
from ...core.words import count as counted
from ...report.charts import Series, line_chart
from ...report.page import Section
from ..solve import Plan, Planner


def plan_with_curve(
    planner: Planner, count: int, most: int | None, effort: Effort
) -> tuple[Plan, dict[int, Plan]]:
    """The plan for `count`, and with `most` one for each number up to it, in one time limit."""
    if most is None:
        return planner.plan(count, effort), {}
    plans = {count: planner.plan(count, effort.share(0.4))}
    study = planner.goal.study
    sizes = curve_sizes(most, count, len(study.usable), from_zero=bool(len(study.kept)))
    # From the top down, since fewer sites need longer lists.
    counts = [each for each in sizes[::-1] if each != count]
    for done, each in enumerate(counts):
        if effort.deadline.passed:
            effort.run.warn(
                f"The time limit ended the curve before {counted(each, 'site')} and fewer."
            )
            break
        try:
            plans[each] = planner.plan(each, effort.share(1 / (len(counts) - done)))
        except AllocusError as error:
            effort.run.note(
                f"The curve has no plan for {counted(each, 'new site')} or fewer. {error}"
            )
            break
    main = plans[count]
    main = replace(main, grade=replace(main.grade, seconds=effort.deadline.elapsed))
    return main, dict(sorted(plans.items()))


def show_curve(
    planner: Planner, plans: dict[int, Plan], chosen: int, objective_name: str
) -> tuple[dict[str, ResultTable], list[Section]]:
    """The CURVE table and its part of the report."""
    if not plans:
        return {}, []
    goal = planner.goal
    means = np.array([plan.allocation.mean for plan in plans.values()])
    shares = np.array([plan.allocation.served_weight for plan in plans.values()])
    shares *= 100 / goal.weights.sum()
    mean_name = f"Mean cost ({goal.study.travel.unit})"
    table = ResultTable(
        [
            Column("sites", "New sites", "int", list(plans)),
            *grade_columns([plan.grade for plan in plans.values()], objective_name),
            Column("mean_cost", mean_name, "float", means),
            Column("served_pct", "Demand served (%)", "float", shares),
        ]
    )
    name, values = ("Demand covered (%)", shares) if goal.covers else (mean_name, means)
    series = Series(name, np.array(list(plans), dtype=float), values, dots=True)
    chart = line_chart([series], "New sites", name, mark=chosen)
    text = "Each number of sites has its own best plan. The dashed line marks this one."
    return {"CURVE": table}, [Section.of_table("How many sites are needed?", table, text, chart)]
