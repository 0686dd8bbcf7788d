"""Roads from an OSMnx graph."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pyproj
import shapely
from pyproj.exceptions import ProjError

from ...errors import AllocusError
from ...requests.travel import DrivingSide, Mode
from ..core.arrays import FloatGrid, Ints, offsets
from ..core.run import Run
from ..network.classes import class_name
from ..network.defaults import is_for_access, running_speed
from ..network.directions import FORWARD, parse_oneway
from ..network.driving_side import choose_side
from ..network.model import TravelModel, default_model
from ..network.osm_tags import is_roundabout
from ..network.speeds import parse_limit
from .cutting import running_metres
from .layer import RoadSet


def read_graphml(run: Run, path: Path, mode: Mode, side: DrivingSide) -> RoadSet:
    """Every edge of a saved graph: whoever saved it has chosen the roads already."""
    try:
        # OSMnx's own loader refuses the value spellings of its older versions.
        graph = nx.read_graphml(path, node_type=_node_id, force_multigraph=True)
        if not graph.number_of_edges():
            raise AllocusError(f"'{path.name}' has no edges. Choose a graph of roads.")
        return _roads_of_graph(run, graph, mode, side)
    except (SyntaxError, nx.NetworkXError, KeyError, ValueError, ProjError) as error:
        raise AllocusError(
            f"'{path.name}' is not a readable OSMnx graph ({error!r}). Every node needs an x and a "
            "y; save it with osmnx.save_graphml."
        ) from error


def _roads_of_graph(run: Run, graph: Any, mode: Mode, side: DrivingSide) -> RoadSet:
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
        one_way.append(bool(directed) and mode != Mode.WALK)
        tags.append(data)
    xy = _in_degrees(np.concatenate(shapes), str(graph.graph.get("crs", "epsg:4326")))
    starts = offsets(np.array([len(shape) for shape in shapes]))
    drawn = np.diff(running_metres(xy, starts)[starts[1:] - 1], prepend=0)
    return RoadSet(
        xy=xy,
        starts=starts,
        ids=np.arange(1, len(ends) + 1),
        first_nodes=[pair[0] for pair in ends],
        last_nodes=[pair[1] for pair in ends],
        one_way=one_way,
        tags=tags,
        metres=np.array([float(data.get("length", own)) for data, own in zip(tags, drawn)]),
        model=_model(run, tags, (xy, starts), mode, side),
        blocked_at=[None] * len(ends),
        turn_rules=[None] * len(ends),
    )


def _model(
    run: Run, tags: list[Any], lines: tuple[FloatGrid, Ints], mode: Mode, side: DrivingSide
) -> TravelModel:
    """The default model. A graph that has driving speeds keeps them, so that its costs stay."""
    classes = [class_name(data.get("highway")) for data in tags]
    circling = np.array([is_roundabout(data) for data in tags])
    usual = [
        running_speed(mode, kind, parse_limit(data.get("maxspeed"), kind), roundabout=circles)
        for data, kind, circles in zip(tags, classes, circling.tolist())
    ]
    own = np.array([parse_limit(data.get("speed_kph"), "") for data in tags])
    is_timed = mode == Mode.DRIVE and not np.isnan(own).all()
    speeds = np.where(is_timed & ~np.isnan(own), own, usual)
    model = default_model(
        mode,
        classes,
        speeds=np.column_stack([speeds, speeds]),
        delays=np.zeros((len(tags), 2)),
        circling=circling,
        for_access=np.array([is_for_access(mode, kind) and not is_timed for kind in classes]),
        side=None if is_timed or mode == Mode.WALK else choose_side(run, side, *lines, circling),
    )
    if not is_timed:
        run.log(f"Speeds and junction delays are the defaults for {mode.gerund}.")
        return model
    run.log("The graph's own speeds are kept, with no delays. Calibrate roads adds those.")
    return replace(model, at_ends=0 * model.at_ends, basis=None)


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
