"""Where each trip passes the sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....memory import require_memory
from ...core.arrays import FloatGrid, Floats, Ints, least_of_each, offsets, owners, spans
from ...core.words import count
from ...network.graph import Network
from ...network.segments import Segments
from ..problem import Visits
from .loops import Loops

_BYTES_A_VISIT = 150
# Two points of a loop that are this near on the ground are the same point.
_SAME_POINT = 1e-7
# Added to the gap of a site beside a road, so that the road that it is on wins a tie.
_LEAST_GAP = 1e-12


class _Contacts(NamedTuple):
    """Where sites touch edges: each site's position on an edge, and the gap between the two."""

    site: Ints
    edge: Ints
    position: Floats
    gap: Floats


def find_visits(loops: Loops, positions: Floats, xy: FloatGrid, access: float) -> Visits:
    """Find where loops pass sites: at their network positions, and anywhere within `access`.

    `positions` is NaN for a site that is not on the network. `access` is in the ground's unit.
    """
    network = loops.network
    driven = network.undirected(loops.edges)
    contacts = _find_contacts(network, np.unique(driven), positions, xy=xy, access=access)

    # A pass is one contact on one step of a loop, and a step is a position in `loops.edges`.
    edge_starts = offsets(np.bincount(contacts.edge, minlength=len(network.tail)))
    passes_per_step = np.diff(edge_starts)[driven]
    require_memory(
        float(passes_per_step.sum()) * _BYTES_A_VISIT,
        f"Following {count(loops.trip_count, 'trip')} past every candidate",
        "Keep only the largest trips, or give a layer of fewer candidates.",
    )
    contact = np.argsort(contacts.edge, kind="stable")[spans(edge_starts[driven], passes_per_step)]
    step = owners(offsets(passes_per_step))
    leg = owners(loops.starts)[step]
    site = contacts.site[contact]
    fraction = _fractions_along(network, contacts)[contact]
    fraction = np.where(loops.edges[step] < 0, 1 - fraction, fraction)

    def from_origin(step_lengths: Floats) -> Floats:
        running = np.append(0, np.cumsum(step_lengths))
        first_step = loops.starts[leg - leg % 2]
        return running[step] - running[first_step] + fraction * step_lengths[step]

    # Going by a site touches several edges in a row, but is one visit, at the nearest point.
    on_ground = from_origin(network.length[driven])
    order = np.argsort(leg * len(positions) + site, kind="stable")
    begins_visit = (np.diff(leg[order], prepend=-1) != 0) | (np.diff(site[order], prepend=-1) != 0)
    begins_visit |= np.diff(on_ground[order], prepend=0) > 2 * access + _SAME_POINT
    if access:
        kept = order[least_of_each(np.cumsum(begins_visit), contacts.gap[contact][order])]
    else:
        kept = order[begins_visit]

    kept = kept[np.lexsort((fraction[kept], step[kept]))]
    starts = offsets(np.bincount(leg[kept] // 2, minlength=loops.trip_count))
    return Visits(starts, site[kept], from_origin(loops.edge_distances())[kept], loops.lengths())


def _find_contacts(
    network: Network, used_edges: Ints, positions: Floats, *, xy: FloatGrid, access: float
) -> _Contacts:
    """List the sites within edges, then those on junctions, then those within `access`."""
    sites = np.flatnonzero(~np.isnan(positions))
    position = positions[sites]
    by_begin = np.argsort(network.begin)
    edge = by_begin[np.searchsorted(network.begin[by_begin], position, side="right") - 1]
    at_tail, at_head = position <= network.begin[edge], position >= network.end[edge]
    inside = ~at_tail & ~at_head
    nodes = np.where(at_tail, network.tail[edge], network.head[edge])
    parts = [
        _Contacts(sites[inside], edge[inside], position[inside], np.zeros(inside.sum())),
        *_junction_contacts(network, used_edges, sites[~inside], nodes[~inside]),
    ]
    if access and len(used_edges):
        rows, near = Segments(network, used_edges).within(xy[sites], access)
        nearest = least_of_each(rows * len(network.tail) + near.edge, near.distance)
        gaps = near.distance[nearest] + _LEAST_GAP
        parts.append(
            _Contacts(sites[rows[nearest]], near.edge[nearest], near.position[nearest], gaps)
        )
    return _Contacts(*map(np.concatenate, zip(*parts)))


def _junction_contacts(
    network: Network, used_edges: Ints, sites: Ints, nodes: Ints
) -> list[_Contacts]:
    """Put each site that is on a node at the end of every used edge that meets there."""
    node_starts = offsets(np.bincount(nodes, minlength=network.node_count))
    sites_by_node = sites[np.argsort(nodes, kind="stable")]
    parts = []
    for end_nodes, end_positions in ((network.tail, network.begin), (network.head, network.end)):
        ends = end_nodes[used_edges]
        sites_per_edge = np.diff(node_starts)[ends]
        edge = np.repeat(used_edges, sites_per_edge)
        site = sites_by_node[spans(node_starts[ends], sites_per_edge)]
        parts.append(_Contacts(site, edge, end_positions[edge], np.zeros(len(edge))))
    return parts


def _fractions_along(network: Network, contacts: _Contacts) -> Floats:
    """Say how far along its edge each contact is, from 0 to 1. An edge may have no length."""
    begin, end = network.begin[contacts.edge], network.end[contacts.edge]
    low, high = network.measure_at(begin), network.measure_at(end)
    along = network.measure_at(contacts.position) - low
    at_end = (contacts.position >= end).astype(float)
    return np.divide(along, high - low, out=at_end, where=high > low)
