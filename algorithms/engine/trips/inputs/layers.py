"""From the places, and any trip table, to pairs of places with their distances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....memory import require_memory
from ....requests.trips import TripFlowsRequest, TripKind
from ....tables import Table
from ...core.arrays import Flags, FloatGrid, Floats, Ints, sums
from ...core.run import Run
from ...core.words import count, number
from ...costs.travel import read_travel
from ...inputs.numbers import read_weights
from .table import Entries, read_trip_table

_BYTES_A_PAIR = 80


@dataclass(frozen=True)
class Inputs:
    """Pairs of places. A round trip has the earlier place as its origin."""

    origins: Ints
    destinations: Ints
    # The table's flow or, for the gravity model, the product of the weights.
    amounts: Floats
    # One way, in `unit`. For a round trip, the mean of the two directions.
    distances: Floats
    # Whether the pair has an amount, and can be made into a trip.
    is_usable: Flags
    place_xy: FloatGrid
    unit: str


def read_inputs(run: Run, request: TripFlowsRequest) -> Inputs:
    """Pair the places and measure their distances. Warn of pairs that make no trip."""
    places, is_round = request.places, request.trip_kind is TripKind.ROUND_TRIP
    require_memory(
        len(places) ** 2 * _BYTES_A_PAIR / (2 if is_round else 1),
        f"Pairing {count(len(places), 'place')}",
        "Merge them into fewer, larger places.",
    )
    run.phase("Measuring distances", 15, 70)
    travel = read_travel(run, request.travel, places, [places])
    grid = travel.costs.grid(run.progress)
    if request.table is None:
        weights = read_weights(run, places, request.weight_field)
        is_pair = ~(np.tri if is_round else np.eye)(len(places), dtype=bool)
        origins, destinations = np.nonzero(is_pair)
        amounts = weights[origins] * weights[destinations]
    else:
        entries = read_trip_table(run, request, request.table)
        origins, destinations, amounts = _add_up(run, request.table, entries, is_round=is_round)
    distances = grid[origins, destinations]
    if is_round:
        distances = (distances + grid[destinations, origins]) / 2

    has_geometry = np.isfinite(places.positions.sum(axis=1))
    is_possible = has_geometry[origins] & has_geometry[destinations]
    if request.table is None:
        # The gravity model divides by the distance.
        is_possible &= np.isfinite(distances) & (distances > 0)
    lost = np.flatnonzero(~is_possible & (amounts > 0))
    if len(lost):
        pair = [int(origins[lost[0]]), int(destinations[lost[0]])]
        why = _why_no_trip(pair, distances[lost[0]], travel.row_reasons)
        why = why or "no way leads there" + " and back" * is_round
        run.warn(
            f"Layer '{places.name}': left out {count(len(lost), 'pair')}, such as "
            f"{places.features(pair)}: {why}."
        )
    return Inputs(
        origins=origins,
        destinations=destinations,
        amounts=amounts,
        distances=distances,
        is_usable=is_possible & (amounts > 0),
        place_xy=travel.ground.unwrap(places.positions),
        unit=travel.unit,
    )


def _add_up(run: Run, table: Table, entries: Entries, *, is_round: bool) -> Entries:
    """Add up the flows of each pair, and for round trips those of its two directions."""
    origins, destinations, flows = entries
    on_diagonal = origins == destinations
    if flows[on_diagonal].any():
        run.warn(
            f"Table '{table.name}': left out the diagonal, a flow of "
            f"{number(flows[on_diagonal].sum())} that starts and ends at the same place."
        )
    ends = np.column_stack([origins, destinations])[~on_diagonal]
    ends = np.sort(ends, axis=1) if is_round else ends
    size = int(ends.max(initial=0)) + 1
    pairs, labels = np.unique(ends[:, 0] * size + ends[:, 1], return_inverse=True)
    return Entries(pairs // size, pairs % size, sums(labels, flows[~on_diagonal], len(pairs)))


def _why_no_trip(pair: list[int], distance: float, place_reasons: dict[int, str]) -> str:
    for place in pair:
        if place_reasons.get(place):
            return place_reasons[place]
    return "they are at the same spot" if distance == 0 else ""
