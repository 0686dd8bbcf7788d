"""`allocus.api`, on the runtime's packages and with no QGIS."""

import ast
import datetime
import inspect
import pickle
import signal
import subprocess
import sys
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import psutil
import pytest
import shapely

from allocus import api
from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.tests.support.api_stub import stub
from allocus.tests.support.manual import code_blocks
from allocus.tests.support.osm_samples import osm_xml
from allocus.tests.support.tool_requests import REQUESTS

UTM = "EPSG:32631"
pytestmark = pytest.mark.filterwarnings("error")


def places(metres, index=None, crs=UTM, **columns):
    x, y = np.transpose(metres) + np.array([[680_000], [5_000_000]])
    frame = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y, crs=UTM))
    return frame.set_axis(frame.index if index is None else index).to_crs(crs)


def homes(**options):
    return places([(0, 0), (1000, 0), (3000, 0)], people=[1, 1, 5], **options)


def test_the_manual_s_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in code_blocks("python.md", "An example", "python"):
        exec(block, names)
    assert (names["result"].status, len(names["result"].output)) == ("optimal", 4)
    assert names["result"].output.crs == names["town"]["candidates"].crs
    assert "Proven optimal" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 0 < names["stations"].served_share <= 100


def test_every_tool_has_a_function_and_the_stub_is_theirs():
    functions = {name for name in api.__all__ if inspect.isfunction(getattr(api, name))}
    assert functions == REQUESTS.keys() - {"setup"}
    assert inspect.signature(api.pmedian).parameters["p"].default == 5
    saved = (PLUGIN_FOLDER / "api.pyi").read_text(encoding="utf-8")
    assert ast.dump(ast.parse(saved)) == ast.dump(ast.parse(stub())), "run `make docs`"


def test_results_keep_the_crs_the_columns_and_the_index_and_are_frozen():
    demand = homes(index=pd.Index(["a", "b", "c"], name="tract"), crs="EPSG:3857", cost=[7, 8, 9])
    before = demand.copy()
    result = api.pmedian(demand=demand, weight_field="PEOPLE", p=1, curve=True)
    assert result.objective == pytest.approx(5, rel=1e-3)
    assert result.assignments.site_id.to_dict() == {"a": "c", "b": "c", "c": "c"}
    assert result.assignments.in_cost.tolist() == [7, 8, 9]
    assert {each.crs for each in (result.output, result.lines, result.unserved)} == {demand.crs}
    assert result.lines.total_bounds == pytest.approx(demand.total_bounds)
    assert result.curve.sites.tolist() == [1, 2, 3]
    assert demand.equals(before)
    assert pickle.loads(pickle.dumps(result)).objective == result.objective
    assert "output=<1 rows>" in repr(result)
    with pytest.raises(AttributeError):
        result.gap = 0


def test_new_and_existing_sites_come_in_the_candidates_crs():
    existing = places([(0, 0)], crs="EPSG:4326", name=["old"])
    result = api.pmedian(demand=homes(), existing=existing, p=1, lines=False, report=False)
    assert result.output.site_kind.tolist() == ["new", "existing"]
    assert result.output.geometry.x.tolist() == pytest.approx([683_000, 680_000])
    assert (result.lines, result.report) == (None, None)


@pytest.mark.parametrize("projected", [False, True])
def test_costs_on_an_osmnx_graph_equal_networkx_s(tmp_path, projected):
    (tmp_path / "roads.osm").write_bytes(osm_xml())
    graph = osmnx.truncate.largest_component(
        osmnx.graph_from_xml(tmp_path / "roads.osm"), strongly=True
    )
    graph = osmnx.project_graph(graph) if projected else graph
    nodes = osmnx.graph_to_gdfs(graph, edges=False)
    with warnings.catch_warnings(action="ignore"):
        table = api.costmatrix(origins=nodes, network=graph).output
    metres = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
    assert len(table) == len(nodes) ** 2 > 4
    expected = [metres[a][b] / 1000 for a, b in zip(table.origin_id, table.destination_id)]
    assert table.cost.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_plain_graph_with_weights_keeps_its_directions(kind):
    graph, chance = nx.grid_2d_graph(4, 4, create_using=kind), np.random.default_rng(0)
    for _, _, data in graph.edges(data=True):
        data["weight"] = chance.uniform(1, 9)
    nodes = list(graph)
    origins = gpd.GeoSeries(shapely.points(nodes))
    with pytest.warns(api.AllocusWarning, match="No CRS"):
        table = api.costmatrix(origins=origins, network=graph, cost_field="weight").output
    expected = nx.floyd_warshall_numpy(graph, nodes).ravel()
    assert table.cost.tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize("ids", [["a", "b", "c"], [0, 1, 2]])
def test_a_grid_of_costs_joins_on_the_indexes(ids):
    demand = pd.DataFrame({"people": [10, 20, 40]}, index=ids)
    grid = pd.DataFrame([[0, 5, 9], [5, 0, 6], [9, 6, 0]], index=ids, columns=ids)
    result = api.pmedian(demand=demand, weight_field="people", matrix=grid, p=1)
    assert (result.objective, result.output.site_id.tolist()) == (210, ids[2:])


def test_times_dates_and_durations_may_be_python_s_own():
    jobs = homes(
        work=pd.to_timedelta([45, 30, None], unit="min"),
        opens=[datetime.time(13, 30), None, None],
        asked=pd.to_datetime(["2026-03-02", "2026-03-06", "2026-03-03"]),
    )
    days = api.servicedays(
        jobs=jobs,
        date_field="asked",
        holidays=[datetime.date(2026, 3, 3)],
        working_days=["monday", 1, 2, api.Weekday.THURSDAY],
    )
    assert days.output.service_day.dt.day.tolist() == [4, 9, 4]
    with pytest.warns(api.AllocusWarning, match="'work'"):
        result = api.routes(
            jobs=jobs,
            depots=places([(0, 0)]),
            service_field="work",
            window_start_field="opens",
            start_time=datetime.time(12),
            break_=0,
        )
    assert result.output.service.sum() == 75
    assert result.stops.loc[0, "departure"] == "14:15"


def test_roads_are_imported_calibrated_and_downloaded(tmp_path, server):
    # On Windows, osmium cannot open such a path by itself.
    (path := tmp_path / "Jos\u00e9 M\u00fcller.osm").write_bytes(osm_xml())
    with warnings.catch_warnings(action="ignore"):
        roads = api.importroads(file=path).output
        fetched = api.downloadroads(extent=(6.999, 44.999, 7.005, 45.004), overpass_url=server.url)
        again = api.calibrateroads(network=roads).output
    assert roads.crs == "EPSG:4326"
    assert sorted(fetched.output.road_id) == sorted(roads.road_id)
    assert again.speed_kph.tolist() == roads.speed_kph.tolist()
    assert sorted(again.columns) == sorted(roads.columns)


def test_warnings_are_python_s_and_point_at_the_caller():
    demand = pd.DataFrame({"lon": [7, 7.01, 7.02], "lat": [45, 45, 45], "people": [1, np.nan, 5]})
    with pytest.warns(api.AllocusWarning, match="Layer 'demand', field 'people'") as caught:
        result = api.pmedian(demand=demand, weight_field="people", p=1)
    assert caught[0].filename == __file__
    assert result.output.geometry.x.tolist() == [7.02]


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        ({"weight": "people"}, TypeError, "no keyword 'weight'. Did you mean 'weight_field'"),
        ({"demand": None}, api.AllocusError, "needs demand or demand_raster"),
        ({"weight_field": "pop"}, api.AllocusError, "weight_field: Layer 'demand' has no field"),
        ({"weight_field": pd.Series([1])}, api.AllocusError, "weight_field must be the name of"),
        ({"p": 2.5}, api.AllocusError, "p must be a whole number"),
        ({"p": 9}, api.AllocusError, r"9 new sites \(p\) cannot be chosen"),
        ({"time_limit": float("nan")}, api.AllocusError, "time_limit must be a number"),
        ({"strategy": "quick"}, api.AllocusError, "strategy must be one of 'shortest', 'fastest'"),
        ({"method": api.Mode.BIKE}, api.AllocusError, "method must be one of"),
        ({"time_of_day": "soon"}, api.AllocusError, "time_of_day: 'soon' is not a time of day"),
        ({"load_field": "people"}, api.AllocusError, "load_field needs capacity_field or capacity"),
        ({"network": "roads.gpkg"}, api.AllocusError, "network must be a GeoDataFrame or a graph"),
        ({"network": nx.path_graph(3)}, api.AllocusError, "network has no position for node 0"),
        ({"candidates": homes()[:0]}, api.AllocusError, "Layer 'candidates' has no rows"),
        ({"demand": pd.DataFrame({"x": [1]})}, api.AllocusError, "'demand' has no geometry"),
    ],
)
def test_errors_name_the_keyword(mistake, error, words):
    with pytest.raises(error, match=words):
        api.pmedian(**{"demand": homes(), "p": 1, **mistake})


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_a_long_run_shows_progress_and_ctrl_c_ends_it_and_its_worker():
    script = (
        "import geopandas, numpy, shapely, signal\n"
        "from allocus import api\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "xy = numpy.random.default_rng(0).uniform(0, 9000, (4000, 2))\n"
        "demand = geopandas.GeoSeries(shapely.points(xy))\n"
        "try:\n"
        "    api.pmedian(demand=demand, p=150, stop_gap=0, time_limit=600)\n"
        "except KeyboardInterrupt:\n"
        "    input('stopped\\n')"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-S", "-c", script], **pipes) as notebook:
        shown = b""
        while b"Best so far" not in shown:
            shown += (more := notebook.stderr.read1())
            assert more, shown
        assert b"Choosing sites" in shown
        assert len(psutil.Process(notebook.pid).children()) == 1
        notebook.send_signal(signal.SIGINT)
        assert notebook.stdout.readline() == b"stopped\n"
        assert psutil.Process(notebook.pid).children() == []
        notebook.communicate(b"\n")


def test_demand_from_a_masked_array():
    values = np.ma.masked_equal([[2, -1, 0], [0, 5, 1]], -1)
    raster = values, (500_000, 100, 0, 5_000_000, 0, -100), "EPSG:32631"
    result = api.pmedian(demand_raster=raster, p=1, progress=False)
    assert (result.served_weight, result.output.geometry.iloc[0].coords[0]) == (
        8,
        pytest.approx((500_150, 4_999_850)),
    )
    with pytest.raises(api.AllocusError, match=r"must be \(values, transform, crs\)"):
        api.pmedian(demand_raster="people.tif")
