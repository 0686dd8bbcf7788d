"""The cost matrix job."""

from __future__ import annotations

import numpy as np

from ...memory import require_memory
from ...requests.costs import CostMatrixRequest, PairGeometry
from ...tables import Column, Outcome, ResultTable, Rows, Table
from ..core.arrays import Ints, owners
from ..core.run import Run
from ..core.words import count, measure
from ..inputs.ids import id_column, repeated_id
from .travel import Travel, read_travel

# What a row takes on its way through both processes and into a temporary layer.
_BYTES_A_ROW = 400
_BYTES_A_LINE = 4000


def costmatrix(run: Run, request: CostMatrixRequest) -> Outcome:
    """Make a row for each pair that has a way, and list the origins that have none."""
    origins, destinations = request.origins, request.destinations or request.origins
    nearest, cutoff, lines = request.nearest, request.cutoff, request.geometry
    most = min(nearest or len(destinations), len(destinations))
    limit = np.inf if cutoff is None else cutoff
    for table in (origins, destinations):
        repeat = repeated_id(table)
        if repeat is not None:
            run.warn(
                f"{table.cell(table.id_field, repeat)}: this id is a duplicate, so the table "
                "cannot be joined back to the layer."
            )
    run.phase("Preparing travel costs", 15, 25)
    costs = read_travel(run, request.travel, origins, [destinations])
    run.phase("Computing costs", 25, 70)
    counts = np.full(len(origins), most)
    _require_room(int(costs.costs.expected_entries(counts, limit)), lines)
    if nearest:
        found = costs.costs.nearest(counts, limit, run.progress)
    else:
        found = costs.costs.within(limit, run.progress)
    rows, columns, values = owners(found.starts), found.columns.astype(np.int64), found.costs
    missing = len(origins) * most - len(rows)
    if missing:
        why = "no way" if cutoff is None else "no way within the cut-off"
        run.warn(f"Left out of the table: {count(missing, 'pair')} with {why}.")
    shapes = None
    if lines is not PairGeometry.NONE:
        run.phase("Tracing lines", 70, 80)
        shapes = costs.lines(rows, columns, straight=lines is PairGeometry.STRAIGHT)
    fields = [
        id_column("origin_id", "Origin", origins.ids, rows),
        id_column("destination_id", "Destination", destinations.ids, columns),
        Column("cost", f"{measure(costs.unit).capitalize()} ({costs.unit})", "float", values),
    ]
    lost = np.flatnonzero(found.counts == 0)
    _warn_of_strays(run, costs, origins, destinations, lost)
    reasons = [costs.row_reasons.get(row, "no destination can be reached") for row in lost.tolist()]
    tables = {
        "OUTPUT": ResultTable(fields, "none" if shapes is None else "line", shapes=shapes),
        "UNSERVED": ResultTable(
            [Column("reason", "Reason", "text", reasons)], "input", [Rows(origins.parameter, lost)]
        ),
    }
    run.answer(f"Found the {measure(costs.unit)} for {count(len(rows), 'pair')} of places.")
    return Outcome({"PAIR_COUNT": len(rows), "MISSING_PAIRS": missing}, tables)


def _require_room(pairs: int, lines: PairGeometry) -> None:
    require_memory(
        pairs * (_BYTES_A_LINE if lines is PairGeometry.ROADS else _BYTES_A_ROW),
        f"A table of {count(pairs, 'pair')}",
        "Keep only the nearest destinations, or set a cut-off. The siting tools need no table: "
        "give them the network.",
    )


def _warn_of_strays(
    run: Run, costs: Travel, origins: Table, destinations: Table, lost: Ints
) -> None:
    if len(lost):
        run.warn(
            f"Layer '{origins.name}': no destination is reached from "
            f"{count(len(lost), 'origin')} ({origins.features(lost)})."
        )
    if costs.column_reasons:
        rows = list(costs.column_reasons)
        run.warn(
            f"Layer '{destinations.name}': left out {count(len(rows), 'destination')} "
            f"({destinations.features(rows)}); the first is {costs.column_reasons[rows[0]]}."
        )
