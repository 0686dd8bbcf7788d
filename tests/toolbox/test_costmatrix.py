"""How line layers become networks, seen through the cost matrix."""

import gzip
import json
import math
import os
import subprocess
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.data import ROADS, needs_data
from allocus.tests.support.qgis_session import column, layer, lines, points, rows, run


def costs(network, places, crs="EPSG:32631", **options):
    """Costs by pair of place numbers, and the log."""
    origins = points(places, crs=crs, n=list(range(len(places))))
    result = run("costmatrix", ORIGINS=origins, ORIGIN_ID="n", NETWORK=network, **options)
    found = {(r["origin_id"], r["destination_id"]): r["cost"] for r in rows(result["OUTPUT"])}
    return found, result["LOG"].text


def close(value):
    return pytest.approx(value, rel=2e-4, abs=1e-9)


SQUARE = [[(0, 0), (1000, 0)], [(1000, 0), (1000, 1000), (0, 1000), (0, 0)]]


@pytest.mark.parametrize(
    ("fields", "options", "there", "back"),
    [
        ({}, {}, 0.5, 0.5),
        ({"oneway": ["yes", "no"]}, {}, 0.5, 3.5),
        ({"ONEWAY": [-1, 0]}, {}, 3.5, 0.5),
        ({"oneway": ["True", None]}, {}, 0.5, 3.5),
        ({"oneway": ["T", "B"]}, {}, 3.5, 0.5),
        ({"junction": ["roundabout", None]}, {}, 0.5, 3.5),
        ({"other_tags": ['"lanes"=>"1","oneway"=>"yes"', None]}, {}, 0.5, 3.5),
        ({"way": [2, 3]}, {"DIRECTION_FIELD": "way", "VALUE_BACKWARD": "2"}, 3.5, 0.5),
        ({}, {"DEFAULT_DIRECTION": 0}, 0.5, 3.5),
        ({"maxspeed": ["30 mph", None]}, {"STRATEGY": 1}, 30 / 48.28032, 30 / 48.28032),
        ({"toll": [10, 1]}, {"COST_FIELD": "toll"}, 5, 5),
        ({"toll": [10, 0], "oneway": [1, 0]}, {"COST_FIELD": "toll"}, 5, 5),
    ],
)
def test_two_points_on_one_road(fields, options, there, back):
    found, _ = costs(lines(SQUARE, **fields), [(200, -30), (700, 20)], **options)
    assert (found[0, 1], found[1, 0], found[0, 0]) == (close(there), close(back), 0)


def test_a_shared_vertex_is_a_junction_and_a_crossing_is_not():
    across = [(0, -1000), (0, 0), (0, 1000)]
    places = [(-1000, 0), (0, 1000)]
    assert costs(lines([[(-1000, 0), (0, 0), (1000, 0)], across]), places)[0][0, 1] == close(2)
    assert (0, 1) not in costs(lines([[(-1000, 0), (1000, 0)], across]), places)[0]


def test_node_ids_decide_and_a_road_drawn_later_still_joins():
    paths = [[(-1000, 0), (0, 0), (1000, 0)], [(0, -1000), (0, 0), (0, 1000)]]
    places = [(-1000, 0), (0, 1000)]
    assert (0, 1) not in costs(lines(paths, u=[1, 3], v=[2, 4]), places)[0]
    edited = lines([*paths, [(1000, 0), (0, 1000)]], u=[1, 3, None], v=[2, 4, None])
    assert costs(edited, places)[0][0, 1] == close(2 + math.sqrt(2))


def test_a_point_on_a_junction_is_not_put_on_the_bridge_above_it():
    paths = [[(0, 0), (20, 0)], [(20, 0), (10, 5), (10, 0)], [(10, 0), (30, 0)], [(0, 0), (0, 1)]]
    network = lines(paths, crs=None, toll=[100, 3, 500, 1])
    found, _ = costs(network, [(10, 0), (20, 0), (0, 0)], crs=None, COST_FIELD="toll")
    assert (found[0, 1], found[0, 2]) == (3, 103)


def test_the_cheaper_parallel_road_wins():
    paths = [[(0, 0), (1000, 0)], [(1000, 0), (0, 0)], [(0, 0), (500, 300), (1000, 0)]]
    found, _ = costs(lines(paths, toll=[7, 5, 6]), [(0, 0), (1000, 0)], COST_FIELD="toll")
    assert found[0, 1] == found[1, 0] == 5


def test_curves_parts_loops_and_empty_features():
    shapes = [
        "MULTICURVE ZM ((0 0 5 1, 0 0 5 1, 100 0 9 2), (100 0 0 0, 200 0 0 0))",
        "MULTICURVE ZM (CIRCULARSTRING ZM (200 0 0 0, 300 100 0 0, 400 0 0 0))",
        "MULTICURVE ZM ((400 0 0 0, 400 0 0 0))",
        "MULTICURVE ZM ((400 0 0 0, 400 -30 0 0, 440 -30 0 0, 400 0 0 0))",
        None,
    ]
    found, log = costs(layer("MultiCurveZM", shapes, crs=None), [(0, 0), (440, -30)], crs=None)
    assert found[0, 1] == close(200 + 100 * math.pi + 50)
    assert "left out 1 feature with no line geometry (feature id 5)" in log


def test_a_road_across_180_degrees():
    network = lines([[(179.99, 0), (-179.99, 0)]], crs="EPSG:4326")
    found, _ = costs(network, [(179.995, 0), (-179.995, 0.001)], crs="EPSG:4326")
    assert found[0, 1] == close(1.113195)


def test_a_point_passes_over_a_fragment_and_a_one_way_dead_end():
    paths = [[(0, 0), (2000, 0), (4000, 0)], [(0, 90), (50, 90)], [(2000, 0), (2000, 100)]]
    found, log = costs(lines(paths, oneway=["no", "no", "yes"]), [(0, 100), (2000, 110)])
    assert (found[0, 1], found[1, 0]) == (close(2), close(2))
    assert "2 points nearest to a stray fragment or a one-way dead end" in log


def test_the_tolerance_closes_gaps_to_ends_and_to_the_middle_of_a_road():
    network = lines([[(0, 0), (1000, 0)], [(1002, 0), (2000, 0)], [(1500, 2), (1500, 1000)]])
    places = [(0, 0), (1500, 1000)]
    assert (0, 1) not in costs(network, places)[0]
    assert costs(network, places, TOLERANCE=3)[0][0, 1] == close(2.496)


def test_a_blank_cost_is_an_error():
    with pytest.raises(QgsProcessingException, match="'roads', field 'toll', feature 2"):
        costs(lines(SQUARE, toll=[1, None]), [(0, 0)], COST_FIELD="toll")


def test_nearest_cut_off_and_lines():
    result = run(
        "costmatrix",
        ORIGINS=points([(100, 0), (9000, 9000)], name="from"),
        DESTINATIONS=points([(1000, 900), (500, 1000), (400, 0), (0, 500)], n=list("abcd")),
        DESTINATION_ID="n",
        NETWORK=lines(SQUARE),
        NEAREST=3,
        CUTOFF=1.5,
        GEOMETRY=1,
    )
    assert column(result["OUTPUT"], "destination_id") == ["c", "d"]
    assert [f.geometry().length() for f in result["OUTPUT"].getFeatures()] == close([300, 600])
    assert "too far" in column(result["UNSERVED"], "reason")[0]


@pytest.fixture(scope="module")
def monaco(tmp_path_factory):
    folder, runtime = tmp_path_factory.mktemp("monaco"), Runtime.current()
    (folder / "monaco.osm").write_bytes(gzip.decompress((ROADS / "monaco.osm.gz").read_bytes()))
    script = Path(__file__).parents[1] / "support" / "osmnx_reference.py"
    variables = {**os.environ, "PYTHONPATH": str(runtime.packages)}
    command = [runtime.python, "-S", script, folder / "monaco.osm", folder]
    subprocess.run(command, env=variables, check=True)
    return folder


@needs_data
@pytest.mark.parametrize(
    "file", ["directed.gpkg", "undirected.gpkg", "graph.graphml", "projected.graphml"]
)
def test_costs_equal_networkx_on_the_same_osmnx_graph(monaco, file):
    reference = json.loads((monaco / "reference.json").read_text())
    nodes = [int(node) for node in reference["nodes"]]
    network = f"{monaco / file}|layername=edges"
    if file.endswith("graphml"):
        network = run("importroads", FILE=str(monaco / file))["OUTPUT"]
    for strategy, (weight, per_unit) in enumerate((("length", 1000), ("travel_time", 60))):
        options = {"STRATEGY": strategy, "SNAP_TO_MAIN": False}
        found, _ = costs(network, list(reference["nodes"].values()), "EPSG:4326", **options)
        expected = {(nodes.index(a), nodes.index(b)): c / per_unit for a, b, c in reference[weight]}
        assert 100 < len(expected) < len(nodes) ** 2
        assert found == pytest.approx(expected, rel=1e-9)
