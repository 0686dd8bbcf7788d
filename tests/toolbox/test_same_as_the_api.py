"""The toolbox and `allocus.api` give the same numbers and the same layers."""

import json
import os
import subprocess

import pytest

from allocus.algorithms.requests.parameters import parameters_of
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.qgis_session import processing, rows, run
from allocus.tests.support.tool_requests import REQUESTS
from allocus.tests.support.village import EVERY_TOOL, Village

_IN_PYTHON = """
import json, sys
import geopandas, shapely
from allocus import api

def described(value):
    if not hasattr(value, "columns"):
        return value
    is_drawn = isinstance(value, geopandas.GeoDataFrame)
    rows = value.drop(columns="geometry", errors="ignore").astype(object)
    return {
        "rows": rows.where(rows.notna(), None).to_dict("records"),
        "crs": value.crs.to_string() if is_drawn else "",
        "bounds": value.total_bounds.tolist() if is_drawn and len(value) else None,
    }

found = {}
for tool, (layers, values) in json.load(sys.stdin).items():
    frames = {name: geopandas.read_file(path) for name, path in layers.items()}
    result = getattr(api, tool)(**frames, **values)
    found[tool] = {name: described(value) for name, value in vars(result).items()}
assert "qgis" not in sys.modules
json.dump(found, sys.stdout, default=lambda date: str(date.date()))
"""


def in_python(village, folder):
    for name, layer in village.layers.items():
        path = str(folder / f"{name}.fgb")
        options = {"OUTPUT": path, "LAYER_OPTIONS": "SPATIAL_INDEX=NO"}
        processing.run("native:savefeatures", {"INPUT": layer, **options})
    calls = {tool: ({}, {}) for tool in EVERY_TOOL}
    for tool, (layers, values) in calls.items():
        for name, value in job_of(village, tool).items():
            keyword = parameters_of(REQUESTS[tool])[name].attribute
            if hasattr(value, "getFeatures"):
                layers[keyword] = str(folder / f"{value.name()}.fgb")
            else:
                values[keyword] = value
    runtime = Runtime.current()
    path = os.pathsep.join([str(runtime.packages), os.environ["PYTHONPATH"]])
    own = {name: text for name, text in os.environ.items() if name[:5] not in ("PROJ_", "GDAL_")}
    said = subprocess.check_output(
        [runtime.python, "-S", "-c", _IN_PYTHON],
        input=json.dumps(calls).encode(),
        env={**own, "PYTHONPATH": path},
    )
    return json.loads(said)


def job_of(village, tool):
    """With an id for the depot, since feature ids count from 1 and a frame's rows from 0."""
    ids = {"routes": {"DEPOT_ID": "code"}, "refueling": {"CANDIDATE_ID": "code"}}
    return {**village.job(tool), **ids.get(tool, {})}


def test_every_tool_gives_the_same_in_both(tmp_path):
    village = Village()
    for tool, theirs in in_python(village, tmp_path).items():
        ours = run(tool, **job_of(village, tool))
        for name in REQUESTS[tool].figures.keys() - {"SOLVE_SECONDS"}:
            assert is_near(theirs[name.lower()], ours[name], rel=1e-9), (tool, name)
        for name, layer in ours.items():
            if hasattr(layer, "getFeatures"):
                assert_same_layer(layer, theirs[name.lower()], (tool, name))


def is_near(theirs, ours, **tolerance):
    return theirs == (pytest.approx(ours, **tolerance) if isinstance(ours, float) else ours)


def assert_same_layer(layer, frame, where):
    if frame is None:
        assert not layer.featureCount(), where
        return
    for own, other in zip(rows(layer), frame["rows"], strict=True):
        assert list(own) == list(other), where
        if "feature_id" in other:
            # Feature ids count from 1, and a frame's rows from 0.
            other["feature_id"] += 1
        for name, value in own.items():
            assert is_near(other[name], value, rel=1e-7, abs=1e-9), (where, name)
    if frame["bounds"]:
        box = layer.extent()
        assert frame["crs"] == layer.crs().authid(), where
        corners = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
        assert frame["bounds"] == pytest.approx(corners, abs=1e-3), where
