"""What differs on Windows and macOS, as far as it can be tried on any system."""

import os
from pathlib import Path

import pytest

from allocus.algorithms import folders
from allocus.algorithms.worker.launch import runtime_folders
from allocus.algorithms.worker.obstacles import refuses_other_libraries

SIGNED = "CodeDirectory v=20500 size=435 flags=0x10000(runtime) hashes=3+7 location=embedded\n"


def test_the_libraries_are_found_on_the_path(tmp_path):
    empty, first, second, third = (tmp_path / name for name in ("empty", "a", "b", "c"))
    third.mkdir()
    (third / "sqlite3.dll").touch()
    for folder in (first, second):
        folder.mkdir()
        (folder / "msvcp140.dll").touch()
    (second / "vcruntime140_1.dll").touch()
    path = os.pathsep.join(map(str, ("", empty, first, second, third)))
    assert runtime_folders(path) == [second, first, third]


@pytest.mark.parametrize(
    ("signature", "is_refused"),
    [
        (SIGNED, True),
        (SIGNED + "[Key] com.apple.security.cs.disable-library-validation", False),
        (SIGNED.replace("0x10000(runtime)", "0x20002(adhoc,linker-signed)"), False),
        ("python: code object is not signed at all", False),
    ],
)
def test_a_hardened_python_is_known_by_its_signature(signature, is_refused):
    assert refuses_other_libraries(signature) == is_refused


def test_a_folder_that_a_scanner_holds_is_renamed_once_it_lets_go(tmp_path, monkeypatch):
    source, refusals, rename = folders.new_folder(tmp_path, "partial-"), [1, 1], Path.rename

    def held(path, target):
        if refusals:
            refusals.pop()
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", held)
    folders.rename_patiently(source, tmp_path / "runtime")
    assert [each.name for each in tmp_path.iterdir()] == ["runtime"]
