import sys
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsSettings

from allocus.algorithms.layers.settings import PYTHON_SETTING
from allocus.algorithms.worker.locations import find_python
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.qgis_session import algorithm, run
from allocus.tests.support.towns import gas_example


def test_without_the_runtime_tools_are_listed_and_say_how_to_get_it(tmp_path, monkeypatch):
    assert "allocus:setup" not in algorithm("pmedian").shortHelpString()
    monkeypatch.setenv("ALLOCUS_HOME", str(tmp_path))
    assert "allocus:setup" in algorithm("pmedian").shortHelpString()
    with pytest.raises(QgsProcessingException, match="allocus:setup"):
        run("pmedian", **gas_example(), P=2)


def test_a_second_set_up_does_nothing_and_a_run_compiles_nothing():
    runtime = Runtime.current()

    def compiled():
        return {path: path.stat().st_mtime for path in runtime.cache.rglob("*.nb?")}

    before, result = compiled(), run("setup")
    assert (result["RUNTIME"], result["LOG"].phases) == (str(runtime.packages), [])
    run("pmedian", **gas_example(), P=2)
    assert before
    assert compiled() == before


def test_the_setting_names_another_python(tmp_path):
    private = Runtime.current()
    python = tmp_path / "python"
    variables = f"PYTHONPATH='{private.packages}' NUMBA_CACHE_DIR='{private.cache}/numba'"
    python.write_text(f'#!/bin/sh\ntouch "$0.ran"\n{variables} exec {sys.executable} -S "$@"\n')
    python.chmod(0o755)
    key = f"Processing/Configuration/{PYTHON_SETTING}"
    QgsSettings().setValue(key, str(python))
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("ALLOCUS_HOME", str(tmp_path))
            assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225
    finally:
        QgsSettings().remove(key)
    assert (tmp_path / "python.ran").exists()


@pytest.mark.parametrize(
    ("platform", "program", "prefix", "python"),
    [
        ("win32", "bin/qgis-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/MacOS", "Contents/MacOS/bin/python3"),
        ("linux", "usr/bin/qgis", "usr", "usr/bin/python3.12"),
    ],
)
def test_python_is_found_when_the_program_is_qgis(tmp_path, platform, program, prefix, python):
    for file in (tmp_path / program, tmp_path / python):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    found = find_python(platform, str(tmp_path / program), str(tmp_path / prefix), "3.12")
    assert found == Path(tmp_path / python)
