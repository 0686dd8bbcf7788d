"""The cost between some hubs and every point of every road."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, least_of_each, owners
from .places import NOWHERE, Places, Ports
from .prepared import PreparedRoads
from .trees import grow_forest


@dataclass(frozen=True)
class Reach:
    """A point is a `share` of the way along an edge. The grids have a column for each of its ends.

    By way of an end, the cost is that of the end plus the `slope` times the share from there.
    """

    ends: FloatGrid
    slopes: FloatGrid
    hub_of_end: Ints
    hubs: Places
    ports: Ports

    @classmethod
    def of(
        cls, roads: PreparedRoads, scenario: int, hubs: Places, limit: float, *, outward: bool
    ) -> Reach:
        """Search up to a limit, `outward` from the hubs or else towards them."""
        ports, arcs = roads.ports(scenario), roads.arcs(scenario, reverse=not outward)
        labels, roots = grow_forest(arcs, ports, hubs, outward=outward, limit=limit)
        table = ports.reaching if outward else ports.leaving
        port = owners(table.starts[: ports.along.size + 1])
        costs = labels[table.vertices[: len(port)]] + table.costs[: len(port)]
        found = np.flatnonzero(np.isfinite(costs))
        best = found[least_of_each(port[found], costs[found])]
        ends, hub = np.full(ports.along.size, np.inf), np.full(ports.along.size, NOWHERE)
        ends[port[best]], hub[port[best]] = costs[best], roots[table.vertices[best]]
        # Driving forward reaches a point from the tail, and leaves it by the head.
        order = slice(None, None, 1 if outward else -1)
        grids = ends.reshape(-1, 2), ports.along, hub.reshape(-1, 2)
        return cls(grids[0][:, order], grids[1][:, order], grids[2][:, order], hubs, ports)

    def edges_within(self, limit: float) -> Ints:
        """List the edges of which any part is within a limit."""
        own = self.hubs.edge[self.hubs.edge != NOWHERE]
        return np.union1d(np.flatnonzero(np.minimum(*self.ends.T) < limit), own)

    def at(self, edges: Ints, shares: Floats) -> tuple[Floats, Ints]:
        """Give the cost of some points inside edges, and the nearest hub to each or NOWHERE."""
        by_end = self.ends[edges] + self.slopes[edges] * np.column_stack([shares, 1 - shares])
        costs, hub = np.minimum(*by_end.T), self.hub_of_end[edges, by_end.argmin(axis=1)]
        beside = np.flatnonzero(np.isin(edges, self.hubs.edge))
        for own in np.flatnonzero(self.hubs.edge != NOWHERE):
            edge = self.hubs.edge[own]
            points = beside[edges[beside] == edge]
            step = shares[points] - self.hubs.share[own]
            direct = self.slopes[edge, (step < 0) * 1] * np.maximum(np.abs(step), 1e-300)
            direct += self.ports.start_delay[edge]
            is_nearer = direct < costs[points]
            costs[points[is_nearer]], hub[points[is_nearer]] = direct[is_nearer], own
        return costs, hub

    def bands(self, breaks: Floats) -> tuple[Ints, Floats, Floats, Ints]:
        """Cut the roads at each break. Returns the stretches' edges, shares and bands from 0."""
        edges = self.edges_within(breaks[-1])
        with np.errstate(divide="ignore", invalid="ignore"):
            spent = (breaks[:, None, None] - self.ends[edges]) / self.slopes[edges]
            cuts = [
                *spent[:, :, 0],
                *(1 - spent[:, :, 1]),
                np.zeros(len(edges)),
                np.ones(len(edges)),
            ]
            edge, share = np.tile(edges, len(cuts)), np.concatenate(cuts)
            for own in np.flatnonzero(self.hubs.edge != NOWHERE):
                on, middle = self.hubs.edge[own], self.hubs.share[own]
                left = (breaks[:, None] - self.ports.start_delay[on]) / self.slopes[on] * [1, -1]
                share = np.concatenate([share, [middle], middle + left.ravel()])
                edge = np.append(edge, np.full(left.size + 1, on))
        is_inside = (share >= 0) & (share <= 1)
        edge, share = edge[is_inside], share[is_inside]
        order = np.lexsort((share, edge))
        edge, share = edge[order], share[order]
        first = np.flatnonzero((np.diff(edge) == 0) & (np.diff(share) > 0))
        edge, begin, end = edge[first], share[first], share[first + 1]
        band = np.searchsorted(breaks, self.at(edge, (begin + end) / 2)[0])
        is_new = (np.diff(edge, prepend=-1) != 0) | (np.diff(band, prepend=-1) != 0)
        first, last = np.flatnonzero(is_new), np.flatnonzero(np.roll(is_new, -1))
        kept = band[first] < len(breaks)
        return edge[first[kept]], begin[first[kept]], end[last[kept]], band[first[kept]]
