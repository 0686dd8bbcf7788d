import pytest
from qgis.core import QgsApplication, QgsProject

from allocus.tests.support.qgis_session import points, processing, with_outputs
from allocus.tests.support.towns import gas_example
from allocus.tests.support.village import Village
from allocus.ui.example_styles import TOWN_STYLES


def loaded(tool, parameters):
    QgsProject.instance().clear()
    processing.runAndLoadResults(f"allocus:{tool}", with_outputs(tool, parameters))
    return {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}


def colours(layer):
    return {each.value(): each.symbol().color().name() for each in layer.renderer().categories()}


def test_a_site_has_one_colour_for_its_demand_and_its_lines():
    layers = loaded("pmedian", {**gas_example(), "P": 2})
    assert colours(layers["Assigned demand"]) == colours(layers["Travel lines"])
    assert len(set(colours(layers["Travel lines"]).values())) == 2
    assert layers["Sites"].labelsEnabled()
    assert "(km)" in layers["Assigned demand"].fields().field("cost").alias()


def test_the_example_opens_styled(tmp_path):
    layers = loaded("exampledata", {"OUTPUT": str(tmp_path / "town.gpkg")})
    (group,) = QgsProject.instance().layerTreeRoot().children()
    assert (group.name(), [node.name() for node in group.children()]) == (
        "Example town",
        [*TOWN_STYLES][::-1],
    )
    assert layers["roads"].renderer().type() == "RuleRenderer"


@pytest.mark.parametrize("tool", ["routes", "districts"])
def test_results_saved_as_shapefiles_load_styled_by_whole_numbers(tool, tmp_path):
    layers = loaded(tool, {**Village().job(tool), "OUTPUT": str(tmp_path / "plan.shp")})
    (layer,) = (each for each in layers.values() if ".shp" in each.source())
    assert layer.renderer().categories()[0].label() in ("Team 1", "District 1")
    assert type(next(layer.getFeatures())[layer.renderer().classAttribute()]) is int


def test_legends_sort_as_numbers_and_no_two_columns_share_a_heading():
    jobs = points([(0, 1000 * at) for at in range(1, 12)], arrival=["soon"] * 11, Team=["x"] * 11)
    given = {"JOBS": jobs, "DEPOTS": points([(0, 0)]), "SERVICE_TIME": 400, "TIME_LIMIT": 1}
    stops = loaded("routes", given)["Stops"]
    assert [each.label() for each in stops.renderer().categories()][8:] == [
        "Team 9",
        "Team 10",
        "Team 11",
    ]
    headings = [stops.attributeDisplayName(at).lower() for at in stops.attributeList()]
    assert len(set(headings)) == len(headings)
    at = stops.fields().lookupField("travel")
    setup = stops.editorWidgetSetup(at)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    assert formatter.representValue(stops, at, setup.config(), None, 1.23456) == "1.23"


def test_a_run_hides_the_earlier_ones_that_it_would_bury():
    QgsProject.instance().clear()
    shown = []
    for tool in ("pmedian", "serviceareas", "districts", "servicedays", "routes"):
        given = {**Village().job(tool), "TIME_LIMIT": 1}
        processing.runAndLoadResults(f"allocus:{tool}", with_outputs(tool, given))
        groups = QgsProject.instance().layerTreeRoot().children()
        shown.append([each.name() for each in groups if each.isVisible()])
    assert shown[1:] == [
        ["Service areas", "p-median"],
        ["Districts"],
        ["Service days", "Districts"],
        ["Vehicle routing", "Districts"],
    ]


def test_the_legend_of_service_areas_has_their_unit():
    layers = loaded("serviceareas", {**Village().job("serviceareas"), "BREAKS": "0.5, 2"})
    labels = [each.label() for each in layers["Service areas"].renderer().categories()]
    assert labels == ["Up to 0.5 km", "Up to 2 km"]
