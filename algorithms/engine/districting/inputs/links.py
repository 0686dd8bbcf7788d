"""The graph that districts must be connected in: borders, less barriers, plus bridges."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ....requests.districting import DistrictsRequest
from ....tables import Table
from ...core.arrays import Flags, Floats, Ints, label_rows, least_of_each
from ...core.run import Run
from ...core.words import count, number
from ...inputs.polygons import Units, lines_between, read_shapes, repaired
from ...network.lines import read_lines
from .borders import Borders

# How many points beside a barrier each of them tries, to find another on its own bank.
_BANK_NEIGHBOURS = 128


class LinkKind(Enum):
    """Why two units are neighbours. The values are those of the links output."""

    BORDER = "border"
    GIVEN = "given"
    ISLAND = "island"
    BANK = "bank"
    ROAD = "road"
    TOGETHER = "together"


@dataclass(frozen=True)
class Links:
    """Each pair of neighbours once, with its `LinkKind`'s value. Only a border has a length."""

    pairs: Ints
    lengths: Floats
    kinds: np.ndarray


def link_units(
    run: Run, request: DistrictsRequest, units: Units, borders: Borders, ties: Ints
) -> Links:
    """Link the units that share an open border or a connector, and islands to the nearest land.

    `ties` are the pairs that must stay together.
    """
    if units.spots is None or request.travel.network is None:
        _describe(run, units, borders)
    given = islands = banks = np.zeros((0, 2), dtype=np.int64)
    if request.connectors is not None:
        given = _read_connectors(run, units, request.connectors)
    if request.link_islands:
        # Islands are found before the barriers cut, or every barrier would be bridged again.
        islands = _island_links(units, borders, np.vstack([borders.pairs, given]))
    if len(islands):
        longest = shapely.distance(*units.flat[islands.T]).max()
        run.warn(
            f"Layer '{units.table.name}' is in {len(islands) + 1:,} separate pieces. Each was "
            f"linked to the nearest land, over at most {number(longest)} {units.ground.unit} "
            f"({units.names(np.unique(islands))}). The links output shows where."
        )
    kind, borders = _by_road(run, request, units, borders)
    is_open = np.ones(len(borders.pairs), dtype=bool)
    if request.barriers is not None:
        barriers = read_shapes(request.barriers)
        is_open = ~_blocked(units, borders, barriers)
        if units.spots is not None and kind is LinkKind.BORDER and not is_open.all():
            banks = _bank_links(units, borders, barriers, is_open)
        tell = run.warn if is_open.all() else run.note
        tell(f"Layer '{request.barriers.name}' closes {count(int((~is_open).sum()), 'border')}.")
    groups = {
        kind: borders.pairs[is_open],
        LinkKind.GIVEN: given,
        LinkKind.ISLAND: islands,
        LinkKind.BANK: banks,
        LinkKind.TOGETHER: ties,
    }
    pairs = np.sort(np.vstack(list(groups.values())), axis=1)
    kinds = np.repeat([kind.value for kind in groups], [len(group) for group in groups.values()])
    lengths = np.append(borders.lengths[is_open], np.zeros(len(pairs) - is_open.sum()))
    distinct = np.unique(label_rows(*pairs.T), return_index=True)[1]
    return Links(pairs[distinct], lengths[distinct], kinds[distinct])


def _by_road(
    run: Run, request: DistrictsRequest, units: Units, borders: Borders
) -> tuple[LinkKind, Borders]:
    """Given a network, pair points along it, or keep the borders of polygons that it crosses."""
    if request.travel.network is None:
        return LinkKind.BORDER, borders
    from .roads import crossed_by_road, road_neighbours  # slow to import

    if units.spots is not None:
        return LinkKind.ROAD, road_neighbours(run, request, units, borders)
    kept = crossed_by_road(run, request.travel, units, borders)
    return LinkKind.BORDER, replace(
        borders,
        pairs=borders.pairs[kept],
        lengths=borders.lengths[kept],
        is_loose=borders.is_loose[kept],
    )


def _describe(run: Run, units: Units, borders: Borders) -> None:
    text = f"{count(len(units), 'unit')} share {count(len(borders.pairs), 'border')}."
    if units.spots is not None:
        text += " They are points, so the borders are those of the land nearest to each."
    elif borders.is_loose.any():
        tolerance = number(borders.tolerance * units.ground.small_units)
        text += (
            f" {borders.is_loose.sum():,} of them do not match vertex for vertex, and were found "
            f"within {tolerance} {units.ground.small_unit}."
        )
    run.note(text)


def _read_connectors(run: Run, units: Units, table: Table) -> Ints:
    """Find the units at the ends of each line. An end may stop short by the line's own span."""
    lines = read_lines(run, table)
    ends = units.flatten(shapely.points(lines.xy[np.append(lines.first, lines.last)]))
    (found, nearest), gaps = shapely.STRtree(units.flat).query_nearest(
        ends, return_distance=True, all_matches=False
    )
    spans = np.tile(shapely.distance(*ends.reshape(2, -1)), 2)
    at = np.full(len(ends), -1)
    at[found] = np.where(gaps <= spans[found], nearest, -1)
    pairs = at.reshape(2, -1).T
    useless = (pairs[:, 0] == pairs[:, 1]) | (pairs < 0).any(axis=1)
    if useless.any():
        rows = np.unique(lines.row[useless])
        run.warn(
            f"Layer '{table.name}': left out {count(len(rows), 'line')} whose ends are not in two "
            f"different units ({table.features(rows)})."
        )
    return pairs[~useless]


def _island_links(units: Units, borders: Borders, pairs: Ints) -> Ints:
    """Find the shortest links that join all pieces, by Boruvka's minimum spanning tree method."""
    graph = csr_array((np.ones(len(pairs)), pairs.T), shape=(len(units), len(units)))
    size, pieces = connected_components(graph, directed=False)
    joined = DisjointSet(range(size))
    links = []
    # Only units on a shore can be nearest to another piece, unless their piece has no shore.
    shore = np.flatnonzero(borders.on_shore | ~np.isin(pieces, pieces[borders.on_shore]))
    while joined.n_subsets > 1:
        roots = np.array([joined[piece] for piece in range(size)])
        group = np.unique(roots, return_inverse=True)[1][pieces[shore]]
        nearest, gaps = _nearest_of_another(units.flat[shore], group)
        best = least_of_each(group, gaps)
        for slot in best[np.argsort(gaps[best], kind="stable")]:
            link = shore[slot], shore[nearest[slot]]
            if joined.merge(*pieces[list(link)].tolist()):
                links.append(link)
    return np.array(links, dtype=np.int64).reshape(-1, 2)


def _bank_links(units: Units, borders: Borders, barriers: np.ndarray, is_open: Flags) -> Ints:
    """Rejoin the points of one bank whose cells are kept apart by those of the other bank."""
    joined = DisjointSet(range(len(units)))
    for pair in borders.pairs[is_open].tolist():
        joined.merge(*pair)
    bank = np.unique(borders.pairs[~is_open])
    xy = shapely.get_coordinates(units.measured_shapes()[bank])
    gaps, nearest = KDTree(xy).query(xy, min(_BANK_NEIGHBOURS, len(bank)))
    pairs = np.column_stack([bank.repeat(gaps.shape[1]), bank[nearest.ravel()]])
    pairs = pairs[np.argsort(gaps.ravel(), kind="stable")]
    pairs = pairs[[not joined.connected(*pair) for pair in pairs.tolist()]]
    pairs = pairs[~_blocked(units, replace(borders, pairs=pairs), barriers)]
    return pairs[[joined.merge(*pair) for pair in pairs.tolist()]]


def _nearest_of_another(shapes: np.ndarray, group: Ints) -> tuple[Ints, Floats]:
    """Find each shape's nearest in another group, and the distance to it.

    Any two groups differ in some bit of their numbers, so a search for each bit finds all.
    """
    nearest = np.zeros(len(shapes), dtype=np.int64)
    gaps = np.full(len(shapes), np.inf)
    for bit in range(int(group.max()).bit_length()):
        sides = [np.flatnonzero(group >> bit & 1 == side) for side in (0, 1)]
        for asking, others in (sides, sides[::-1]):
            (asked, found), distances = shapely.STRtree(shapes[others]).query_nearest(
                shapes[asking], return_distance=True, all_matches=False
            )
            closer = distances < gaps[asking[asked]]
            nearest[asking[asked[closer]]] = others[found[closer]]
            gaps[asking[asked[closer]]] = distances[closer]
    return nearest, gaps


def _blocked(units: Units, borders: Borders, barriers: np.ndarray) -> Flags:
    """Mark the borders between units on opposite sides of a line, or of an area of water."""
    parts = shapely.get_parts(units.flatten(barriers))
    dimensions = shapely.get_dimensions(parts)
    water = shapely.union_all(repaired(parts[dimensions == 2]))
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts[dimensions == 1])))
    if units.spots is None:
        is_blocked, ways = _parted_polygons(units, borders, water)
    else:
        is_blocked, ways = _parted_points(units, borders, water)
    way, line = shapely.STRtree(lines).query(ways, "intersects")
    crossings = shapely.get_num_geometries(shapely.intersection(ways[way], lines[line]))
    # A way that crosses a meander twice ends on the side where it began.
    is_blocked[way[crossings % 2 == 1]] = True
    return is_blocked


def _parted_points(units: Units, borders: Borders, water: object) -> tuple[Flags, np.ndarray]:
    """Mark the pairs with water between them, and draw the way between each pair."""
    spots = units.measured_shapes()
    shapely.prepare(water)
    is_wet = shapely.intersects(water, spots)
    if is_wet.any() and not is_wet.all():
        # A point in the water belongs to the bank of the nearest dry one.
        dry = spots[~is_wet]
        spots[is_wet] = dry[shapely.STRtree(dry).nearest(spots[is_wet])]
    ways = lines_between(spots, borders.pairs)
    return np.asarray(shapely.intersects(water, ways)), ways


def _parted_polygons(units: Units, borders: Borders, water: object) -> tuple[Flags, np.ndarray]:
    """Mark the pairs whose dry land does not meet, and draw the way between each pair."""
    is_blocked = np.zeros(len(borders.pairs), dtype=bool)
    wet = shapely.STRtree(units.flat).query(water, "intersects")
    land = units.flat.copy()
    # A unit that straddles the water belongs to the bank that holds most of it.
    banks, owner = shapely.get_parts(shapely.difference(land[wet], water), return_index=True)
    largest = least_of_each(owner, -shapely.area(banks))
    largest = largest[shapely.area(banks[largest]) > 0]
    land[wet[owner[largest]]] = banks[largest]
    near = np.isin(borders.pairs, wet).any(axis=1)
    is_blocked[near] = ~shapely.dwithin(*land[borders.pairs[near].T], borders.tolerance)
    return is_blocked, lines_between(land, borders.pairs)
