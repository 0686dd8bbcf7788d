import pytest
from qgis.core import QgsProject

from allocus.tests.support.qgis_session import (
    algorithm,
    lines,
    points,
    processing,
    table,
    with_outputs,
)
from allocus.ui.dialogs.conditions import unused
from allocus.ui.dialogs.suggestions import likely_field, likely_layer


@pytest.mark.parametrize(
    ("parameter", "columns", "expected"),
    [
        ("WEIGHT_FIELD", {"population": ["12", "7,5"]}, "population"),
        ("WEIGHT_FIELD", {"demand": ["high", "low"], "Pop_2020": [1, 2]}, "Pop_2020"),
        ("PLACE_ID", {"zone": [1, 1], "Nodes": [1, 2]}, "Nodes"),
        ("WINDOW_START_FIELD", {"window_start": ["8:30", None]}, "window_start"),
        ("POWER_FIELD", {"p_max": [150.0, 50.0]}, "p_max"),
        ("TEAM_ID", {"id": [1, 2]}, ""),
    ],
)
def test_a_field_is_found_by_its_name_and_its_values(parameter, columns, expected):
    assert likely_field(parameter, table(**columns)) == expected


def test_results_are_not_taken_for_roads_nor_lines_for_places():
    project = QgsProject.instance()
    project.clear()
    towns, pipes = (
        points([(0, 0), (9000, 0)], name="towns"),
        lines([[(0, 0), (9000, 0)]], name="pipes"),
    )
    project.addMapLayers([towns, pipes, lines([[(0, 0), (1, 1)]], name="town limits")])
    project.addMapLayer(lines([], name="roads that were temporary"))
    processing.runAndLoadResults("allocus:corridors", with_outputs("corridors", {"NETWORK": pipes}))
    processing.runAndLoadResults("allocus:tripflows", with_outputs("tripflows", {"PLACES": towns}))

    def name_of(parameter, is_needed):
        layer = likely_layer(parameter, project, is_needed=is_needed)
        return layer and layer.name()

    assert project.mapLayersByName("Roads that comply today")
    assert name_of("NETWORK", is_needed=False) is None
    assert name_of("NETWORK", is_needed=True) in ("pipes", "town limits")
    assert [name_of("PLACES", True), name_of("TRIPS", True)] == ["towns", "Trips"]
    project.clear()


@pytest.mark.parametrize(
    ("tool", "chosen", "suggested"),
    [
        ("tripflows", "TABLE", {"WEIGHT_FIELD"}),
        ("districts", "POINTS", {"WORKLOAD_FIELD"}),
        ("pmedian", "MATRIX", {"NETWORK", "SPEED_FIELD", "MAX_SNAP"}),
        ("pmedian", "DEMAND_RASTER", {"DEMAND", "WEIGHT_FIELD", "DEMAND_ID"}),
    ],
)
def test_a_suggestion_gives_way_to_what_is_chosen_in_its_place(tool, chosen, suggested):
    inputs = algorithm(tool).parameterDefinitions()
    values = dict.fromkeys(("PLACES", "INPUT", "DEMAND", "NETWORK"), "a layer")
    assert not suggested & unused(tool, inputs, values)
    assert suggested <= unused(tool, inputs, {**values, chosen: "a layer"})
