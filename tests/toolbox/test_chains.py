"""The models that come with the plugin, and what users need in order to build their own."""

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)

from allocus.algorithms.installation import RESOURCES
from allocus.tests.support.osm_samples import NODES
from allocus.tests.support.processes import children
from allocus.tests.support.qgis_session import (
    Background,
    algorithm,
    column,
    points,
    processing,
    rows,
    run,
)
from allocus.ui.trials import TRIALS

Source = QgsProcessingModelChildParameterSource


@pytest.mark.parametrize("path", sorted(RESOURCES.glob("models/*")), ids=lambda path: path.stem)
def test_the_designer_finds_each_file_valid(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])


def test_roads_to_sites(server):
    demand = points([NODES[1], NODES[2], NODES[3]], "EPSG:4326", people=[1, 1, 5])
    place = {"PLACE": "Sampleton", "OVERPASS_URL": server.url, "NOMINATIM_URL": server.url}
    results = run("roadstosites", **place, DEMAND=demand, WEIGHT_FIELD="people", P=1)
    assert column(results["sites:Sites"], "people") == [5]
    # Two blocks of 157.7 m take 0.392 min at their limit of 30 mph, which is no pace.
    assert 0.392 < max(column(results["sites:Assigned demand"], "cost")) < 0.5
    table = run("costmatrix", ORIGINS=demand, NETWORK=results["roads:Roads"], STRATEGY=1)["OUTPUT"]
    to_site = [row["cost"] for row in rows(table) if row["destination_id"] == 3]
    assert column(results["sites:Assigned demand"], "cost") == pytest.approx(to_site)


def test_places_to_stations_equals_its_steps_and_runs_off_the_main_thread(example):
    given = TRIALS["placestostations"].parameters(example)
    trips = run("tripflows", **given)["OUTPUT"]
    expected = run("refueling", **given, TRIPS=trips, FLOW_FIELD="flow")["OUTPUT"]
    tool = algorithm("placestostations")
    assert not tool.flags() & tool.Flag.FlagNoThreading
    task = Background("placestostations", **given).wait()
    assert column(task.layer("stations:Stations"), "flow") == column(expected, "flow")


def test_districts_to_routes_gives_each_order_one_stop_on_its_day(example):
    given = {**TRIALS["districtstoroutes"].parameters(example), "TIME_LIMIT": 3}
    task = Background("districtstoroutes", **given).wait()
    days = {each["team"]: each["day"] for each in rows(task.layer("routes:Routes"))}
    stops = rows(task.layer("routes:Stops"))
    assert sorted(each["order"] for each in stops) == column(example["work_orders"], "order")
    assert all(days[each["team"]] == each["service_day"] for each in stops)
    assert {each["district"] for each in stops} == {1, 2, 3}


def test_cancel_ends_a_chain(example):
    task = Background("districtstoroutes", **TRIALS["districtstoroutes"].parameters(example))
    task.wait(until=children)
    task.task.cancel()
    assert (task.wait().succeeded, children()) == (False, [])


def test_a_number_from_one_step_feeds_the_next(example):
    model = QgsProcessingModelAlgorithm("own", "own")
    given = {**TRIALS["setcover"].parameters(example), "OUTPUT": "TEMPORARY_OUTPUT"}
    for tool in ("setcover", "pmedian"):
        step = QgsProcessingModelChildAlgorithm(f"allocus:{tool}")
        step.setChildId(tool)
        for name, value in given.items():
            step.addParameterSources(name, [Source.fromStaticValue(value)])
        if tool == "pmedian":
            step.addParameterSources("P", [Source.fromChildOutput("setcover", "SITE_COUNT")])
        model.addChildAlgorithm(step)
    steps = processing.run(model, {})["CHILD_RESULTS"]
    assert steps["pmedian"]["SITE_COUNT"] == steps["setcover"]["SITE_COUNT"] != 5
