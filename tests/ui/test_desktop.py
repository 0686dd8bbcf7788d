"""The first five minutes in the real desktop, from the zip."""

import json
import zipfile
from pathlib import Path

from allocus.algorithms.fingerprints import digest
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.outside import User, make_zip
from allocus.tests.support.quick_runtime import REQUIREMENTS, prepare_set_up

SCRIPT = Path(__file__).parents[1] / "support" / "first_minutes.py"


def zip_that_downloads_nothing(folder):
    with (
        zipfile.ZipFile(make_zip(folder / "dist")) as real,
        zipfile.ZipFile(folder / "allocus.zip", "w") as copy,
    ):
        for name in real.namelist():
            copy.writestr(name, REQUIREMENTS if "requirements" in name else real.read(name))


def test_install_set_up_try_batch_and_remove(tmp_path):
    zip_that_downloads_nothing(tmp_path)
    cache = Runtime.current().cache.name[:-10] + digest(REQUIREMENTS)
    user = User(tmp_path, **prepare_set_up(tmp_path, cache))
    user.start_desktop(SCRIPT)
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "fault" not in seen, seen["fault"]
    assert "220 MB" in seen["offer"]
    assert all(each in seen["plan"] for each in ("PyPI", "900 MB", str(tmp_path / "home")))
    assert seen["offer after cancel"]
    assert seen["ready"] == ["Allocus is ready.", True]
    assert seen["example"] == ["Example town"]
    layers = ["Sites", "Unserved demand", "Assigned demand", "Travel lines", "Example town"]
    assert seen["results"] == layers
    assert seen["batch"] == [2, 3]
    assert seen["batch log"].count("correctly executed") == 2
    assert "Curve" not in seen["batch log"]
    assert "no such file" in seen["wrong python"]
    assert seen["removed"] == "Nothing is installed."
    assert not list((tmp_path / "home").glob("runtime-*"))
