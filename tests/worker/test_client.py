"""A run can end in any way, and QGIS goes on. The benchmarks measure how quickly."""

import gc
import os
import random
import signal
import subprocess
import sys
import tempfile

import pytest

from allocus.tests.support.osm_samples import Server, osm_xml
from allocus.tests.support.processes import (
    CancellingLog,
    StarvingLog,
    children,
    is_alive,
    resident_bytes,
    wait_until,
)
from allocus.tests.support.qgis_session import Background, points, run
from allocus.tests.support.towns import gas_example
from allocus.tests.support.village import TOOLS, Village

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")


def long_job():
    chance = random.Random(0)
    demand = points([(chance.uniform(0, 9000), chance.uniform(0, 9000)) for _ in range(4000)])
    return {"DEMAND": demand, "P": 150, "STOP_GAP": 0, "TIME_LIMIT": 600}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, which must end as empty as it began."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert (children(), list(folder.iterdir())) == ([], [])


@pytest.fixture
def long_run(scratch):
    task = Background("pmedian", **long_job())
    task.wait(until=lambda: "Best so far" in task.log.text)
    assert 50 <= task.log.progress() < 80
    assert len(list(scratch.iterdir())) == len(children()) == 1
    return task


@pytest.fixture
def any_job(tmp_path):
    (tmp_path / "roads.osm").write_bytes(osm_xml())
    with Server() as server:
        servers = {"OVERPASS_URL": server.url, "NOMINATIM_URL": server.url, "USE_CACHE": False}
        others = {
            "exampledata": {},
            "importroads": {"FILE": str(tmp_path / "roads.osm")},
            "downloadroads": {"PLACE": "Sampleton", **servers},
        }
        yield lambda tool: others[tool] if tool in others else Village().job(tool)
        server.shutdown()


def test_cancel_ends_a_search(long_run):
    long_run.task.cancel()
    assert not long_run.wait().succeeded


@pytest.mark.parametrize("tool", [*TOOLS, "exampledata", "importroads", "downloadroads"])
def test_cancel_in_each_phase_leaves_nothing(tool, any_job, scratch):
    job = {**any_job(tool), "OUTPUT": str(scratch / "result.gpkg")}
    whole = Background(tool, **job).wait()
    assert whole.succeeded
    (scratch / "result.gpkg").unlink()
    verbs = list(dict.fromkeys(phase.split()[0] for phase in whole.log.phases))
    assert verbs[-1] == "Writing"
    for verb in verbs:
        task = Background(tool, CancellingLog(verb), **job).wait()
        assert (task.succeeded, task.log.errors) == (False, []), verb
        assert (children(), list(scratch.iterdir())) == ([], []), verb


def test_a_killed_worker_is_a_clear_error_and_the_next_run_works(long_run):
    os.kill(children()[0], signal.SIGKILL)
    assert not long_run.wait().succeeded
    assert "worker stopped before it finished (exit code -9)" in long_run.log.errors[0]
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225


@pytest.mark.parametrize("phase", ["Reading", "Computing"])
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


def test_fifty_mixed_runs_two_at_a_time_leave_qgis_no_larger(scratch):
    sizes = []
    for turn in range(25):
        tools = (TOOLS[turn % len(TOOLS)], TOOLS[(turn + 6) % len(TOOLS)])
        tasks = [Background(tool, **Village().job(tool)) for tool in tools]
        assert [task.wait().succeeded for task in tasks] == [True, True], tools
        del tasks
        gc.collect()
        sizes.append((resident_bytes(), len(os.listdir("/proc/self/fd"))))  # noqa: PTH208
    # By the eighth turn every tool has run once, and QGIS has filled its caches.
    assert sizes[-1][0] - sizes[7][0] < 10e6
    assert sizes[-1][1] <= sizes[7][1] + 2


def test_nothing_leaks_between_qgis_and_the_worker(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('leaked')")
    for name in ("PYTHONPATH", "PYTHONHOME", "PROJ_LIB", "PROJ_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    before = list(sys.path)
    assert run("pmedian", **gas_example(), P=2)["OBJECTIVE"] == 225
    assert sys.path == before
    assert not [name for name in sys.modules if "algorithms.engine" in name or name == "numba"]
