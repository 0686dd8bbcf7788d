import pytest
from qgis.core import QgsProcessingException, QgsSettings

from allocus.tests.support.osm_samples import harbour_town, osm_xml, overpass_json
from allocus.tests.support.qgis_session import Background, layer, reprojected, rows, run

EXTENT = "6.999,7.005,44.999,45.004 [EPSG:4326]"
SOON = {"Retry-After": "1"}


def download(server, **parameters):
    return run("downloadroads", OVERPASS_URL=server.url, NOMINATIM_URL=server.url, **parameters)


def whole(result):
    roads = reprojected(result["OUTPUT"], "EPSG:4326")
    return rows(roads), [each.geometry().asWkt(7) for each in roads.getFeatures()]


@pytest.mark.parametrize("mode", range(3))
def test_a_place_an_area_and_an_extent_give_what_an_import_gives(server, tmp_path, mode):
    server.data = harbour_town() if mode != 2 else server.data
    (tmp_path / "same.osm").write_bytes(osm_xml(*server.data))
    ring = "POLYGON((6.999 44.999, 7.01 44.999, 7.01 45.007, 6.999 45.007, 6.999 44.999))"
    where = [
        {"AREA": reprojected(layer("Polygon", [ring], "EPSG:4326"), "EPSG:3857")},
        {"EXTENT": "6.999,7.01,44.999,45.007 [EPSG:4326]"},
        {"PLACE": "Sampleton"},
    ][mode]
    expected = whole(run("importroads", FILE=str(tmp_path / "same.osm"), MODE=mode))
    assert whole(download(server, MODE=mode, **where)) == expected
    assert {agent.split("/")[0] for _, agent in server.requests} == {"Allocus"}


def test_scattered_areas_are_asked_for_one_by_one_and_not_as_their_hull(server):
    corners = [(6.999, 44.999), (9.5, 45), (8, 47.5)]
    squares = [
        f"POLYGON(({x} {y}, {x + 0.01} {y}, {x + 0.01} {y + 0.01}, {x} {y + 0.01}, {x} {y}))"
        for x, y in corners
    ]
    result = download(server, AREA=layer("Polygon", squares, "EPSG:4326"))
    assert (result["ROAD_COUNT"], len(server.queries)) == (4, 3)
    assert any(phase.startswith("Downloading the roads of 3.") for phase in result["LOG"].phases)


def test_replies_are_cached_unless_the_cache_is_off_or_cut_short(server, tmp_path):
    for _ in range(2):
        download(server, EXTENT=EXTENT)
    assert len(server.requests) == 1
    download(server, EXTENT=EXTENT, USE_CACHE=False)
    assert len(server.requests) == 2
    (cached,) = (tmp_path / "downloads").iterdir()
    cached.write_bytes(cached.read_bytes()[:100])
    assert download(server, EXTENT=EXTENT)["ROAD_COUNT"] == 4


@pytest.mark.parametrize(
    "reply",
    [
        (429, b"", SOON),
        (504, b"<html>", SOON),
        (200, b""),
        (200, overpass_json()[:99]),
        (200, overpass_json()[:99], {"Content-Length": "5000"}),
    ],
    ids=["429", "504", "empty", "half", "dropped"],
)
def test_a_bad_reply_is_tried_again(server, reply):
    server.script = [reply]
    assert download(server, EXTENT=EXTENT)["ROAD_COUNT"] == 4
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("script", "where", "message", "requests"),
    [
        ([(429, b"", SOON)] * 9, {"EXTENT": EXTENT}, r"busy \(HTTP 429\)", 3),
        (
            [(200, overpass_json(remark="runtime error: timed out"))],
            {"EXTENT": EXTENT},
            "gave up",
            1,
        ),
        ([(200, b'{"elements": []}')], {"EXTENT": EXTENT}, "has no roads", 1),
        ([], {"PLACE": "Nowhere"}, "no place with a boundary called 'Nowhere'", 1),
        ([], {"EXTENT": "0,10,40,50 [EPSG:4326]"}, "too large", 0),
        ([], {}, "exactly one", 0),
    ],
)
def test_failures_are_bounded_and_clear(server, script, where, message, requests):
    server.script = list(script)
    with pytest.raises(QgsProcessingException, match=message):
        download(server, **where)
    assert len(server.requests) == requests


def test_cancel_ends_the_wait_for_a_busy_server(server):
    server.script = [(429, b"")]
    task = Background("downloadroads", EXTENT=EXTENT, OVERPASS_URL=server.url)
    task.wait(until=lambda: "Trying again in 30 s" in task.log.text)
    task.task.cancel()
    assert not task.wait().succeeded
    assert len(server.requests) == 1


def test_nominatim_is_asked_at_most_once_a_second_and_only_once_for_a_place(server):
    server.script = [(504, b"", SOON)]
    for _ in range(2):
        download(server, PLACE="Sampleton")
    assert ["search" in path for path, _ in server.requests] == [True, True, False]
    assert server.times[1] - server.times[0] >= 1


def test_a_retry_asks_only_for_the_tiles_that_are_missing(server):
    server.script = [(200, overpass_json()), (429, b"", SOON)]
    download(server, EXTENT="6.6,7.4,44.7,45.3 [EPSG:4326]", USE_CACHE=False)
    assert len(server.requests) == len(set(server.queries)) + 1 > 2


def test_the_proxy_set_in_qgis_is_used(server):
    settings = QgsSettings()
    proxy = {"Enabled": True, "Host": "127.0.0.1", "Port": server.server_port, "Type": "HttpProxy"}
    for name, value in proxy.items():
        settings.setValue(f"proxy/proxy{name}", value)
    try:
        run("downloadroads", EXTENT=EXTENT, OVERPASS_URL=f"{server.url}/api")
    finally:
        settings.remove("proxy")
    # Only a request to a proxy names the whole address.
    assert server.requests[0][0] == f"{server.url}/api/interpreter"
