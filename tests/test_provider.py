import pytest
from qgis.core import QgsProcessingContext

from allocus.algorithms.requests.parameters import parameters_of
from allocus.algorithms.tables import Geometry
from allocus.algorithms.toolbox.form import TABLE
from allocus.tests.support.qgis_session import algorithm, all_tools
from allocus.tests.support.tool_requests import REQUESTS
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


@pytest.mark.parametrize("tool", REQUESTS)
def test_a_form_has_all_of_its_request_and_no_more(tool):
    request, form = REQUESTS[tool], algorithm(tool)
    shown = {each.name() for each in form.parameterDefinitions()}
    assert shown - {"OUTPUT", "SHOW"} == set(parameters_of(request))
    assert {each.name() for each in form.outputDefinitions()} - shown - {"RUNTIME"} == set(
        request.figures
    )


@pytest.mark.parametrize("tool", REQUESTS)
def test_the_dialog_offers_tables_wherever_it_takes_points(tool):
    form = algorithm(tool)
    kinds = {
        name: form.parameterDefinition(name).dataTypes()
        for name, each in parameters_of(REQUESTS[tool]).items()
        if each.geometry is Geometry.POINTS
    }
    assert kinds == {name: [TABLE] for name in kinds}
