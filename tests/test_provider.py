import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from allocus.algorithms.layers.settings import PLUGIN_FOLDER
from allocus.tests.support.qgis_session import application

TOOLS = application.processingRegistry().providerById("allocus").algorithms()


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.name())
def test_every_tool_and_parameter_has_help(tool):
    assert len(tool.shortHelpString()) > 100
    assert not tool.icon().isNull()
    assert [p.name() for p in tool.parameterDefinitions() if not p.help()] == []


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


def test_qgis_process_runs_the_main_job(tmp_path):
    demand = tmp_path / "demand.geojson"
    shapes = [{"type": "Point", "coordinates": [x, 0]} for x in (0, 0.01, 0.03)]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    demand.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    arguments = [f"DEMAND={demand}", "P=1", f"OUTPUT={tmp_path / 'sites.gpkg'}"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [program, "run", "allocus:pmedian", "--json", "--", *arguments],
        env={**os.environ, "PATH": path},
        capture_output=True,
        check=True,
    )
    results = json.loads(done.stdout)["results"]
    assert (results["OBJECTIVE"], results["STATUS"]) == (pytest.approx(3.3396, abs=1e-4), "optimal")
