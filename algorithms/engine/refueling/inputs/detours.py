"""The distances that trips with detours need, and the ways that they drive."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....memory import require_memory
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.words import count
from ...costs.road import RoadCosts
from ...network.graph import Network
from ...network.moves import search_graph
from ...network.places import NOWHERE, Places
from ...network.prepared import PreparedRoads
from ..problem import BACK, OUT, Detours, Itineraries, RoadGraph
from ..solvers.detours import with_least_lengths
from .loops import DISTANCE

_BYTES_A_PAIR = 32
# A way may pass its limit by this share, and its two directions differ by that, through rounding.
_LIMIT_TOLERANCE, _SYMMETRY_TOLERANCE = 1e-8, 1e-11
# A line's WKB has its byte order and type, then the number of its vertices, then each vertex.
_TYPE_BYTES, _HEADER_BYTES, _VERTEX_BYTES = 5, 9, 16


@dataclass(frozen=True)
class Atlas:
    """Road distances among the sites and then the places where trips begin and end."""

    costs: RoadCosts
    site_count: int
    # For each trip, its two places.
    ends: Ints

    @classmethod
    def of(cls, roads: PreparedRoads, sites: Floats, ends: FloatGrid) -> Atlas:
        """Take positions on the network, with NaN for none. `ends` has a row for each trip."""
        places, labels = np.unique(ends, return_inverse=True)
        positions = np.append(sites, places)
        require_memory(
            len(positions) ** 2 * _BYTES_A_PAIR,
            f"Measuring detours among {count(len(positions), 'site and end', 'sites and ends')}",
            "Give a layer of a few thousand candidates, and trips between zones or towns.",
        )
        network, known = roads.network, np.nan_to_num(positions)
        edges = np.where(np.isnan(positions), NOWHERE, network.edges_at(known))
        every = Places.at(network, edges, known)
        return cls(RoadCosts(roads, DISTANCE, every, every), len(sites), labels.reshape(ends.shape))

    def measure(self, limits: FloatGrid, reach: float) -> Detours:
        """Make the tables, for legs with these limits and vehicles of at most this range."""
        grid, size = self.costs.grid(), self.site_count
        is_symmetric = np.allclose(
            grid, grid.T, rtol=_SYMMETRY_TOLERANCE, atol=_SYMMETRY_TOLERANCE * reach
        )
        is_symmetric &= np.allclose(limits[:, OUT], limits[:, BACK], rtol=_SYMMETRY_TOLERANCE)
        origins, destinations = self.ends.T.copy()
        among = grid[size:, size:]
        direct = np.column_stack([among[origins, destinations], among[destinations, origins]])
        leaving = grid[size:, :size].copy()
        arriving = leaving if is_symmetric else grid[:size, size:].T.copy()
        tables = leaving, arriving, leaving, arriving, grid[:size, :size].copy()
        detours = Detours(origins, destinations, direct, limits, *tables, bool(is_symmetric))
        return with_least_lengths(detours, reach)

    def road_graph(self, network: Network) -> RoadGraph:
        """Cut the roads at every site and place, for the check's own searches."""
        every = self.costs.rows
        known = np.flatnonzero((every.node != NOWHERE) | (every.edge != NOWHERE))
        cut, placed = network.cut(network.edges_at(every.position[known]), every.position[known])
        nodes = np.full(every.size, NOWHERE)
        nodes[known] = placed
        arcs = search_graph(cut, DISTANCE, nodes)
        return RoadGraph(arcs, nodes[self.site_count :], nodes[: self.site_count])

    def draw(self, itineraries: Itineraries, *, is_round: bool) -> list[bytes]:
        """Make a WKB line for each itinerary."""
        sites, legs, starts = (
            getattr(itineraries, name).tolist() for name in ("site", "leg", "starts")
        )
        ways, hops = [], dict[tuple[int, int], int]()
        for row, (start, end) in enumerate(
            (self.site_count + self.ends[itineraries.trip]).tolist()
        ):
            own = range(starts[row], starts[row + 1])
            out, back = ([sites[stop] for stop in own if legs[stop] == leg] for leg in (OUT, BACK))
            calls = [start, *out, end, *([*back, start] if is_round else [])]
            ways.append([hops.setdefault(pair, len(hops)) for pair in zip(calls, calls[1:])])
        if not ways:
            return []
        pieces = self.costs.paths(*np.array([*hops]).T)
        return [_joined([pieces[hop] for hop in way]) for way in ways]


def limits_of(usual: FloatGrid, percent: float, extra: float) -> FloatGrid:
    """Give the longest that each leg may be, from the length of its usual way."""
    return np.asarray(
        np.maximum(usual * (1 + percent / 100), usual + extra) * (1 + _LIMIT_TOLERANCE)
    )


def _joined(lines: list[bytes]) -> bytes:
    """Join little-endian WKB lines, each of which begins where the one before ends."""
    rest = (line[_HEADER_BYTES + _VERTEX_BYTES :] for line in lines[1:])
    vertices = b"".join([lines[0][_HEADER_BYTES:], *rest])
    return (
        lines[0][:_TYPE_BYTES] + (len(vertices) // _VERTEX_BYTES).to_bytes(4, "little") + vertices
    )
