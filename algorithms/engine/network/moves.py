"""The edge-based graph, in which turns can be banned and can cost time.

A vertex stands for having just travelled a road in one direction, and an arc for a move onto the
next road (Caldwell, 1961; Winter, 2002). More vertices remember what the last road cannot tell:
that an access road was entered from a through road, and how far a restriction has been followed.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints, offsets, owners, spans
from .graph import NO_EDGE, Arcs, Network
from .rules import Restriction, Rules
from .tracing import turn_angles

# The share of the junction delay on a road that has priority, has none, and gives way.
_PRIORITY_SHARES = np.array([0.3, 0.6, 1.0])
# Multiples of the turn delay at these angles: none for a bend, and one for a right angle.
_TURN_DEGREES, _TURN_MULTIPLES = (25, 80, 110, 160), (0.0, 1.0, 1.0, 2.0)
_ACROSS_TRAFFIC = 2.0
_U_TURN = 14.0


@dataclass(frozen=True)
class Moves:
    """Arcs grouped by tail. `before` and `edge` are the edges that each leaves and runs along.

    `multiples` says how many times each takes each `Delay` of the edge before, and `minutes` comes
    on top. `departure` and `arrival` give each stop's two vertices, by node.
    """

    starts: Ints
    heads: Ints
    before: Ints
    edge: Ints
    multiples: FloatGrid
    minutes: Floats
    departure: Ints
    arrival: Ints

    def arcs(self, costs: Floats) -> Arcs:
        return Arcs(self.starts, self.heads, costs, self.edge, self.departure, self.arrival)

    def costs(self, network: Network, scenario: int) -> Floats:
        """Each arc's cost: the turn, and then the whole of the next edge."""
        delays = self.delays(network, scenario).sum(axis=1)
        return np.asarray(network.edge_costs(self.edge, scenario) + self.minutes + delays)

    def delays(self, network: Network, scenario: int) -> FloatGrid:
        """The minutes that each arc loses to each `Delay`."""
        if network.rules is None:
            return self.multiples
        origin = network.origin[network.undirected(self.before)]
        return np.asarray(self.multiples * network.rules.delays[origin, scenario])


def search_graph(network: Network, scenario: int, stops: Ints) -> Arcs:
    """The graph on which to search between the nodes in `stops`: edge-based only if need be."""
    rules = network.rules
    if rules is None or not depends_on_turns(network, scenario):
        return network.arcs(scenario)
    moves = list_moves(network, rules.in_force(scenario), stops)
    return moves.arcs(moves.costs(network, scenario))


def depends_on_turns(network: Network, scenario: int) -> bool:
    """Whether the way on from a node can depend on the way there."""
    rules = network.rules
    return rules is not None and bool(
        network.for_access.any() or rules.delays[:, scenario].any() or rules.in_force(scenario)
    )


def list_moves(network: Network, restrictions: list[Restriction], stops: Ints) -> Moves:
    """Every legal move, and the moves that leave and reach the nodes in `stops`."""
    states = _States.of(network)
    tails, heads = _follow_on(network, states)
    minutes = np.zeros(len(tails))
    if restrictions:
        states, tails, heads, minutes = _restrict(network, restrictions, states, tails, heads)
    before, edge = states.edge[tails], states.edge[heads]
    junction, turning = _delay_multiples(network, states, before, edge)

    stops = np.unique(stops[stops >= 0])
    size = len(states.edge)
    departure, arrival = np.full((2, network.node_count), -1)
    departure[stops] = size + np.arange(len(stops))
    arrival[stops] = departure[stops] + len(stops)
    start, end = network.start_of(states.edge), network.start_of(~states.edge)
    first = np.flatnonzero((departure[start] >= 0) & states.is_first)
    last = np.flatnonzero((arrival[end] >= 0) & ~(states.is_inward & states.on_through_road[end]))
    tails = np.concatenate([tails, departure[start[first]], last, departure[stops]])
    heads = np.concatenate([heads, first, arrival[end[last]], arrival[stops]])
    starting = np.repeat([0.0, 1.0], [len(edge), len(first)])
    before, edge = (np.append(each, states.edge[first]) for each in (before, edge))
    order = np.argsort(tails * (size + 2 * len(stops)) + heads, kind="stable")

    def in_order(values: np.ndarray, rest: float) -> np.ndarray:
        return np.append(values, np.full(len(order) - len(values), rest, values.dtype))[order]

    return Moves(
        starts=offsets(np.bincount(tails, minlength=size + 2 * len(stops))),
        heads=heads[order],
        before=in_order(before, 0),
        edge=in_order(edge, NO_EDGE),
        multiples=np.column_stack([in_order(each, 0) for each in (junction, turning, starting)]),
        minutes=in_order(minutes, 0),
        departure=departure,
        arrival=arrival,
    )


@dataclass(frozen=True)
class _States:
    """The vertices that stand for edges.

    An access road has two: one for leaving a place, and one that `is_inward`, from which no
    through road can be reached. `is_first` ones can begin a trip at a node. `on_through_road` is
    by node. The first vertices are the open edges, in their order and none of them inward.
    """

    edge: Ints
    is_through: Flags
    is_inward: Flags
    is_first: Flags
    on_through_road: Flags

    @classmethod
    def of(cls, network: Network) -> _States:
        edges = network.open_edges()
        is_through = ~network.for_access[network.undirected(edges), (edges < 0).astype(np.int64)]
        start, end = network.start_of(edges), network.start_of(~edges)
        on_through_road = np.zeros(network.node_count, dtype=bool)
        on_through_road[start[is_through]] = on_through_road[end[is_through]] = True
        both = np.append(np.arange(len(edges)), np.flatnonzero(~is_through))
        is_inward = np.arange(len(both)) >= len(edges)
        is_first = is_through[both] | (is_inward == on_through_road[start[both]])
        return cls(edges[both], is_through[both], is_inward, is_first, on_through_road)

    def with_copies(self, copied: Ints) -> _States:
        """With more vertices like these, from which no trip begins."""
        return replace(
            self,
            edge=np.append(self.edge, self.edge[copied]),
            is_through=np.append(self.is_through, self.is_through[copied]),
            is_inward=np.append(self.is_inward, self.is_inward[copied]),
            is_first=np.append(self.is_first, np.zeros(len(copied), dtype=bool)),
        )


def _follow_on(network: Network, states: _States) -> tuple[Ints, Ints]:
    """The pairs of vertices that can follow each other, grouped by the first."""
    start, end = network.start_of(states.edge), network.start_of(~states.edge)
    leaving = offsets(np.bincount(start, minlength=network.node_count))
    sizes = np.diff(leaving)[end]
    tails = owners(offsets(sizes))
    heads = np.argsort(start, kind="stable")[spans(leaving[end], sizes)]
    is_inward = states.is_inward[tails]
    keep = np.where(
        states.on_through_road[end][tails],
        ~is_inward & states.is_first[heads],
        is_inward == states.is_inward[heads],
    )
    tails, heads = tails[keep], heads[keep]

    # Turning round is for junctions and dead ends. Elsewhere it would matter where a line is split.
    is_u_turn = states.edge[heads] == ~states.edge[tails]
    is_way_on = ~is_u_turn & (states.is_through[heads] | ~states.is_through[tails])
    is_dead_end = np.bincount(tails[is_way_on], minlength=len(end)) == 0
    keep = ~is_u_turn | (is_dead_end | (network.degrees()[end] > 2))[tails]
    return tails[keep], heads[keep]


def _delay_multiples(
    network: Network, states: _States, before: Ints, edge: Ints
) -> tuple[Floats, Floats]:
    """How many times the junction delay and the turn delay each move takes."""
    rules = network.rules
    junction, turning = np.zeros((2, len(edge)))
    if rules is None or not rules.delays.any():
        return junction, turning
    at = np.flatnonzero((network.degrees() > 2)[network.start_of(edge)])
    arriving, leaving = (network.origin_of(each[at]) for each in (before, edge))
    to_left = np.degrees(turn_angles(rules.headings, arriving, leaving))
    is_across = (to_left > 0) != rules.keeps_left[network.undirected(arriving)]
    turning[at] = np.interp(np.abs(to_left), _TURN_DEGREES, _TURN_MULTIPLES)
    turning[at[is_across]] *= _ACROSS_TRAFFIC
    turning[edge == ~before] = _U_TURN
    shares = _junction_shares(network, rules)
    junction[at] = shares[network.undirected(before[at]), (before[at] >= 0).astype(np.int64)]
    return junction, turning


def _junction_shares(network: Network, rules: Rules) -> np.ndarray:
    """The share of the junction delay on arriving at each edge's tail and head.

    A driveway makes no junction for the street that it joins.
    """
    nodes = np.column_stack([network.tail, network.head])
    group = np.repeat(rules.group[network.origin, None], 2, axis=1)
    counts = ~network.for_access.all(axis=1)
    best, worst = np.full(network.node_count, group.max()), np.zeros(network.node_count, np.int64)
    np.minimum.at(best, nodes, group)
    np.maximum.at(worst, nodes[counts], group[counts])
    standing = np.where(group > best[nodes], 2, np.where(group < worst[nodes], 0, 1))
    is_junction = np.bincount(nodes[counts].ravel(), minlength=network.node_count) > 2
    return np.asarray(_PRIORITY_SHARES[standing] * (is_junction[nodes] | (standing == 2)))


@dataclass(eq=False)
class _Prefix:
    """A node of the trie of restrictions: the beginning of one or more of them."""

    onward: dict[int, _Prefix] = field(default_factory=dict)
    # The only edges that may follow, or None for any.
    allowed: set[int] | None = None
    minutes: float = 0.0


def _trie(network: Network, restrictions: list[Restriction]) -> _Prefix:
    root, pieces = _Prefix(), np.searchsorted(network.origin, np.arange(network.origin[-1] + 2))
    for restriction in restrictions:
        roads = [
            range(pieces[edge], pieces[edge + 1])
            if edge >= 0
            else [~piece for piece in reversed(range(pieces[~edge], pieces[~edge + 1]))]
            for edge in restriction.edges
        ]
        # Of a first road that is cut only the last piece counts, and of a last road the first.
        run = [roads[0][-1], *(piece for road in roads[1:-1] for piece in road)]
        run += [road[0] for road in roads[1:][-1:]]
        prefix = root.onward.setdefault(run[0], _Prefix())
        if restriction.only and len(run) == 1:
            prefix.allowed = prefix.allowed or set()
        for edge in run[1:]:
            if restriction.only:
                prefix.allowed = {edge, *(prefix.allowed or ())}
            prefix = prefix.onward.setdefault(edge, _Prefix())
        if not restriction.only:
            prefix.minutes = max(prefix.minutes, restriction.minutes)
    return root


def _restrict(
    network: Network, restrictions: list[Restriction], states: _States, tails: Ints, heads: Ints
) -> tuple[_States, Ints, Ints, Floats]:
    """Drop the banned moves, and copy the vertices that lie part of the way along a restriction.

    This is the subset construction: a copy stands for a vertex and the prefixes that end in it.
    """
    root = _trie(network, restrictions)
    starts = np.searchsorted(tails, np.arange(len(states.edge) + 1))
    opening = np.flatnonzero(np.isin(states.edge, list(root.onward)))
    waiting: list[tuple[int, int, tuple[_Prefix, ...]]] = [(v, v, ()) for v in opening.tolist()]
    copies: dict[tuple[int, tuple[_Prefix, ...]], int] = {}
    added = []
    while waiting:
        vertex, original, prefixes = waiting.pop()
        if states.edge[original] in root.onward:
            prefixes = (*prefixes, root.onward[states.edge[original]])
        for head in heads[starts[original] : starts[original + 1]].tolist():
            edge = int(states.edge[head])
            longer = [each.onward[edge] for each in prefixes if edge in each.onward]
            minutes = sum(each.minutes for each in longer)
            if minutes == np.inf or any(
                each.allowed is not None and edge not in each.allowed for each in prefixes
            ):
                continue
            key = (head, tuple(each for each in longer if each.onward))
            if key[1] and key not in copies:
                copies[key] = len(states.edge) + len(copies)
                waiting.append((copies[key], *key))
            added.append((vertex, copies.get(key, head), minutes))
    kept = ~np.isin(tails, opening)
    new_tails, new_heads, new_minutes = np.array(added).reshape(-1, 3).T
    return (
        states.with_copies(np.array([original for original, _ in copies], dtype=np.int64)),
        np.append(tails[kept], new_tails.astype(np.int64)),
        np.append(heads[kept], new_heads.astype(np.int64)),
        np.append(np.zeros(kept.sum()), new_minutes),
    )
