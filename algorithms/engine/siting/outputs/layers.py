"""From a checked plan to the job's layers, numbers and report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....requests.siting import LineShape, RobustPMedianRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Ints
from ...core.run import Run
from ...core.words import measure
from ...inputs.ids import id_column
from ..inputs.layers import Inputs, ToolRequest
from ..problem import Allocation, Plan, RobustPlan
from .curve import curve_table
from .findings import Findings, of_scenarios
from .map import sites_map
from .report import make_report, make_robust_report
from .scenarios import scenarios_table
from .warnings import require_some_service, warn_of_unserved


def make_outcome(
    run: Run, request: ToolRequest, inputs: Inputs, plan: Plan, findings: Findings
) -> Outcome:
    """Log the answer, and make the outputs of a plan for one scenario."""
    allocation = plan.allocation
    require_some_service(inputs, allocation)
    warn_of_unserved(run, inputs, allocation)
    run.answer(findings.answer, plan.grade.in_words())
    tables = {
        "OUTPUT": _sites_layer(inputs, allocation, findings.site_columns),
        **_demand_layers(run, request, inputs, [allocation], findings.demand_columns),
        **findings.tables,
    }
    tables |= _areas(request, inputs, allocation, tables["OUTPUT"])
    if plan.curve:
        tables["CURVE"] = curve_table(inputs.problem, plan.curve, findings.objective_name)
    values = {**plan.grade.values(), **_figures(inputs, allocation), **findings.values}
    if not request.report:
        return Outcome(values, tables)
    report = make_report(request, inputs, plan, findings, tables=tables)
    return Outcome(values, tables, report.render(run, sites_map(run, request, tables)))


def make_robust_outcome(
    run: Run, request: RobustPMedianRequest, inputs: Inputs, plan: RobustPlan
) -> Outcome:
    """Log the answer, and make the outputs, with loads and costs averaged over the scenarios."""
    findings = of_scenarios(request.criterion, inputs, plan)
    warn_of_unserved(run, inputs, plan.least_served)
    run.answer(findings.answer, plan.grade.in_words())
    pooled = Allocation.pooled(plan.allocations)
    tables = {
        "OUTPUT": _sites_layer(inputs, pooled),
        **_demand_layers(run, request, inputs, plan.allocations),
        "SCENARIOS": scenarios_table(inputs, plan.table),
    }
    tables |= _areas(request, inputs, plan.allocations[0], tables["OUTPUT"])
    values = {**plan.grade.values(), **_figures(inputs, pooled)}
    values["UNSERVED_COUNT"] = len(plan.least_served.reasons)
    if not request.report:
        return Outcome(values, tables)
    report = make_robust_report(request, inputs, plan, findings, sites=tables["OUTPUT"])
    return Outcome(values, tables, report.render(run, sites_map(run, request, tables)))


def _areas(
    request: ToolRequest, inputs: Inputs, allocation: Allocation, sites: ResultTable
) -> dict[str, ResultTable]:
    if not request.areas:
        return {}
    from .areas import catchments  # slow to import

    return {"AREAS": catchments(inputs.problem, allocation, sites)}


def _figures(inputs: Inputs, allocation: Allocation) -> dict[str, float]:
    """Give the numeric outputs that every siting tool has."""
    return {
        "SITE_COUNT": int(inputs.problem.is_new(allocation.places).sum()),
        "MEAN_COST": allocation.mean,
        "MAX_COST": allocation.largest,
        "SERVED_WEIGHT": allocation.served_weight,
        "UNSERVED_COUNT": int((~allocation.served).sum()),
    }


def _sites_layer(
    inputs: Inputs, allocation: Allocation, extra: Sequence[Column] = ()
) -> ResultTable:
    """Make the layer of open sites. `extra` fields follow the order of the allocation's places."""
    unit, loads = inputs.problem.travel.unit, allocation.site_loads
    points = (allocation.site_points() / allocation.copies).round()
    columns = [
        Column(
            "load",
            "Load",
            "float",
            allocation.by_site(allocation.loads) if loads is None else loads,
        ),
        Column("points", "Demand points", "int", points),
        Column("mean_cost", f"Mean {measure(unit)} ({unit})", "float", allocation.site_means()),
        Column("max_cost", f"Largest {measure(unit)} ({unit})", "float", allocation.site_maxima()),
    ]
    if allocation.capacities is not None:
        columns.append(Column("max_load", "Capacity", "float", allocation.capacities))
    return open_sites_layer(inputs, allocation.places, [*columns, *extra])


def open_sites_layer(inputs: Inputs, places: Ints, columns: list[Column]) -> ResultTable:
    """Make a layer of these open places with their ids and kinds, and further fields."""
    is_new = inputs.problem.is_new(places)
    columns = [
        id_column("site_id", "Site", inputs.site_ids, places),
        Column(
            "site_kind", "New or existing", "text", np.where(is_new, "new", "existing").tolist()
        ),
        *columns,
    ]
    # The first layer carried gives the output its CRS, so the new sites come first.
    order = np.argsort(~is_new, kind="stable")
    columns = [replace(each, values=[each.values[row] for row in order]) for each in columns]
    carry = [Rows(inputs.candidates.parameter, places[is_new])]
    if inputs.existing is not None:
        carry.append(Rows(inputs.existing.parameter, places[~is_new] - len(inputs.candidates)))
    return ResultTable(columns, "input point", carry)


def _demand_layers(
    run: Run,
    request: ToolRequest,
    inputs: Inputs,
    allocations: Sequence[Allocation],
    extra: Sequence[Column] = (),
) -> dict[str, ResultTable]:
    """Make ASSIGNMENTS, UNSERVED and, if wanted, LINES, with features for each allocation."""
    demand = inputs.demand
    served = [np.flatnonzero(each.served) for each in allocations]
    rows = np.concatenate(served)
    places = np.concatenate([each.places[each.site[each.served]] for each in allocations])
    costs = np.concatenate([each.cost[each.served] for each in allocations])
    site_id = id_column("site_id", "Site", inputs.site_ids, places)
    cost = Column(
        "cost",
        f"{measure(inputs.problem.travel.unit).capitalize()} ({inputs.problem.travel.unit})",
        "float",
        costs,
    )
    scenario = _scenario_column(inputs, served)
    tables = {
        "ASSIGNMENTS": ResultTable(
            [site_id, cost, *scenario, *extra], "input", [Rows(demand.parameter, rows)]
        ),
        "UNSERVED": _unserved_layer(inputs, allocations),
    }
    if request.lines:
        run.phase("Tracing lines", 80, 85)
        shapes = [line for each in allocations for line in _lines(request, inputs, each)]
        weights = np.concatenate([each.weights[each.served] for each in allocations])
        demand_id = id_column("demand_id", "Demand", demand.ids, rows)
        weight = Column("weight", "Weight", "float", weights)
        columns = [demand_id, site_id, cost, weight, *scenario]
        tables["LINES"] = ResultTable(columns, "line", shapes=shapes)
    return tables


def _unserved_layer(inputs: Inputs, allocations: Sequence[Allocation]) -> ResultTable:
    missed = [np.flatnonzero(~each.served) for each in allocations]
    reasons = [
        each.reasons[row] for each, rows in zip(allocations, missed) for row in rows.tolist()
    ]
    columns = [Column("reason", "Reason", "text", reasons), *_scenario_column(inputs, missed)]
    return ResultTable(columns, "input", [Rows(inputs.demand.parameter, np.concatenate(missed))])


def _scenario_column(inputs: Inputs, rows_by_scenario: list[Ints]) -> list[Column]:
    """Make the field that names each feature's scenario, if the tool has scenarios."""
    if not inputs.scenarios:
        return []
    names = [each.name for each, rows in zip(inputs.scenarios, rows_by_scenario) for _ in rows]
    return [Column("scenario", "Scenario", "text", names)]


def _lines(request: ToolRequest, inputs: Inputs, allocation: Allocation) -> list[bytes]:
    rows = np.flatnonzero(allocation.served)
    return inputs.problem.travel.lines(
        rows,
        allocation.places[allocation.site[rows]],
        straight=request.line_shape is LineShape.STRAIGHT,
        scenario=allocation.travel_scenario,
    )
