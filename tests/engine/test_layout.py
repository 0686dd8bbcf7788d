"""The direction of imports, and the rooms of each family."""

import ast
import functools
import graphlib
import typing

import pytest

from allocus.algorithms.engine.jobs import job_for
from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.tests.support.tool_requests import REQUESTS

ROOT = PLUGIN_FOLDER / "algorithms"
OPTIMISERS = ("siting", "refueling", "corridors", "districting", "routing", "calibration")
FAMILIES = (*OPTIMISERS, "service_days", "trips", "queues", "areas", "example", "setup", "jobs")
# From the bottom up. A part imports only those before it.
ENGINE = ("core", "inputs", "network", "osm", "costs", "report", "location")
MAY_IMPORT = {
    **{
        f"engine.{part}": {"requests", *(f"engine.{e}" for e in ENGINE[:at])}
        for at, part in enumerate(ENGINE)
    },
    **{f"engine.{part}": {"requests", *(f"engine.{e}" for e in ENGINE)} for part in FAMILIES},
    "shared": set(),
    "requests": set(),
    "layers": {"qgis"},
    "worker": {"requests", "engine.core", "engine.jobs"},
    "api": {"requests", "worker"},
    "toolbox": {"requests", "worker", "layers", "ui", "qgis"},
    "provider": {"toolbox", "layers", "qgis"},
}


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


@functools.cache
def imports():
    """What each module imports of the plugin and of QGIS, inside functions too."""
    paths = {name_of(path): path for path in ROOT.rglob("*.py") if path.stem != "__init__"}

    def targets(own, node):
        if isinstance(node, ast.Import):
            return [alias.name for alias in node.names]
        base = [*own.split(".")[: -node.level or 0], *filter(None, [node.module])]
        return [".".join(base), *(".".join([*base, alias.name]) for alias in node.names)]

    found = {}
    for own, path in paths.items():
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        lines = (node for node in nodes if isinstance(node, (ast.Import, ast.ImportFrom)))
        named = {target for node in lines for target in targets(own, node)}
        outside = {each.split(".")[0].replace("processing", "qgis") for each in named}
        found[own] = (named & paths.keys()) | (outside & {"qgis", "ui"})
    return found


def part_of(module):
    first, *rest = module.split(".")
    if first == "engine":
        return f"engine.{rest[0]}"
    return first if rest or first in ("qgis", "ui", "provider") else "shared"


def reached_from(module):
    found, waiting = set(), [module]
    while waiting:
        new = imports().get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def test_imports_point_one_way_and_no_family_imports_another():
    pairs = [(own, other) for own, others in imports().items() for other in others]
    assert len(pairs) > 1000
    wrong = [
        (own, other)
        for own, other in pairs
        if part_of(other) not in {part_of(own), "shared", *MAY_IMPORT[part_of(own)]}
    ]
    assert wrong == []


@pytest.mark.parametrize("depth", [3, 9])
def test_there_is_no_import_circle_among_rooms_or_modules(depth):
    graph = {}
    for own, others in imports().items():
        room, *rooms = (".".join(each.split(".")[:depth]) for each in (own, *others))
        graph.setdefault(room, set()).update(set(rooms) - {room})
    assert len([*graphlib.TopologicalSorter(graph).static_order()]) > 100


@pytest.mark.parametrize("family", OPTIMISERS)
def test_each_family_has_the_same_rooms_and_a_check_that_imports_no_solver(family):
    rooms = {each.name for each in (ROOT / "engine" / family).glob("[!_]*")}
    assert rooms == {"job.py", "inputs", "problem.py", "solve.py", "solvers", "check.py", "outputs"}
    assert f"engine.{family}.check" in reached_from(f"engine.{family}.job")
    solvers = [
        each
        for each in reached_from(f"engine.{family}.check") - {"engine.location.problem"}
        if each.startswith((f"engine.{family}.solve", "engine.location", "engine.core.highs"))
    ]
    assert solvers == []


@pytest.mark.parametrize("tool", REQUESTS)
def test_each_request_has_a_job_that_takes_it(tool):
    assert typing.get_type_hints(job_for(REQUESTS[tool]))["request"] is REQUESTS[tool]
