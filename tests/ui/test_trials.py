import re
from pathlib import Path

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl

from allocus.tests.support.qgis_session import algorithm, all_tools, processing, with_outputs
from allocus.ui.dialogs import pages
from allocus.ui.trials import TRIALS


def test_every_tool_that_needs_no_file_or_server_can_be_tried():
    others = {"setup", "exampledata", "importroads", "downloadroads", "roadstosites"}
    assert set(TRIALS) == {each.name() for each in all_tools()} - others


@pytest.mark.parametrize("tool", TRIALS)
def test_a_trial_leaves_nothing_out_and_loads_named_and_ordered(tool, example, tmp_path):
    project, declared = QgsProject.instance(), algorithm(tool)
    project.clear()
    given = {**TRIALS[tool].parameters(example), "TIME_LIMIT": 3}
    has_report = declared.parameterDefinition("REPORT") is not None
    parameters = with_outputs(tool, given | {"REPORT": str(tmp_path / "report.html")})
    results = processing.runAndLoadResults(f"allocus:{tool}", parameters)
    titles = {each.name(): each.description() for each in declared.outputDefinitions()}
    made = [
        each.name()
        for each in declared.destinationParameterDefinitions()
        if each.type() == "sink" and each.name() in results
    ]
    # Demand beyond the radius is part of that tool's answer. Other lists of faults are empty.
    is_fault_list = re.compile("UNSERVED|PROBLEMS|left out|Impossible").search
    filled = [name for name in made if tool == "maxcoverage" or not is_fault_list(name)]
    (group,) = project.layerTreeRoot().children()
    loaded = [node.name() for node in group.children()]
    assert (group.name(), sorted(loaded)) == (
        declared.short_title(),
        sorted(map(titles.get, filled)),
    )
    styled = [titles[name] for name in declared.styles if name in filled]
    assert loaded[: len(styled)] == styled[::-1]
    assert all(node.layer().featureCount() for node in group.children())
    if has_report:
        html = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert re.search(r'aria-label="Map: .*<path d="M-?\d', html, re.DOTALL)
        assert not re.search(r"(src|href)=\"(?!#)", html)
    project.clear()


@pytest.mark.parametrize("tool", all_tools(), ids=lambda tool: tool.name())
def test_every_parameter_is_on_a_named_page_and_help_leads_to_a_guide(tool):
    shown = [e for e in tool.parameterDefinitions() if not e.flags() & e.Flag.FlagHidden]
    assert [e.name() for e in shown if pages.page_of(tool, e) == pages.OTHER] == []
    assert Path(QUrl(tool.helpUrl()).toLocalFile()).is_file()


@pytest.mark.parametrize(
    ("words", "tool"),
    [("time window", "routes"), ("service area", "serviceareas"), ("refuelling", "refueling")],
)
def test_the_toolbox_finds_a_tool_by_what_users_call_it(words, tool):
    assert words in algorithm(tool).tags()
