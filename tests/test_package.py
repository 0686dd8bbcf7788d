"""The three ways of installing, each tried with the manual's own commands."""

import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest
from packaging.requirements import Requirement

from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.algorithms.worker.runtime import REQUIREMENTS
from allocus.tests.support.manual import code_blocks
from allocus.tests.support.outside import User, make_zip

needs_git = pytest.mark.skipif(not (PLUGIN_FOLDER / ".git").exists(), reason="not a git checkout")
TEXT_FILES = {".py", ".txt", ".md", ".svg", ".html", ".model3"}


@pytest.fixture
def package(tmp_path):
    with zipfile.ZipFile(make_zip(tmp_path)) as archive:
        yield archive


def run_the_command_line_example(user):
    (commands,) = code_blocks("scripting.md", "The command line", "sh")
    said = user.run("bash", "-ec", commands)
    results = json.loads(said[re.search(r"^\{", said, re.MULTILINE).start() :])["results"]
    assert (results["STATUS"], results["SITE_COUNT"]) == ("optimal", 4)
    assert (user.folder / "sites.gpkg").exists()


def test_the_zip_keeps_the_rules_of_the_plugin_repository(package):
    files = [each for each in package.infolist() if not each.is_dir()]
    paths = [PurePosixPath(each.filename) for each in files]
    assert {path.parts[0] for path in paths} == {"allocus"}
    assert [path.name for path in paths if path.suffix not in {*TEXT_FILES, ".qm", ".png"}] == [
        "LICENSE"
    ]
    assert not [path for path in paths if any(part.startswith(".") for part in path.parts)]
    assert not [each for each in files if each.external_attr >> 16 & 0o111]
    assert sum(each.compress_size for each in files) < 25e6
    metadata = configparser.ConfigParser()
    metadata.read_string(package.read("allocus/metadata.txt").decode())
    general = metadata["general"]
    assert (general["hasProcessingProvider"], general["qgisMaximumVersion"]) == ("yes", "4.99")
    assert "supportsQt6" not in general
    assert f"allocus/{general['icon']}" in package.namelist()


def test_bandit_finds_nothing_in_the_zip(package, tmp_path):
    package.extractall(tmp_path)
    command = [sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", tmp_path / "allocus"]
    scan = json.loads(subprocess.run(command, capture_output=True).stdout)
    assert scan["metrics"]["_totals"]["loc"] > 10_000
    assert [(each["filename"], each["test_id"]) for each in scan["results"]] == []


def test_the_main_job_runs_from_the_zip(package, tmp_path):
    user = User(tmp_path)
    package.extractall(user.plugins)
    run_the_command_line_example(user)


@needs_git
def test_the_main_job_runs_from_a_clone_in_the_plugin_folder(tmp_path):
    user = User(tmp_path)
    user.run("git", "clone", "-q", PLUGIN_FOLDER, user.plugins / "allocus")
    run_the_command_line_example(user)


@needs_git
def test_a_standalone_script_runs_after_pip_install(tmp_path):
    # With the builder that the tests have, so that pip needs no index.
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation"]
    source = f"git+{PLUGIN_FOLDER.as_uri()}"
    subprocess.run([*pip, "--target", tmp_path / "packages", source], check=True)
    (script,) = code_blocks("scripting.md", "A standalone script", "python")
    user = User(tmp_path, PYTHONPATH=str(tmp_path / "packages"))
    assert user.run(sys.executable, "-c", script).split()[0] == "optimal"
    assert (tmp_path / "sites.gpkg").exists()


def test_the_api_extra_names_every_package_that_is_imported_at_its_tested_version():
    import tomllib

    project = tomllib.loads((PLUGIN_FOLDER / "pyproject.toml").read_text(encoding="utf-8"))
    extra = [*map(Requirement, project["project"]["optional-dependencies"]["api"])]
    pinned = dict(re.findall(r"^(\S+)==(\S+)", REQUIREMENTS.read_text(), re.MULTILINE))
    assert [each.name for each in extra if pinned[each.name] not in each.specifier] == []
    sources = (path.read_text("utf-8") for path in (PLUGIN_FOLDER / "algorithms").rglob("*.py"))
    imported = set(re.findall(r"^ *(?:import|from) (\w+)", "\n".join(sources), re.MULTILINE))
    assert imported & pinned.keys() == {each.name for each in extra}
