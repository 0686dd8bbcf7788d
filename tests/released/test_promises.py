"""Scripts and models that were written against the release 27cb177 keep working.

`names.json` and the models beside this file are as that release had them. They never change.
"""

import json
from pathlib import Path

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from allocus.tests.support.osm_samples import NODES
from allocus.tests.support.qgis_session import algorithm, points, processing, run
from allocus.tests.support.village import TOOLS, Village
from allocus.ui.trials import TRIALS

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "names.json").read_text(encoding="utf-8"))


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


def fields_of(results):
    layers = {name: each for name, each in results.items() if hasattr(each, "fields")}
    return {name: layer.fields().names() for name, layer in sorted(layers.items())}


@pytest.mark.parametrize("tool", RELEASED)
def test_parameters_and_outputs_are_as_released_and_new_ones_are_optional(tool):
    form, old = algorithm(tool), RELEASED[tool]
    now = {each.name(): facts_of(each) for each in form.parameterDefinitions()}
    for name, facts in old["parameters"].items():
        if "options" in facts:
            del now[name]["options"][len(facts["options"]) :]
        # A call that gave what was required still works if that becomes optional.
        assert now.pop(name) in (facts, {**facts, "optional": True}), name
    assert [name for name, facts in now.items() if not facts["optional"]] == []
    assert old["outputs"].items() <= {o.name(): o.type() for o in form.outputDefinitions()}.items()


@pytest.mark.parametrize("tool", TOOLS)
def test_result_layers_keep_their_fields(tool):
    now = fields_of(run(tool, **Village().job(tool)))
    for name, fields in RELEASED[tool]["fields"].items():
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
