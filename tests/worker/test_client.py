"""The worker can end in any way, and QGIS goes on."""

import os
import random
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from allocus.tests.support.qgis_session import Background, points, run
from allocus.tests.support.towns import gas_example

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")


def workers():
    """The ids of this process's children that are Allocus workers."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            parent = int((folder / "stat").read_text().rsplit(")", 1)[1].split()[1])
            if parent == os.getpid() and b"launch.py" in (folder / "cmdline").read_bytes():
                found.append(int(folder.name))
        except OSError:
            continue
    return found


@pytest.fixture
def long_run(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    chance = random.Random(0)
    demand = points([(chance.uniform(0, 9000), chance.uniform(0, 9000)) for _ in range(4000)])
    task = Background("pmedian", DEMAND=demand, P=150, STOP_GAP=0, TIME_LIMIT=600)
    task.wait(until=lambda: "Best so far" in task.log.text)
    assert 50 <= task.log.progress() < 80
    assert len(list(tmp_path.iterdir())) == len(workers()) == 1
    yield task
    assert (workers(), list(tmp_path.iterdir())) == ([], [])


def test_cancel_ends_the_worker(long_run):
    long_run.task.cancel()
    assert not long_run.wait().succeeded


def test_a_killed_worker_is_a_clear_error_and_the_next_run_works(long_run):
    os.kill(workers()[0], signal.SIGKILL)
    assert not long_run.wait().succeeded
    assert "worker stopped before it finished (exit code -9)" in long_run.log.errors[0]
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225


def test_nothing_leaks_between_qgis_and_the_worker(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('leaked')")
    for name in ("PYTHONPATH", "PYTHONHOME", "PROJ_LIB", "PROJ_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    before = list(sys.path)
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225
    assert sys.path == before
    assert not [name for name in sys.modules if "algorithms.engine" in name or name == "numba"]
