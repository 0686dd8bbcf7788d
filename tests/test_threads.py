import _thread
import ast
import time

import pytest

from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.algorithms.threads import Task


def test_a_task_gives_its_value_or_its_error_or_says_that_it_still_runs():
    assert Task(pow, 2, 5).result() == 32
    with pytest.raises(ZeroDivisionError):
        Task(divmod, 1, 0).result()
    sleeper = Task(time.sleep, 0.5)
    assert (sleeper.wait(0.01), sleeper.wait()) == (False, True)


def test_a_thread_that_dies_before_its_first_line_is_a_memory_error(monkeypatch):
    start = _thread.start_new_thread
    monkeypatch.setattr(_thread, "start_new_thread", lambda _, given: start(slice, given))
    with pytest.raises(MemoryError):
        Task(pow, 2, 5).result()


def test_the_product_starts_no_thread_in_any_other_way():
    for path in (PLUGIN_FOLDER / "algorithms").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        names = {getattr(node, key, None) for node in nodes for key in ("id", "attr")}
        assert not names & {"Thread", "Timer", "ThreadPoolExecutor"}, path
