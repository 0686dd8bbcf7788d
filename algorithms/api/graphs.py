"""From an OSMnx or networkx graph to a layer of lines."""

from __future__ import annotations

import numbers
import sys
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import AllocusError


def is_graph(value: Any) -> bool:
    """Tell whether this is a networkx graph, without the wait of importing networkx."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def edges_of(graph: Any) -> gpd.GeoDataFrame:
    """Make a line of each edge, with its attributes, from `u` to `v`.

    Each edge of a directed graph is one-way. One of an undirected graph is two-way, unless OSMnx
    has marked it `oneway` and has kept its true ends in `from` and `to`.
    """
    places = {node: _position(node, data) for node, data in graph.nodes(data=True)}
    is_named = all(isinstance(node, (numbers.Integral, str)) for node in places)
    ids = {node: node if is_named else number for number, node in enumerate(places)}
    rows, lines = [], []
    for start, end, data in graph.edges(data=True):
        has_true_ends = not graph.is_directed() and {data.get("from"), data.get("to")} == {
            start,
            end,
        }
        first, last = (data["from"], data["to"]) if has_true_ends else (start, end)
        row = {key: value for key, value in data.items() if key not in ("geometry", "from", "to")}
        is_one_way = graph.is_directed() or (has_true_ends and data.get("oneway") is True)
        rows.append({**row, "u": ids[first], "v": ids[last], "oneway": is_one_way})
        lines.append(_line(data.get("geometry"), places[first], places[last]))
    if not rows:
        raise AllocusError("The graph in network has no edges. Give a graph of roads.")
    return gpd.GeoDataFrame(pd.DataFrame(rows), geometry=lines, crs=graph.graph.get("crs"))


def _position(node: Any, data: dict[str, Any]) -> tuple[float, float]:
    try:
        x, y, *_ = (data["x"], data["y"]) if "x" in data else data.get("pos", node)
        if not isinstance(node, str) or data.keys() & {"x", "pos"}:
            return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        pass
    raise AllocusError(
        f"The graph in network has no position for node {node!r}. Give each node an x and a y, "
        "or a pos. With costs alone, give a cost table as matrix instead."
    )


def _line(drawn: Any, start: tuple[float, float], end: tuple[float, float]) -> Any:
    """Give the edge's own line, turned to run from `start`, or else a straight one."""
    if not isinstance(drawn, shapely.LineString):
        return shapely.linestrings([start, end])
    ends = shapely.get_coordinates(drawn)[[0, -1]]
    is_backwards = np.abs(ends[::-1] - [start, end]).sum() < np.abs(ends - [start, end]).sum()
    return drawn.reverse() if is_backwards else drawn
