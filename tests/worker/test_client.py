"""A run can end in any way, and QGIS goes on. The benchmarks measure how quickly."""

import os
import random
import signal
import subprocess
import sys

import pytest

from allocus.tests.support.processes import (
    StarvingLog,
    children,
    is_alive,
    wait_until,
)
from allocus.tests.support.qgis_session import Background, points, run
from allocus.tests.support.towns import gas_example

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")


def long_job():
    chance = random.Random(0)
    demand = points([(chance.uniform(0, 9000), chance.uniform(0, 9000)) for _ in range(4000)])
    return {"DEMAND": demand, "P": 150, "STOP_GAP": 0, "TIME_LIMIT": 600}


@pytest.fixture
def long_run(scratch):
    task = Background("pmedian", **long_job())
    task.wait(until=lambda: "Best so far" in task.log.text)
    assert 50 <= task.log.progress() < 80
    assert len(list(scratch.iterdir())) == len(children()) == 1
    return task


def test_cancel_ends_a_search(long_run):
    long_run.task.cancel()
    assert not long_run.wait().succeeded


def test_a_killed_worker_is_a_clear_error_and_the_next_run_works(long_run):
    os.kill(children()[0], signal.SIGKILL)
    assert not long_run.wait().succeeded
    assert "worker stopped before it finished (exit code -9)" in long_run.log.errors[0]
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225


@pytest.mark.parametrize("phase", ["Reading", "Computing", "Choosing"])
def test_a_worker_out_of_memory_is_a_clear_error_and_the_next_run_works(scratch, phase):
    task = Background("pmedian", StarvingLog(phase), **long_job()).wait()
    assert not task.succeeded
    assert "memory" in task.log.errors[0]
    assert "fault of its own" not in task.log.errors[0]
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225


def test_killing_qgis_ends_the_worker(scratch):
    script = (
        "from allocus.tests.worker.test_client import Background, long_job\n"
        "task = Background('pmedian', **long_job())\n"
        "task.wait(until=lambda: 'Best so far' in task.log.text)\n"
        "input('searching\\n')"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    folder = scratch.parent / "other"
    folder.mkdir()
    variables = {**os.environ, "TMPDIR": str(folder)}
    with subprocess.Popen([sys.executable, "-c", script], env=variables, **pipes) as qgis:
        assert qgis.stdout.readline() == b"searching\n"
        (worker,) = children(qgis.pid)
        assert list(folder.glob("allocus-*"))
        qgis.kill()
    wait_until(lambda: not is_alive(worker))
    assert not list(folder.glob("allocus-*"))


def test_nothing_leaks_between_qgis_and_the_worker(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('leaked')")
    for name in ("PYTHONPATH", "PYTHONHOME", "PROJ_LIB", "PROJ_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    before = list(sys.path)
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225
    assert sys.path == before
    assert not [name for name in sys.modules if "algorithms.engine" in name or name == "numba"]
