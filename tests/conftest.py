import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

# These start, starve and end the worker itself.
_WITH_COLD_WORKERS = ("worker", "test_limits.py")


@pytest.fixture(scope="session")
def warm_server():
    from allocus.algorithms.worker.runtime import Runtime
    from allocus.tests.support import processes
    from allocus.tests.support.warm_worker import start_server

    # A socket's path must be short.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        server, command = start_server(Runtime.current(), Path(folder))
        processes.HELPERS.add(server.pid)
        yield command
        server.communicate()


@pytest.fixture(autouse=True)
def workers(request, monkeypatch):
    """Give a test warm workers, or else end those that it leaves, so that they fail no other."""
    parts = request.path.relative_to(Path(__file__).parent).parts
    if sys.platform != "linux" or parts[0] in ("engine", "api"):
        yield
        return
    from allocus.algorithms.worker import runtime
    from allocus.tests.support.processes import children

    if not set(parts) & set(_WITH_COLD_WORKERS):
        command, worker = request.getfixturevalue("warm_server"), runtime.Worker
        usual = str(runtime.Runtime.current().packages)

        def start(own, variables, job):
            is_usual = own[-1] == usual and job.tool_id != "setup"
            return worker(command if is_usual else own, variables, job)

        monkeypatch.setattr(runtime, "Worker", start)
    yield
    for child in children():
        os.kill(child, signal.SIGKILL)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The source of each of the example's layers, by name."""
    # The engine's tests share this file, and have no QGIS.
    from allocus.tests.support.qgis_session import run
    from allocus.ui.example_styles import REGION_STYLES, TOWN_STYLES

    path = run("exampledata", OUTPUT=str(tmp_path_factory.mktemp("example") / "town.gpkg"))[
        "OUTPUT"
    ]
    return {name: f"{path}|layername={name}" for name in (*TOWN_STYLES, *REGION_STYLES)}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server, and a user folder that shares the runtime but has its own downloads."""
    from allocus.algorithms.installation import user_folder
    from allocus.tests.support.osm_samples import Server

    for folder in user_folder().iterdir():
        if folder.name != "downloads":
            (tmp_path / folder.name).symlink_to(folder)
    monkeypatch.setenv("ALLOCUS_HOME", str(tmp_path))
    with Server() as started:
        yield started
        started.shutdown()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, which must end as empty as it began."""
    from allocus.tests.support.processes import children

    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert (children(), list(folder.iterdir())) == ([], [])
