"""The job that makes trips from places."""

from __future__ import annotations

import numpy as np

from ...errors import AllocusError
from ...memory import require_memory
from ...requests.trips import TripFlowsRequest
from ...tables import Column, Outcome, ResultTable, Table
from ..core.arrays import Floats, Ints, sums
from ..core.run import Run
from ..core.words import count, number
from ..costs.base import straight_lines
from ..costs.travel import Travel, read_travel
from ..inputs.ids import id_column
from ..inputs.numbers import read_weights
from .inputs.table import read_trip_table

_BYTES_A_PAIR, _BYTES_A_TRIP = 80, 800


def tripflows(run: Run, request: TripFlowsRequest) -> Outcome:
    """A line for each pair of places, with the flow of round trips between them."""
    places, table = request.places, request.table
    require_memory(
        len(places) ** 2 * _BYTES_A_PAIR / 2,
        f"Pairing {count(len(places), 'place')}",
        "Merge them into fewer, larger places.",
    )
    run.phase("Measuring distances", 15, 70)
    costs = read_travel(run, request.travel, places, [places])
    grid = costs.costs.grid(run.progress)
    if table is None:
        weights = read_weights(run, places, request.weight_field)
        first, second = np.triu_indices(len(places), 1)
        flows = weights[first] * weights[second]
    else:
        first, second, flows = _both_ways(
            run,
            table,
            *read_trip_table(
                run, table, [request.table_from, request.table_to, request.table_flow], places
            ),
        )
    distance = (grid[first, second] + grid[second, first]) / 2
    usable = _usable(run, places, costs, (first, second), flows, distance, is_gravity=table is None)
    if table is None:
        flows = flows / np.where(usable, distance, 1) ** request.exponent
    keep = _select(
        run, np.flatnonzero(usable), flows, distance, request.min_distance, request.top_n
    )
    if not len(keep):
        raise AllocusError(
            f"No trips are left between the places of '{places.name}'. It takes two places apart, "
            "with a flow or weights above zero. Check too the shortest trip, which is in "
            f"{costs.unit}."
        )
    require_memory(
        len(keep) * _BYTES_A_TRIP,
        f"Writing {count(len(keep), 'trip')}",
        "Keep only the largest (TOP_N).",
    )
    columns = [
        id_column("origin_id", "Origin", places.ids, first[keep]),
        id_column("destination_id", "Destination", places.ids, second[keep]),
        Column("flow", "Flow", "float", flows[keep]),
        Column("distance", f"One way ({costs.unit})", "float", distance[keep]),
    ]
    xy = costs.ground.unwrap(places.positions)
    trips = ResultTable(columns, "line", shapes=straight_lines(xy[first[keep]], xy[second[keep]]))
    return Outcome(
        {"TRIP_COUNT": len(keep), "TOTAL_FLOW": float(flows[keep].sum())}, {"OUTPUT": trips}
    )


def _both_ways(
    run: Run, table: Table, origins: Ints, destinations: Ints, flows: Floats
) -> tuple[Ints, Ints, Floats]:
    """Add the two directions of each pair into one round-trip flow."""
    inner = origins == destinations
    if flows[inner].any():
        run.warn(
            f"Table '{table.name}': left out the diagonal, a flow of {number(flows[inner].sum())} "
            "that starts and ends at the same place."
        )
    ends = np.sort(np.column_stack([origins, destinations])[~inner], axis=1)
    size = int(ends.max(initial=0)) + 1
    pairs, labels = np.unique(ends[:, 0] * size + ends[:, 1], return_inverse=True)
    return pairs // size, pairs % size, sums(labels, flows[~inner], len(pairs))


def _usable(
    run: Run,
    places: Table,
    costs: Travel,
    ends: tuple[Ints, Ints],
    flows: Floats,
    distance: Floats,
    *,
    is_gravity: bool,
) -> np.ndarray:
    """The pairs that have a flow and can be drawn. Gravity needs a distance above zero too."""
    drawn = np.isfinite(places.positions.sum(axis=1))
    usable = drawn[ends[0]] & drawn[ends[1]]
    if is_gravity:
        usable &= np.isfinite(distance) & (distance > 0)
    lost = np.flatnonzero(~usable & (flows > 0))
    if len(lost):
        pair = [int(end[lost[0]]) for end in ends]
        why = costs.row_reasons.get(pair[0]) or costs.row_reasons.get(pair[1])
        why = why or (
            "they are at the same spot" if distance[lost[0]] == 0 else "no way leads there and back"
        )
        run.warn(
            f"Layer '{places.name}': left out {count(len(lost), 'pair')}, such as "
            f"{places.features(pair)}: {why}."
        )
    return np.asarray(usable & (flows > 0))


def _select(
    run: Run, pairs: Ints, flows: Floats, distance: Floats, shortest: float, most: int
) -> Ints:
    keep = pairs[distance[pairs] >= shortest]
    if most:
        keep = np.sort(keep[np.argsort(-flows[keep], kind="stable")[:most]])
    if len(keep) < len(pairs):
        share = 100 * flows[keep].sum() / flows[pairs].sum()
        run.note(
            f"Kept {len(keep):,} of {count(len(pairs), 'trip')}, with {share:.1f} % of the flow."
        )
    return keep
