"""Set-up, with the real pip and a tiny local wheel that leads on to the real packages."""

import os
import site
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.algorithms.worker import install
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.processes import CancellingLog, children
from allocus.tests.support.qgis_session import Background, run
from allocus.tests.support.towns import gas_example

_WHEEL = {
    "signpost-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: signpost\nVersion: 1\n",
    "signpost-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "signpost-1.dist-info/RECORD": "",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    real, folder = Runtime.current(), tmp_path / "home"
    # numpy is the first package that a worker imports.
    signpost = (
        f"import sys\nsys.path[0] = {str(real.packages)!r}\ndel sys.modules['numpy']\nimport numpy"
    )
    with zipfile.ZipFile(tmp_path / "signpost-1-py3-none-any.whl", "w") as wheel:
        for name, text in {**_WHEEL, "numpy.py": signpost}.items():
            wheel.writestr(name, text)
    (tmp_path / "requirements.txt").write_text("signpost==1\n")
    monkeypatch.setattr(install, "REQUIREMENTS", tmp_path / "requirements.txt")
    for name, value in {
        "ALLOCUS_HOME": folder,
        "PIP_NO_INDEX": 1,
        "PIP_FIND_LINKS": tmp_path,
    }.items():
        monkeypatch.setenv(name, str(value))
    Runtime.current().cache.mkdir(parents=True)
    (Runtime.current().cache / "numba").symlink_to(real.cache / "numba")
    return folder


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
    (home / "partial-killed" / "packages" / "numpy").mkdir(parents=True)
    with pytest.raises(QgsProcessingException, match="allocus:setup"):
        run("pmedian", **gas_example(), P=2)
    os.utime(home / "partial-killed", (0, 0))
    run("setup")
    assert kinds(home) == ["cache", "runtime"]


def test_a_failed_set_up_says_why_and_leaves_nothing(home):
    next(home.parent.glob("*.whl")).unlink()
    with pytest.raises(QgsProcessingException, match=r"(?s)could not be installed.*signpost"):
        run("setup")
    assert kinds(home) == ["cache"]
