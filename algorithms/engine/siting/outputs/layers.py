"""The output layers that the siting tools share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....tables import Column, ResultTable, Rows
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count, number
from ...inputs.ids import id_column
from ..check import Allocation
from ..inputs.layers import Study


def sites_layer(study: Study, allocation: Allocation, extra: Sequence[Column] = ()) -> ResultTable:
    """The open sites. `extra` fields follow the order of the allocation's places."""
    places, unit = allocation.places, study.travel.unit
    new = study.is_new(places)
    # The first layer carried gives the output its CRS, so the new sites come first.
    order = np.argsort(~new, kind="stable")
    carry = [Rows(study.candidates.parameter, places[new])]
    if study.existing is not None:
        carry.append(Rows(study.existing.parameter, places[~new] - len(study.candidates)))
    points = allocation.by_site(np.ones(len(allocation.site)))
    if allocation.capacities is not None:
        extra = [Column("max_load", "Capacity", "float", allocation.capacities), *extra]
    columns = [
        id_column("site_id", "Site", study.site_ids, places),
        Column("site_kind", "New or existing", "text", np.where(new, "new", "existing").tolist()),
        Column("load", "Load", "float", allocation.by_site(allocation.loads)),
        Column("points", "Demand points", "int", (points / allocation.copies).round()),
        Column("mean_cost", f"Mean cost ({unit})", "float", allocation.site_means()),
        Column("max_cost", f"Largest cost ({unit})", "float", allocation.site_maxima()),
        *extra,
    ]
    columns = [Column(c.name, c.alias, c.kind, [c.values[row] for row in order]) for c in columns]
    return ResultTable(columns, "input point", carry)


def demand_layers(
    run: Run,
    study: Study,
    allocations: Sequence[Allocation],
    lines: str,
    names: Sequence[str] = (),
) -> dict[str, ResultTable]:
    """ASSIGNMENTS, UNSERVED and, if `lines` is `road` or `straight`, LINES.

    With `names`, each allocation is a scenario and has its own features.
    """
    demand, travel = study.demand, study.travel
    served = [np.flatnonzero(each.served) for each in allocations]
    missed = [np.flatnonzero(~each.served) for each in allocations]

    def label(blocks: list[Ints]) -> list[Column]:
        values = [name for name, rows in zip(names, blocks) for _ in rows]
        return [Column("scenario", "Scenario", "text", values)] if names else []

    def gather(blocks: list[Floats]) -> Floats:
        return np.concatenate([values[rows] for values, rows in zip(blocks, served)])

    rows = np.concatenate(served)
    places = np.concatenate([a.places[a.site[a.served]] for a in allocations])
    site_id = id_column("site_id", "Site", study.site_ids, places)
    cost = Column("cost", f"Cost ({travel.unit})", "float", gather([a.cost for a in allocations]))
    reasons = [
        each.reasons[row] for each, lost in zip(allocations, missed) for row in lost.tolist()
    ]
    tables = {
        "ASSIGNMENTS": ResultTable(
            [site_id, cost, *label(served)], "input", [Rows(demand.parameter, rows)]
        ),
        "UNSERVED": ResultTable(
            [Column("reason", "Reason", "text", reasons), *label(missed)],
            "input",
            [Rows(demand.parameter, np.concatenate(missed))],
        ),
    }
    if lines:
        run.phase("Tracing lines", 80, 85)
        shapes = [
            shape
            for a, own in zip(allocations, served)
            for shape in travel.lines(
                own,
                a.places[a.site[own]],
                straight=lines == "straight",
                scenario=a.scenario,
            )
        ]
        weight = Column("weight", "Weight", "float", gather([a.weights for a in allocations]))
        columns = [id_column("demand_id", "Demand", demand.ids, rows), site_id, cost, weight]
        tables["LINES"] = ResultTable([*columns, *label(served)], "line", shapes=shapes)
    return tables


def warn_of_unserved(run: Run, study: Study, allocation: Allocation) -> None:
    """Name the demand that is left out, and new sites that serve nothing."""
    missed = np.flatnonzero(~allocation.served)
    if len(missed):
        run.warn(
            f"Layer '{study.demand.name}': {count(len(missed), 'point')} unserved, of weight "
            f"{number(allocation.weights[missed].sum())} ({study.demand.features(missed)}). "
            "The unserved layer gives the reasons."
        )
    idle = allocation.by_site(np.ones(len(allocation.site))) == 0
    idle_count = int((idle & study.is_new(allocation.places)).sum())
    if idle_count:
        run.warn(f"No demand goes to {count(idle_count, 'new site')}: fewer would do as well.")


def warn_of_islands(run: Run, study: Study, allocation: Allocation) -> None:
    """Say so when a small load has a new site only because nothing else can reach it."""
    weights = allocation.by_site(allocation.weights)
    small = (weights > 0) & (weights < 0.1 * weights.mean()) & study.is_new(allocation.places)
    if not small.any():
        return
    elsewhere = study.travel.costs.only_columns(allocation.places[~small]).closest()[1]
    could_move = allocation.by_site(np.isfinite(elsewhere).astype(float)) > 0
    places = allocation.places[small & ~could_move]
    if len(places):
        run.warn(
            f"To serve everyone, {count(len(places), 'site')} went to places that are cut off from "
            f"the rest ({study.candidates.features(places)}), for a weight of only "
            f"{number(weights[small & ~could_move].sum())}. If a link is missing, Check network "
            "shows where; if that demand is out of scope, filter it out."
        )
