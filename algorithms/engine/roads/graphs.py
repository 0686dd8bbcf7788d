"""Roads from an OSMnx graph."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pyproj
import shapely
from pyproj.exceptions import ProjError

from ...errors import AllocusError
from ..arrays import FloatGrid, offsets
from ..network.directions import FORWARD, parse_oneway
from .layer import RoadSet
from .modes import WALK


def read_graphml(path: Path, mode: int) -> RoadSet:
    """Every edge of a saved graph: whoever saved it has chosen the roads already."""
    try:
        # OSMnx's own loader refuses the value spellings of its older versions.
        graph = nx.read_graphml(path, node_type=_node_id, force_multigraph=True)
        if not graph.number_of_edges():
            raise AllocusError(f"'{path.name}' has no edges. Choose a graph of roads.")
        return roads_of_graph(graph, mode)
    except (SyntaxError, nx.NetworkXError, KeyError, ValueError, ProjError) as error:
        raise AllocusError(
            f"'{path.name}' is not a readable OSMnx graph ({error!r}). Every node needs an x and a "
            "y; save it with osmnx.save_graphml."
        ) from error


def roads_of_graph(graph: Any, mode: int) -> RoadSet:
    """One road for each edge, or for each pair of edges that mirror each other."""
    ends: list[tuple[Any, Any]] = []
    one_way: list[bool] = []
    shapes, tags = [], []
    unpaired: dict[tuple[Any, ...], int] = {}
    for start, end, data in graph.edges(data=True):
        first, last = start, end
        if not graph.is_directed() and "from" in data:
            first, last = _node_id(data["from"]), _node_id(data["to"])
        shape = _shape(graph, first, last, data)
        speed = str(data.get("speed_kph", data.get("maxspeed")))
        twin = unpaired.pop((last, first, shape[::-1].tobytes(), speed), None)
        if twin is not None:
            one_way[twin] = False
            continue
        unpaired[first, last, shape.tobytes(), speed] = len(ends)
        directed = graph.is_directed() or parse_oneway([str(data.get("oneway"))])[0] == FORWARD
        ends.append((first, last))
        shapes.append(shape)
        one_way.append(bool(directed) and mode != WALK)
        tags.append(data)
    xy = _in_degrees(np.concatenate(shapes), str(graph.graph.get("crs", "epsg:4326")))
    starts = offsets(np.array([len(shape) for shape in shapes]))
    return RoadSet(
        xy, starts, [pair[0] for pair in ends], [pair[1] for pair in ends], one_way, tags
    )


def _node_id(text: Any) -> int | str:
    return int(text) if re.fullmatch(r"-?\d{1,18}", str(text)) else str(text)


def _shape(graph: Any, first: Any, last: Any, data: dict[str, Any]) -> FloatGrid:
    ends = np.array([[graph.nodes[node][axis] for axis in "xy"] for node in (first, last)], float)
    line = data.get("geometry")
    if not line:
        return ends
    xy = shapely.get_coordinates(shapely.from_wkt(line) if isinstance(line, str) else line)
    backwards = np.abs(xy[[-1, 0]] - ends).sum() < np.abs(xy[[0, -1]] - ends).sum()
    return np.asarray(xy[::-1] if backwards else xy)


def _in_degrees(xy: FloatGrid, crs: str) -> FloatGrid:
    code = re.fullmatch(r"(?:\{'init': '|\+init=)?(epsg:\d+)(?:'\})?", crs, flags=re.IGNORECASE)
    transformer = pyproj.Transformer.from_crs(code[1] if code else crs, 4326, always_xy=True)
    return np.column_stack(transformer.transform(*xy.T))
