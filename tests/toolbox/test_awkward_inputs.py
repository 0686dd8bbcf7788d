"""The layers that people bring, through every tool that can meet them."""

from pathlib import Path

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from allocus.tests.support.qgis_session import (
    algorithm,
    column,
    processing,
    reprojected,
    run,
    table,
)
from allocus.tests.support.village import EVERY_TOOL, TOOLS, Village, answer

NASTY = '<script>"O\'Neil" 100% \u6771\u4eac {0}'
CLASHES = ("district", "cost", "team", "served", "late", "reason", "status")
# The amount that each tool reads from its first layer, and the output that carries that layer.
AMOUNTS = {"refueling": "flow", "routes": "minutes", "servicedays": None, "costmatrix": None}
CARRIERS = {"refueling": "PATHS", "routes": "STOPS", "districts": "OUTPUT", "servicedays": "OUTPUT"}
CARRYING = [tool for tool in TOOLS if tool not in ("checknetwork", "costmatrix", "tripflows")]
WEIGHING = [tool for tool in TOOLS if AMOUNTS.get(tool, True) and tool != "checknetwork"]
# One of each family, where the family shares its reading.
FAMILIES = [tool for tool in TOOLS if tool not in ("pcenter", "maxcoverage", "setcover")]


def as_exported(columns):
    """Numbers as text with decimal commas, wild ids, and fields named as results are."""
    size = len(next(iter(columns.values())))
    texts = {
        name: [
            f" {each:.2f} ".replace(".", ",") if type(each) is float else each for each in values
        ]
        for name, values in columns.items()
    }
    if "code" in texts:
        texts["code"] = [code + NASTY for code in texts["code"]]
    return {**texts, "fid": [7] * size, **{name: ["mine"] * size for name in CLASHES}}


def first_layer(job):
    return next((name, value) for name, value in job.items() if isinstance(value, QgsVectorLayer))


def with_points(tool):
    """A job, and a layer of it that has to lie on another."""
    village = Village()
    job = village.job(tool)
    if tool == "districts":
        job = {**job, "WORKLOAD_FIELD": None, "POINTS": village.layers["homes"]}
    return job, "POINTS" if "POINTS" in job else first_layer(job)[0]


@pytest.mark.parametrize("tool", EVERY_TOOL)
def test_exported_text_clashing_fields_and_a_selection_give_the_same_answer(tool, tmp_path):
    expected = answer(tool, run(tool, **Village().job(tool)))
    job = Village(edit=as_exported).job(tool)
    name, layer = first_layer(job)
    layer.setName(NASTY)
    wanted = layer.allFeatureIds()
    stray = QgsFeature(next(layer.getFeatures()))
    stray.setAttributes(["not selected"] * layer.fields().count())
    layer.startEditing()
    layer.addFeature(stray)
    QgsProject.instance().addMapLayer(layer).selectByIds(wanted)
    job[name] = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    report = tmp_path / "r\u00e9sum\u00e9 1.html"
    if algorithm(tool).parameterDefinition("REPORT"):
        job["REPORT"] = str(report)
    assert answer(tool, run(tool, **job)) == pytest.approx(expected)
    assert "REPORT" not in job or "<script" not in report.read_text(encoding="utf-8")
    QgsProject.instance().clear()


@pytest.mark.parametrize("tool", [each for each in CARRYING if each in FAMILIES])
def test_a_second_run_on_a_shapefile_output_loses_nothing(tool, tmp_path):
    job, carrier = Village(edit=as_exported).job(tool), CARRIERS.get(tool, "ASSIGNMENTS")
    name, layer = first_layer(job)
    codes = set(column(layer, "code"))
    # A trip's path ends where it began, so it cannot be a trip itself.
    for path in [tmp_path / "d\u00eda uno.shp", tmp_path / "day two.gpkg"][
        : 2 - (tool == "refueling")
    ]:
        job[name] = run(tool, **job, **{carrier: str(path)})[carrier]
    kept = QgsVectorLayer(job[name])
    assert set(column(kept, "code")) == codes
    mine = [each for each in kept.fields().names() if set(column(kept, each)) == {"mine"}]
    assert len(mine) == len(CLASHES)


@pytest.mark.parametrize("tool", FAMILIES)
def test_a_layer_with_no_crs_among_others_is_named(tool):
    job, name = with_points(tool)
    job[name].setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match=f"'{job[name].name()}' has no CRS"):
        run(tool, **job)


@pytest.mark.parametrize("tool", [each for each in FAMILIES if each != "checknetwork"])
@pytest.mark.parametrize("mistake", ["zone", "swap"])
def test_a_misplaced_layer_is_named_with_its_distance(tool, mistake):
    job, name = with_points(tool)
    title = job[name].name()
    if mistake == "zone":
        job[name].setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    else:
        swapping = {"INPUT": reprojected(job[name], "EPSG:4326"), "OUTPUT": "memory:"}
        job[name] = processing.run("native:swapxy", swapping)["OUTPUT"]
        job[name].setName(title)
    with pytest.raises(QgsProcessingException, match=rf"'{title}'.* [\d,.]+ km"):
        run(tool, **job)


@pytest.mark.parametrize("tool", [each for each in WEIGHING if each in FAMILIES])
@pytest.mark.parametrize("value", ["-3", "4726+795"])
def test_a_wrong_amount_is_named_by_layer_field_and_id(tool, value):
    field = AMOUNTS.get(tool, "people")

    def spoil(columns):
        if field not in columns:
            return columns
        return {
            **columns,
            "code": ["odd", *columns["code"][1:]],
            field: [value, *map(str, columns[field][1:])],
        }

    job = Village(edit=spoil).job(tool)
    place = f"'{first_layer(job)[1].name()}', field '{field}', feature code = odd"
    with pytest.raises(QgsProcessingException, match=place):
        run(tool, **job)


@pytest.mark.parametrize("tool", TOOLS)
def test_an_empty_layer_is_named(tool):
    job = Village().job(tool)
    layer = first_layer(job)[1]
    layer.setSubsetString("false")
    with pytest.raises(QgsProcessingException, match=f"'{layer.name()}' has no features"):
        run(tool, **job)


@pytest.mark.parametrize("tool", FAMILIES)
def test_with_no_crs_at_all_the_layers_are_planar_with_a_warning(tool):
    village = Village()
    for layer in village.layers.values():
        layer.setCrs(QgsCoordinateReferenceSystem())
    job = village.job(tool)
    job.update({name: 1000 * job[name] for name in ("RANGE", "RADIUS") if name in job})
    results = run(tool, **job)
    assert any("No CRS is set" in warning for warning in results["LOG"].warnings)
    assert not results["OUTPUT"].crs().isValid()


def test_what_reading_found_is_in_the_report(tmp_path):
    path = tmp_path / "homes.csv"
    path.write_bytes("code,WKT\nM\u00fcller,POINT(0 0)\n".encode("cp1252"))
    results = run(
        "pmedian", DEMAND=str(path), DEMAND_ID="code", P=1, REPORT=str(tmp_path / "r.html")
    )
    assert "wrong encoding" in Path(results["REPORT"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("tool", "more", "warning"),
    [
        ("pcenter", {"SPEED_FIELD": "speed_kph"}, "(SPEED_FIELD) counts only"),
        ("refueling", {"BUDGET": 2}, "(BUDGET) counts only"),
        ("routes", {"LOAD_FIELD": "minutes"}, "(LOAD_FIELD) counts only"),
        ("routes", {"TEAM_TABLE": table(starts=["7:00"] * 3)}, "(TEAM_TABLE) counts only"),
        ("maxcoverage", {"RADIUS": 900}, "meant in metres"),
        ("setcover", {"RADIUS": 900}, "meant in metres"),
    ],
)
def test_a_setting_that_cannot_mean_what_it_seems_to_is_pointed_out(tool, more, warning):
    assert warning in " ".join(run(tool, **{**Village().job(tool), **more})["LOG"].warnings)


def test_trips_given_as_the_network_too_are_refused():
    job = Village().job("refueling")
    with pytest.raises(QgsProcessingException, match="are the same layer"):
        run("refueling", **{**job, "NETWORK": job["TRIPS"]})
