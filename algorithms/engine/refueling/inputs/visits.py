"""Where each trip passes the sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....memory import require_memory
from ...core.arrays import FloatGrid, Floats, Ints, least_of_each, offsets, spans
from ...core.words import count
from ...network.graph import Network
from ...network.segments import Segments
from ..problem import Visits
from .loops import DISTANCE, Loops
from .visit_kernels import Roadside, follow_legs

_BYTES_A_TOUCH = 14
_STEPS_A_BLOCK = 5_000_000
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


def find_visits(
    loops: Loops, lengths: Floats, positions: Floats, xy: FloatGrid, access: float
) -> Visits:
    """Find where loops pass sites: at their network positions, and anywhere within `access`.

    `positions` is NaN for a site that is not on the network. `access` is in the ground's unit.
    """
    network, edge_count = loops.network, len(loops.network.tail)
    uses = np.zeros(2 * edge_count, dtype=np.int64)
    for first in range(0, len(loops.edges), _STEPS_A_BLOCK):
        edges = loops.edges[first : first + _STEPS_A_BLOCK]
        uses += np.bincount(np.where(edges < 0, edge_count + ~edges, edges), minlength=len(uses))
    used = np.flatnonzero(uses.reshape(2, -1).any(axis=0))
    contacts = _find_contacts(network, used, positions, xy=xy, access=access)
    if not len(contacts.site):
        return no_visits(lengths)

    fraction = _fractions_along(network, contacts)
    fraction, way = (
        np.append(fraction, 1 - fraction),
        np.append(contacts.edge, edge_count + contacts.edge),
    )
    order = np.lexsort((fraction, way))
    roadside = Roadside(
        starts=offsets(np.bincount(way, minlength=len(uses))),
        site=np.tile(contacts.site, 2)[order].astype(np.int32),
        fraction=fraction[order],
        gap=np.tile(contacts.gap, 2)[order],
        distance=np.append(network.forward[:, DISTANCE], network.backward[:, DISTANCE]),
        length=np.tile(network.length, 2),
    )
    touches = int(uses @ np.diff(roadside.starts))
    require_memory(
        touches * _BYTES_A_TOUCH,
        f"Following {count(loops.trip_count, 'trip')} past every candidate",
        "Keep only the largest trips, or give a layer of fewer candidates.",
    )
    # There are fewer visits than touches, and the room that is not used costs nothing.
    site, at = np.empty(touches, dtype=np.int32), np.empty(touches)
    starts = follow_legs(loops.starts, loops.edges, roadside, 2 * access + _SAME_POINT, site, at)
    return Visits(starts, site[: starts[-1]], at[: starts[-1]], lengths)


def no_visits(lengths: Floats) -> Visits:
    """Make the visits of trips of these lengths that pass no site."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    return Visits(starts, np.zeros(0, dtype=np.int32), np.zeros(0), lengths)


def _find_contacts(
    network: Network, used_edges: Ints, positions: Floats, *, xy: FloatGrid, access: float
) -> _Contacts:
    """List the sites within edges, then those on junctions, then those within `access`."""
    sites = np.flatnonzero(~np.isnan(positions))
    position = positions[sites]
    edge = network.edges_at(position)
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
