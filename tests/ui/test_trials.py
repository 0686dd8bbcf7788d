import re

import pytest
from qgis.core import QgsProject

from allocus.tests.support.qgis_session import algorithm, all_tools, processing, with_outputs
from allocus.ui.trials import TRIALS


def test_every_tool_that_needs_no_file_or_server_can_be_tried():
    others = {"setup", "exampledata", "importroads", "downloadroads", "roadstosites"}
    assert set(TRIALS) == {each.name() for each in all_tools()} - others


@pytest.mark.parametrize("tool", TRIALS)
def test_a_trial_leaves_nothing_out_and_loads_named_and_ordered(tool, example):
    project, declared = QgsProject.instance(), algorithm(tool)
    project.clear()
    parameters = with_outputs(tool, {**TRIALS[tool].parameters(example), "TIME_LIMIT": 3})
    results = processing.runAndLoadResults(f"allocus:{tool}", parameters)
    titles = {each.name(): each.description() for each in declared.outputDefinitions()}
    styled = [titles[name] for name in declared.styles if name in parameters]
    loaded = [node.name() for node in project.layerTreeRoot().children()]
    assert [name for name in loaded if name in styled] == styled[::-1]
    for name in parameters.keys() & results.keys():
        is_empty = not project.mapLayersByName(titles[name])[0].featureCount()
        is_fault_list = re.search("UNSERVED|PROBLEMS|left out|Impossible", name) is not None
        # Demand beyond the radius is part of that tool's answer.
        assert is_empty == (is_fault_list and tool != "maxcoverage"), name
    project.clear()
