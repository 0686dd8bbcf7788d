"""The cache's promises: whole or absent, within its limit, and safe beside another run."""

import os
import time
from typing import NamedTuple

import numpy as np
import pytest

from allocus.algorithms.engine.core.cache import Cache, key_of, key_of_files
from allocus.algorithms.engine.core.machine import on_all_cores


class Sample(NamedTuple):
    numbers: np.ndarray
    words: list


def sample(size=3000):
    return Sample(np.arange(size * 2.0).reshape(size, 2), ["\u00e9", None])


def is_whole(found, size=3000):
    return (found.numbers == sample(size).numbers).all() and found.words == sample().words


def test_a_value_comes_back_and_changing_it_leaves_the_entry_alone(tmp_path):
    cache = Cache(tmp_path / "new", 1e6)
    assert cache.load("a", [Sample]) is None
    cache.save("a", sample())
    cache.load("a", [Sample]).numbers[:] = 0
    assert is_whole(cache.load("a", [Sample]))


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[:-4096],
    "a bit in the header": lambda data: bytes([data[0] ^ 1]) + data[1:],
    "a bit in an array": lambda data: data[:9000] + bytes([data[9000] ^ 64]) + data[9001:],
    "a block of zeros": lambda data: data[:8192] + bytes(4096) + data[12288:],
    "swapped blocks": lambda data: data[:4096] + data[8192:12288] + data[4096:8192] + data[12288:],
    "another file": lambda data: b"hello",
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_absent_until_it_is_saved_again(tmp_path, damage):
    cache = Cache(tmp_path, 1e6)
    cache.save("a", sample())
    (path,) = tmp_path.iterdir()
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert cache.load("a", [Sample]) is None
    cache.save("a", sample())
    assert is_whole(cache.load("a", [Sample]))


def test_the_longest_unused_go_first_and_what_cannot_fit_is_not_kept(tmp_path):
    cache = Cache(tmp_path, 160_000)
    for age, key in enumerate("cba"):
        cache.save(key, sample())
        os.utime(tmp_path / f"{key}.kept", (0, time.time() - 100 - age))
    cache.load("a", [Sample])
    cache.save("d", sample())
    cache.save("huge", sample(30_000))
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a", "c", "d"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_kill_in_mid_write_leaves_nothing_that_is_used_or_stays(tmp_path):
    cache = Cache(tmp_path, 1e6)
    if not (child := os.fork()):
        type(tmp_path).replace = lambda *_: os._exit(0)
        cache.save("a", sample())
    os.waitpid(child, 0)
    (left,) = tmp_path.iterdir()
    assert cache.load("a", [Sample]) is None
    os.utime(left, (0, time.time() - 7200))
    cache.save("a", sample())
    assert [path.name for path in tmp_path.iterdir()] == ["a.kept"]


def test_runs_that_save_load_and_evict_at_once_see_only_whole_entries(tmp_path):
    def work(step):
        cache, size = Cache(tmp_path, 120_000), 3000 + step % 3
        cache.save(str(size), sample(size))
        found = cache.load(str(size), [Sample])
        return found and is_whole(found, size)

    seen = list(on_all_cores(work, range(300), cores=6))
    assert True in seen
    assert False not in seen


def test_a_folder_that_cannot_be_written_keeps_nothing(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file" / "folder", 1e6)
    cache.save("a", sample())
    assert cache.load("a", [Sample]) is None


def test_keys_follow_every_byte(tmp_path):
    assert key_of([b"ab", b"c"]) != key_of([b"a", b"bc"])
    assert key_of(sample()) == key_of(sample()) != key_of(sample(3001))
    path, keys = tmp_path / "roads", set()
    for last in (b"a", b"b", b"a"):
        path.write_bytes(bytes(3_000_000) + last)
        keys.add(key_of_files([path, tmp_path / "absent"]))
    assert len(keys) == 2
