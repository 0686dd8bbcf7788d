"""The real desktop at 1366 by 768, from the zip."""

import zipfile
from pathlib import Path

from allocus.algorithms.fingerprints import digest
from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.outside import User, make_zip
from allocus.tests.support.quick_runtime import REQUIREMENTS, prepare_set_up

SUPPORT = Path(__file__).parents[1] / "support"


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
    seen = user.start_desktop(SUPPORT / "first_minutes.py")
    assert "220 MB" in seen["offer"]
    assert all(each in seen["plan"] for each in ("PyPI", "900 MB", str(tmp_path / "home")))
    assert seen["offer after cancel"]
    assert seen["ready"] == ["Allocus is ready.", True]
    assert seen["example"] == ["Example town"]
    assert seen["results"] == ["p-median", ["Sites", "Assigned demand", "Travel lines"]]
    assert seen["batch"] == [2, 3]
    assert seen["batch log"].count("correctly executed") == 2
    assert "Curve" not in seen["batch log"]
    assert "no such file" in seen["wrong python"]
    assert seen["removed"] == "Nothing is installed."
    assert not list((tmp_path / "home").glob("runtime-*"))


def test_forms_answers_and_three_runs_in_a_row(tmp_path):
    user = User(tmp_path)
    user.unpack_the_zip()
    seen = user.start_desktop(SUPPORT / "daily_work.py")
    assert (seen["scrolling"], seen["too large"]) == ([], [])
    assert seen["suggested"] == ["demand", "population", "block", "site", "roads", None]
    assert seen["log"] == seen["answer"]
    assert "the mean distance is" in seen["answer"]
    assert seen["report"].endswith("pmedian_report.html")
    assert (seen["slack"], seen["locks the map"]) == ([False, True], False)
    assert seen["help"] == "Districts"
    assert seen["found"] == ["Slivers", True]
    assert seen["stopped"] == [True, True]
    assert seen["days"] == [[["Day 1"]] * 2, [["Day 3"]] * 2]
    assert seen["tree"][:3] == [
        ["Vehicle routing", ["Stops", "Routes"]],
        ["p-median 2", []],
        ["p-median", []],
    ]
    assert seen["answer is whole"]
    assert seen["own layer on top"]
    assert seen["warned"] == ["Check the warnings (1).", True]
    assert seen["model"] == [3, ""]
