import bz2
import gzip

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.data import ROADS, needs_data
from allocus.tests.support.osm_samples import NODES, WAYS, osm_xml
from allocus.tests.support.qgis_session import column, rows, run


def imported(tmp_path, content, name="roads.osm", **options):
    path = tmp_path / f"m\u00fd {name}"
    path.write_bytes(content)
    return run("importroads", FILE=str(path), **options)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.osm", osm_xml()),
        ("a.osm.gz", gzip.compress(osm_xml(), mtime=0)),
        ("a.osm.bz2", bz2.compress(osm_xml())),
        ("export.xml", osm_xml(nodes_last=True)),
    ],
    ids=["plain", "gzip", "bzip2", "nodes last"],
)
def test_ways_are_cut_at_junctions_and_drawn_the_way_they_run(tmp_path, name, content):
    roads = rows(imported(tmp_path, content, name)["OUTPUT"])
    assert [(r["u"], r["v"], r["oneway"], round(r["speed_kph"])) for r in roads] == [
        (1, 2, "no", 41),
        (2, 3, "no", 41),
        (4, 2, "yes", 27),
        (4, 5, "no", 27),
    ]
    assert roads[2]["length"] == pytest.approx(222.26, abs=0.01)


def test_walking_uses_footways_and_ignores_one_way_rules(tmp_path):
    roads = imported(tmp_path, osm_xml(), MODE=2)["OUTPUT"]
    assert "footway" in column(roads, "highway")
    assert {(road["oneway"], road["speed_kph"]) for road in rows(roads)} == {("no", 5)}


def test_a_missing_node_breaks_its_way_and_is_counted(tmp_path):
    ways = {10: ([1, 2, 99, 3, -5], WAYS[10][1])}
    result = imported(tmp_path, osm_xml({**NODES, -5: (7.01, 45.0)}, ways))
    assert [(road["u"], road["v"]) for road in rows(result["OUTPUT"])] == [(1, 2), (3, -5)]
    assert "lacks 1 node" in result["LOG"].warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.osm", osm_xml()[:300], "not a readable OpenStreetMap file"),
        ("a.osm.pbf", b"\0\0\0\x0dnonsense", "not a readable OpenStreetMap file"),
        ("a.osm", osm_xml(ways={}), "has no roads"),
        ("a.graphml", b"<graphml", "not a readable OSMnx graph"),
    ],
    ids=["cut short", "bad pbf", "no roads", "bad graphml"],
)
def test_a_bad_file_is_named(tmp_path, name, content, message):
    with pytest.raises(QgsProcessingException, match=f"{name}' .*{message}"):
        imported(tmp_path, content, name)


@needs_data
@pytest.mark.parametrize(
    "file",
    [
        "West-Oakland.osm.bz2",
        "campo-grande.osm.gz",
        "liechtenstein.osm.pbf",
        "cordoba_argentina.graphml",
    ],
)
def test_real_files_give_a_network_that_needs_no_settings(file):
    roads = run("importroads", FILE=str(ROADS / file))["OUTPUT"]
    checked = run("checknetwork", NETWORK=roads, STRATEGY=1)
    assert checked["MAIN_SHARE"] > 75
    assert "node ids in 'u' and 'v'.\n" in checked["LOG"].text
    assert f"{roads.featureCount():,} read, 0 blank" in checked["LOG"].text
