"""Placing the user's points on the network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import AllocusError
from ...requests.travel import TravelOptions
from ...tables import Table
from ..core.arrays import Flags, FloatGrid, Floats, Ints
from ..core.machine import on_all_cores
from ..core.run import Run
from ..core.words import count, number
from .graph import Network
from .roles import RoadRoles, Role
from .segments import Segments, Spots

# A place beside such a road of the main network is on another, if that is at most so much further.
_DETOUR_METRES = {Role.ORDINARY: 0.0, Role.ALOOF: 150.0, Role.BURIED: np.inf}
# For so few points, indexing only the roads near them is quicker than indexing all.
_FEW_POINTS = 200
_POINTS_A_BLOCK = 10_000
# A point this near a road was put on it, whatever the road is.
_ON_ROAD_METRES = 1.0


@dataclass(frozen=True)
class Snapped:
    """Where one layer's points meet the roads.

    `distance` is in metres, and NaN for a point with no geometry. `placed` points are within reach
    of an open road, and `shut_in` ones of a closed one. `moved` ones passed over a nearer fragment
    or one-way trap, and `kept_off` ones over a tunnel, a bridge, a motorway or a path.
    """

    edge: Ints
    position: Floats
    distance: Floats
    placed: Flags
    moved: Flags
    shut_in: Flags
    kept_off: Flags


class Snapper:
    """Finds positions on one network, preferring its main part. `roles` spares working them out."""

    def __init__(
        self, network: Network, options: TravelOptions, roles: RoadRoles | None = None
    ) -> None:
        self.network, self.options = network, options
        self._reach = options.max_snap or np.inf
        self._roles = roles or RoadRoles.of(network, to_main=options.snap_to_main)
        self._indexes: dict[Role, Segments] = {}

    def snap(self, xy: FloatGrid) -> Snapped:
        """The position of each point."""
        if len(xy) <= _POINTS_A_BLOCK:
            return self._snap_block(xy)
        for role in filter(self._roles.has, (*_DETOUR_METRES, Role.STRAY)):
            self._index(role, xy)
        blocks = np.array_split(xy, -(-len(xy) // _POINTS_A_BLOCK))
        parts = [vars(each).values() for each in on_all_cores(self._snap_block, blocks)]
        return Snapped(*map(np.concatenate, zip(*parts)))

    def _snap_block(self, xy: FloatGrid) -> Snapped:
        known = np.isfinite(xy.sum(axis=1))
        xy = np.where(known[:, None], xy, self.network.xy[0])
        scale = self.network.ground.small_units
        main, kept_off = self._on_main(xy)
        rest = self._nearer(Role.STRAY, xy, main) if self._roles.has(Role.STRAY) else main
        nearer = rest.distance * scale < main.distance * scale * (1 - 1e-9) - 1e-6
        use_rest = nearer & (main.distance * scale > self._reach)
        chosen = Spots(
            np.where(use_rest, rest.edge, main.edge),
            np.where(use_rest, rest.position, main.position),
            np.where(known, np.where(use_rest, rest.distance, main.distance) * scale, np.nan),
        )
        in_reach = chosen.distance <= self._reach
        shut_in = in_reach & self._is_closed(chosen)
        placed = in_reach & ~shut_in
        moved = placed & nearer & ~use_rest
        return Snapped(
            chosen.edge,
            chosen.position,
            chosen.distance,
            placed,
            moved,
            shut_in,
            kept_off & placed & ~use_rest,
        )

    def _on_main(self, xy: FloatGrid) -> tuple[Spots, Flags]:
        """The nearest spot that a place can open onto, and whether a nearer one was passed over."""
        scale = self.network.ground.small_units
        first, *others = filter(self._roles.has, _DETOUR_METRES)
        best, kept_off = self._nearest(first, xy), np.zeros(len(xy), dtype=bool)
        for role in others:
            other, detour = self._nearer(role, xy, best), _DETOUR_METRES[role]
            own, theirs = best.distance * scale, other.distance * scale
            is_nearer = theirs < own - 1e-6
            is_taken = is_nearer & (
                (theirs <= _ON_ROAD_METRES) | (own > np.minimum(theirs + detour, self._reach))
            )
            kept_off = (kept_off | is_nearer) & ~is_taken
            best = best.replaced(np.flatnonzero(is_taken), other.take(np.flatnonzero(is_taken)))
        return best, kept_off

    def _nearest(self, role: Role, xy: FloatGrid) -> Spots:
        return self._index(role, xy).nearest(xy)

    def _nearer(self, role: Role, xy: FloatGrid, others: Spots) -> Spots:
        """The nearest spots on roads of a role, or the `others` where those are surely nearer."""
        index = self._index(role, xy)
        asking = np.flatnonzero(index.may_be_nearer(xy, others))
        return others.replaced(asking, index.nearest(xy[asking])) if len(asking) else others

    def _index(self, role: Role, xy: FloatGrid) -> Segments:
        network = self.network
        if role not in self._indexes:
            if len(xy) <= _FEW_POINTS:
                return Segments(network, self._roles.edges_near(role, network.ground.flatten(xy)))
            self._indexes[role] = Segments(network, np.flatnonzero(self._roles.role == role))
        return self._indexes[role]

    def _is_closed(self, spots: Spots) -> Flags:
        """Whether each spot is on a closed edge, and not where that meets an open one."""
        network, edge = self.network, spots.edge
        if not network.closed[edge].any():
            return network.closed[edge]
        is_open = network.take(np.flatnonzero(~network.closed)).degrees() > 0
        at_open_tail = (spots.position <= network.begin[edge]) & is_open[network.tail[edge]]
        at_open_head = (spots.position >= network.end[edge]) & is_open[network.head[edge]]
        return np.asarray(network.closed[edge] & ~at_open_tail & ~at_open_head)


@dataclass(frozen=True)
class Stops:
    """A node for each point of a layer, or -1 and the reason why not."""

    nodes: Ints
    reasons: dict[int, str]


def place_points(
    run: Run, network: Network, options: TravelOptions, table: Table
) -> tuple[Network, Stops]:
    """Cut the roads at a layer's points."""
    snapped = snap_layer(run, Snapper(network, options), table)
    cut, placed = network.cut(snapped.edge[snapped.placed], snapped.position[snapped.placed])
    nodes = np.full(len(table), -1)
    nodes[snapped.placed] = placed
    return cut, Stops(nodes, reasons_unplaced(network, options, snapped))


def snap_layer(run: Run, snapper: Snapper, table: Table) -> Snapped:
    """Find one layer's positions, leaving the roads whole, and tell the log."""
    snapped = snapper.snap(table.positions)
    if not snapped.placed.any():
        raise _out_of_reach(snapper, table, snapped)
    _describe(run, snapper.network, table, snapped)
    return snapped


def reasons_unplaced(network: Network, options: TravelOptions, snapped: Snapped) -> dict[int, str]:
    """The reason for each point that is not on the network, by row."""
    rows = np.flatnonzero(~snapped.placed).tolist()
    return {row: why_unplaced(network, options, snapped, row) for row in rows}


def why_unplaced(network: Network, options: TravelOptions, snapped: Snapped, row: int) -> str:
    """The reason given for a point that is not on the network."""
    distance = snapped.distance[row]
    if options.closures is not None and snapped.shut_in[row]:
        return f"on a road that is closed by '{options.closures.name}'"
    if np.isnan(distance):
        return "no geometry"
    unit = network.ground.small_unit
    return (
        f"too far from the network: {number(distance)} {unit}, beyond the largest snapping "
        f"distance of {number(options.max_snap)} {unit}"
    )


def _describe(run: Run, network: Network, table: Table, snapped: Snapped) -> None:
    furthest = number(snapped.distance[snapped.placed].max().round(2))
    run.note(
        f"Layer '{table.name}': {count(int(snapped.placed.sum()), 'point')} snapped to the "
        f"network, the furthest by {furthest} {network.ground.small_unit}."
    )
    kept_off = np.flatnonzero(snapped.kept_off)
    if len(kept_off):
        run.note(
            f"Layer '{table.name}': {count(len(kept_off), 'point')} nearest to a tunnel, a bridge, "
            f"a motorway or a path snapped to another road instead ({table.features(kept_off)})."
        )
    moved = np.flatnonzero(snapped.moved)
    if len(moved):
        run.note(
            f"Layer '{table.name}': {count(len(moved), 'point')} nearest to a stray fragment or a "
            f"one-way dead end snapped to the main network instead ({table.features(moved)})."
        )


def _out_of_reach(snapper: Snapper, table: Table, snapped: Snapped) -> AllocusError:
    network, options = snapper.network, snapper.options
    ground = network.ground
    if np.isnan(snapped.distance).all():
        return AllocusError(f"Layer '{table.name}' has no geometry to place on the network.")
    if options.closures is not None and snapped.shut_in.any():
        return AllocusError(
            f"Layer '{table.name}' has no point on an open road: '{options.closures.name}' closes "
            f"the road of {table.feature(int(np.argmax(snapped.shut_in)))}. Move the points, or "
            "close less."
        )
    nearest = float(np.nanmin(snapped.distance))
    advice = "Check that its CRS is the right one, or raise the largest snapping distance."
    if snapper.snap(table.positions[:, ::-1]).placed.any():
        advice = "Its latitude and longitude look swapped: use Swap X and Y coordinates."
    return AllocusError(
        f"Layer '{table.name}' lies {number(nearest / ground.small_units)} {ground.unit} from "
        f"the roads in '{network.name}' at its nearest point "
        f"({table.feature(int(np.nanargmin(snapped.distance)))}), and points snap only within "
        f"{number(options.max_snap)} {ground.small_unit} (MAX_SNAP). {advice}"
    )
