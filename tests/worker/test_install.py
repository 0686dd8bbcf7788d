import os
import site
import sys
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.algorithms.worker import install
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.processes import CancellingLog, children
from allocus.tests.support.qgis_session import Background, run
from allocus.tests.support.quick_runtime import REQUIREMENTS, prepare_set_up
from allocus.tests.support.towns import gas_example


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "requirements.txt").write_text(REQUIREMENTS)
    monkeypatch.setattr(install, "REQUIREMENTS", tmp_path / "requirements.txt")
    for name, value in prepare_set_up(tmp_path, Runtime.current().cache.name).items():
        monkeypatch.setenv(name, value)
    return tmp_path / "home"


def kinds(home):
    return sorted(path.name.split("-")[0] for path in home.iterdir())


def qgis_packages():
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    return list(sys.path), sorted(path for each in folders for path in Path(each).glob("*"))


def test_two_set_ups_at_once_give_one_runtime_and_leave_qgis_as_it_was(home):
    before = qgis_packages()
    tasks = [Background("setup") for _ in range(2)]
    assert [task.wait().succeeded for task in tasks] == [True, True]
    assert kinds(home) == ["cache", "runtime"]
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225
    assert qgis_packages() == before


@pytest.mark.parametrize("phase", ["Downloading", "Unpacking", "Checking", "Compiling"])
def test_a_cancelled_set_up_leaves_nothing(home, phase):
    task = Background("setup", CancellingLog(phase)).wait()
    assert (task.succeeded, task.log.errors) == (False, [])
    assert (kinds(home), children()) == (["cache"], [])


def test_what_a_killed_set_up_left_is_no_runtime_and_is_cleared_later(home):
    (home / "partial-xkilledx" / "packages" / "numpy").mkdir(parents=True)
    with pytest.raises(QgsProcessingException, match="allocus:setup"):
        run("pmedian", **gas_example(), P=2)
    os.utime(home / "partial-xkilledx", (0, 0))
    run("setup")
    assert kinds(home) == ["cache", "runtime"]


def test_a_failed_set_up_says_why_and_leaves_nothing(home):
    next(home.parent.glob("*.whl")).unlink()
    with pytest.raises(QgsProcessingException, match=r"(?s)could not be installed.*signpost"):
        run("setup")
    assert kinds(home) == ["cache"]


def test_removing_the_runtime_spares_other_files(home):
    run("setup")
    (home / "cache-of-maps").mkdir()
    install.remove()
    assert [path.name for path in home.iterdir()] == ["cache-of-maps"]
    with pytest.raises(QgsProcessingException, match="allocus:setup"):
        run("pmedian", **gas_example(), P=2)
