"""However a tool's run ends, it leaves nothing behind in QGIS."""

import gc
import os
import sys

import pytest

from allocus.tests.support.osm_samples import Server, osm_xml
from allocus.tests.support.processes import (
    CancellingLog,
    children,
    resident_bytes,
)
from allocus.tests.support.qgis_session import Background
from allocus.tests.support.village import TOOLS, Village

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")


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
