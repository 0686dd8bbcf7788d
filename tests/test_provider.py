import ast

import pytest
from qgis.core import QgsProcessingContext

from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.tests.support.qgis_session import algorithm, all_tools
from allocus.tests.support.village import Village

TOOLS = all_tools()


def inputs(tool):
    shown = [
        each for each in tool.parameterDefinitions() if not each.flags() & each.Flag.FlagHidden
    ]
    return [each for each in shown if not each.isDestination()]


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.name())
def test_every_tool_and_parameter_has_help(tool):
    assert len(tool.shortHelpString()) > 100
    assert not tool.icon().isNull()
    assert [each.name() for each in inputs(tool) if not each.help()] == []


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.name())
def test_the_first_screen_is_short(tool):
    assert sum(not each.flags() & each.Flag.FlagAdvanced for each in inputs(tool)) <= 10


@pytest.mark.parametrize(
    ("tool", "mistake", "words"),
    [
        ("pmedian", {"LOAD_FIELD": "people"}, "(LOAD_FIELD) needs"),
        ("pmedian", {"CAPACITY": 9, "METHOD": 1}, "Choose another method"),
        ("fixedcharge", {"SITE_COST_FIELD": None}, "(SITE_COST)"),
        ("robustpmedian", {"SPEED_FIELDS": ["speed_kph"] * 3}, "unequal lengths"),
        ("refueling", {"GOAL": 1}, "(BUDGET)"),
        ("districts", {"MAX_MOVED": 5}, "(CURRENT_FIELD)"),
        ("servicedays", {"WAITING_TYPES": "a"}, "(TYPE_FIELD)"),
        ("routes", {"START_TIME": "soon"}, "not a time of day"),
        ("routes", {"GOAL": 2}, "(TEAMS)"),
    ],
)
def test_mistakes_are_caught_before_the_run(tool, mistake, words):
    job = {**Village().job(tool), "OUTPUT": "TEMPORARY_OUTPUT"}
    assert algorithm(tool).checkParameterValues(job, QgsProcessingContext())[0]
    valid, message = algorithm(tool).checkParameterValues(
        {**job, **mistake}, QgsProcessingContext()
    )
    assert not valid
    assert words in message


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine", {"qgis", "processing", "toolbox", "worker", "ui"}),
        ("worker", {"qgis", "processing", "toolbox", "layers", "ui"}),
        ("layers", {"engine", "toolbox", "worker"}),
        ("toolbox", {"engine"}),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    imported = set()
    for path in (PLUGIN_FOLDER / "algorithms" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add((node.module or "").split(".")[0])
            elif isinstance(node, ast.Import):
                imported.update(alias.name.split(".")[0] for alias in node.names)
    assert imported
    assert not imported & forbidden
