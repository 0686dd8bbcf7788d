"""Scripts and models that were written against a release keep working.

`names.json` and the models beside this file are as the first release, 27cb177, had them.
`names-2.json` has what the second added. None of them ever changes.
"""

import json
from pathlib import Path

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from allocus.algorithms.requests.parameters import Kind, parameters_of
from allocus.tests.support.osm_samples import NODES
from allocus.tests.support.qgis_session import algorithm, points, processing, run
from allocus.tests.support.tool_requests import REQUESTS
from allocus.tests.support.village import EVERY_TOOL, Village
from allocus.ui.trials import TRIALS

HERE = Path(__file__).parent
FIRST, ADDED = (
    json.loads((HERE / name).read_text(encoding="utf-8")) for name in ("names.json", "names-2.json")
)
SECOND = {
    tool: {part: FIRST.get(tool, {}).get(part, {}) | own for part, own in parts.items()}
    for tool, parts in ADDED.items()
}
RELEASES = {1: FIRST, 2: SECOND}


def is_optional(parameter):
    return bool(parameter.flags() & parameter.Flag.FlagOptional)


def facts_of(parameter):
    """What a script can depend on."""
    facts = {"type": parameter.type(), "default": parameter.defaultValue()}
    for method in (
        "options",
        "allowMultiple",
        "parentLayerParameterName",
        "minimum",
        "createByDefault",
    ):
        if hasattr(parameter, method):
            facts[method] = getattr(parameter, method)()
    return {**facts, "optional": is_optional(parameter)}


def choices_of(tool):
    """Each enum's name in the API, and then its members'."""
    return {
        name: [each.choices.__name__, *(member.name for member in each.choices)]
        for name, each in parameters_of(REQUESTS[tool]).items()
        if each.kind is Kind.CHOICE
    }


def fields_of(results):
    layers = {name: each for name, each in results.items() if hasattr(each, "fields")}
    return {name: layer.fields().names() for name, layer in sorted(layers.items())}


@pytest.mark.parametrize(("release", "tool"), [(at, t) for at in RELEASES for t in RELEASES[at]])
def test_parameters_and_outputs_are_as_released_and_new_ones_are_optional(release, tool):
    form, old = algorithm(tool), RELEASES[release][tool]
    now = {each.name(): facts_of(each) for each in form.parameterDefinitions()}
    for name, facts in old["parameters"].items():
        if "options" in facts:
            del now[name]["options"][len(facts["options"]) :]
        # A call that gave what was required still works if that becomes optional.
        assert now.pop(name) in (facts, {**facts, "optional": True}), name
    assert [name for name, facts in now.items() if not facts["optional"]] == []
    assert old["outputs"].items() <= {o.name(): o.type() for o in form.outputDefinitions()}.items()


@pytest.mark.parametrize("tool", [tool for tool in SECOND if tool in REQUESTS])
def test_the_api_keeps_the_names_of_its_choices(tool):
    now = choices_of(tool)
    for name, names in SECOND[tool]["choices"].items():
        assert now[name][: len(names)] == names, name


@pytest.mark.parametrize("tool", EVERY_TOOL)
def test_result_layers_keep_their_fields(tool):
    now = fields_of(run(tool, **Village().job(tool)))
    for release in RELEASES.values():
        for name, fields in release.get(tool, {}).get("fields", {}).items():
            assert [each for each in now[name] if each in fields] == fields, name


@pytest.mark.parametrize("path", sorted(HERE.glob("*.model3")), ids=lambda path: path.stem)
def test_a_model_saved_with_the_release_runs(path, example, server):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])
    if path.stem in TRIALS:
        given = {**TRIALS[path.stem].parameters(example), "TIME_LIMIT": 1}
    else:
        given = {"PLACE": "Sampleton", "OVERPASS_URL": server.url, "NOMINATIM_URL": server.url}
        given |= {"DEMAND": points([NODES[1], NODES[3]], "EPSG:4326"), "P": 1}
    sinks = [each.name() for each in model.parameterDefinitions() if each.type() == "sink"]
    results = processing.run(model, {**given, **dict.fromkeys(sinks, "TEMPORARY_OUTPUT")})
    last = next(name for name in sinks if name.endswith((":Sites", ":Stations", ":Routes")))
    assert results[last].featureCount() > 0
