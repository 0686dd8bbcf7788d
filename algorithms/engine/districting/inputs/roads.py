"""Neighbours by road. One-way roads count in both directions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ....requests.districting import DistrictsRequest
from ....requests.travel import TravelOptions
from ...core.arrays import (
    Flags,
    Floats,
    Ints,
    label_rows,
    least_of_each,
    offsets,
    owners,
)
from ...core.run import Run
from ...core.words import count
from ...inputs.polygons import Units
from ...network.graph import Network
from ...network.prepared import PreparedRoads
from ...network.snapping import Snapper, snap_layer
from .borders import Borders
from .hosts import find_hosts

# A sparse matrix would lose a stretch of no length.
_LEAST_LENGTH = 1e-12


def road_neighbours(run: Run, request: DistrictsRequest, units: Units, cells: Borders) -> Borders:
    """Pair the points whose nearest stretches of road meet, as in a network Voronoi diagram."""
    options = request.travel
    roads = _prepare(run, options, units)
    table = replace(units.table, points=units.positions())
    snapped = snap_layer(run, Snapper(roads.network, options, roads.roles), table)
    placed = np.flatnonzero(snapped.placed[units.rows])
    rows = units.rows[placed]
    pairs = placed[_meeting(roads.network, snapped.edge[rows], snapped.position[rows])]
    graph = csr_array((np.ones(len(pairs)), pairs.T), shape=(len(units), len(units)))
    pieces = np.where(
        snapped.placed[units.rows], connected_components(graph, directed=False)[1], -1
    )
    hosts = find_hosts(run, units, pieces, links_scraps=request.link_islands)
    guests = np.flatnonzero(hosts != np.arange(len(units)))
    pairs = np.vstack([pairs, np.column_stack([guests, hosts[guests]])])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    shared = csr_array((cells.lengths, cells.pairs.T), shape=(len(units), len(units)))
    lengths = shared[pairs[:, 0], pairs[:, 1]] if len(pairs) else np.zeros(0)
    return replace(cells, pairs=pairs, lengths=lengths, is_loose=np.zeros(len(pairs), dtype=bool))


def crossed_by_road(run: Run, options: TravelOptions, units: Units, borders: Borders) -> Flags:
    """Mark the borders between polygons that one road, from junction to junction, touches both of.

    A polygon that this leaves with no neighbour keeps its longest border.
    """
    network = _prepare(run, options, units).network
    positions, sizes = network.positions_along(_open_edges(network))
    flat = units.ground.flatten(network.xy_at(positions))
    lines = shapely.linestrings(flat, indices=owners(offsets(sizes)))
    unit, line = shapely.STRtree(lines).query(units.flat, "dwithin", distance=borders.tolerance)
    if not len(unit):
        raise units.far_from(replace(options.roads, feature_ids=[0], points=network.xy[:1]), "road")
    touches = csr_array((np.ones(len(unit)), (unit, line)), shape=(len(units), len(lines)))
    first, second = borders.pairs.T
    is_crossed = np.asarray(touches[first].multiply(touches[second]).sum(axis=1) > 0)
    ends = borders.pairs.ravel()
    longest = least_of_each(ends, -borders.lengths.repeat(2))
    longest = longest[~np.isin(ends[longest], borders.pairs[is_crossed])]
    is_crossed[longest // 2] = True
    run.note(f"No road of '{network.name}' crosses {count(int((~is_crossed).sum()), 'border')}.")
    if len(longest):
        run.warn(
            f"Layer '{units.table.name}': no road leaves {count(len(longest), 'unit')} "
            f"({units.names(ends[longest])}). Each is linked across its longest border."
        )
    return is_crossed


def _prepare(run: Run, options: TravelOptions, units: Units) -> PreparedRoads:
    return PreparedRoads(run, options, [replace(units.table, points=units.positions())])


def _open_edges(network: Network) -> Ints:
    return np.unique(network.undirected(network.open_edges()))


def _meeting(network: Network, edges: Ints, positions: Floats) -> Ints:
    """List the pairs of places on edges that have a stretch of road with an end nearest to each."""
    roads, size = _open_edges(network), len(edges)
    # Each road becomes a chain: its tail, the places along it, its head. Places are numbered first.
    edge = np.concatenate([roads, edges, roads])
    vertex = np.concatenate(
        [size + network.tail[roads], np.arange(size), size + network.head[roads]]
    )
    at = network.measure_at(np.concatenate([network.begin[roads], positions, network.end[roads]]))
    order = np.lexsort((at, edge))
    first = np.flatnonzero(np.diff(edge[order]) == 0)
    ends = np.sort(vertex[order][[first, first + 1]], axis=0)
    lengths = np.diff(at[order])[first].clip(_LEAST_LENGTH)
    shortest = least_of_each(label_rows(*ends), lengths)
    shape = (size + network.node_count,) * 2
    graph = csr_array((lengths[shortest], ends[:, shortest]), shape=shape)
    nearest = dijkstra(
        graph, directed=False, indices=np.arange(size), return_predecessors=True, min_only=True
    )[2]
    pairs = nearest[ends.T].astype(np.int64)
    return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])
