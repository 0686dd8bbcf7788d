"""Joining pieces into the lines that the map shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...core.arrays import Flags, Floats, Ints, sums
from ..inputs.layers import Inputs


@dataclass(frozen=True)
class Stretches:
    """Lines along one road each, with a piece of each that stands for it."""

    piece: Ints
    lengths: Floats
    shapes: list[bytes]


def number_gaps(inputs: Inputs, is_gap: Flags) -> Ints:
    """Number the gaps from 1, longest first, for each piece. Pieces join where no station is."""
    problem, point = inputs.problem, _points(inputs)
    has_station = np.zeros(point.max() + 1, dtype=bool)
    has_station[point[_station_cuts(inputs)]] = True
    pieces = np.flatnonzero(is_gap & (problem.lengths > 0))
    piece, end = np.tile(pieces, 2), point[np.append(pieces, pieces + 1)]
    piece, end = piece[~has_station[end]], len(is_gap) + end[~has_station[end]]
    size = len(is_gap) + len(has_station)
    graph = csr_array((np.ones(len(piece)), (piece, end)), shape=(size, size))
    labels = connected_components(graph, directed=False)[1][: len(is_gap)]
    rank = np.argsort(np.argsort(-sums(labels, problem.lengths * is_gap), kind="stable"))
    return np.where(is_gap & (problem.lengths > 0), rank[labels] + 1, 0)


def stretches_of(inputs: Inputs, kinds: Ints) -> Stretches:
    """Join the pieces of a road that are of one kind. Those of kind 0 are left out."""
    roads, cuts, lengths = inputs.roads, inputs.cuts, inputs.problem.lengths
    kinds = np.where(lengths > 0, kinds, 0)
    edges = np.flatnonzero(np.diff(kinds, prepend=0, append=0))
    runs = [[(first, end)] for first, end in zip(edges, edges[1:]) if kinds[first]]
    # A ring was cut open at any point, where its last run may go on into its first.
    by_first, by_end = ({run[0][side]: run for run in runs} for side in (0, 1))
    is_ring = (roads.tail == roads.head) & (roads.network.degrees()[roads.tail] == 2)
    for first, end in zip(
        *(np.searchsorted(cuts, own[is_ring]) for own in (roads.begins, roads.ends))
    ):
        if kinds[first] and kinds[first] == kinds[end - 1] and by_first[first] is not by_end[end]:
            by_end[end].append(by_first[first].pop())
    runs = [run for run in runs if run]
    lines = [np.vstack([roads.line(cuts[first], cuts[end]) for first, end in run]) for run in runs]
    return Stretches(
        piece=np.array([run[0][0] for run in runs], dtype=np.int64),
        lengths=np.array([sum(cuts[end] - cuts[first] for first, end in run) for run in runs]),
        shapes=[shapely.LineString(line).wkb for line in lines],
    )


def _points(inputs: Inputs) -> Ints:
    """Number each cut's point on the ground: roads that meet share their ends."""
    roads, cuts = inputs.roads, inputs.cuts
    point = np.arange(len(cuts)) + roads.network.node_count
    point[np.searchsorted(cuts, roads.begins)] = roads.tail
    point[np.searchsorted(cuts, roads.ends)] = roads.head
    return point


def _station_cuts(inputs: Inputs) -> Ints:
    """Find the cuts at which every way that passes has an existing station."""
    contacts, problem = inputs.contacts, inputs.problem
    own = np.flatnonzero(problem.is_existing[contacts.site])
    nearest = np.full(len(problem.costs), np.inf)
    np.minimum.at(nearest, contacts.site[own], contacts.gap[own])
    at_junction = np.isin(contacts.place[own], [inputs.roads.begins, inputs.roads.ends])
    own = own[~at_junction | (contacts.gap[own] <= nearest[contacts.site[own]])]
    return np.searchsorted(inputs.cuts, contacts.place[own])
