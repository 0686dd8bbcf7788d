"""Finding the processes that QGIS has started, and stopping a run at a chosen moment."""

import os
import time
from pathlib import Path

from allocus.tests.support.qgis_session import Log

# Processes of the tests' own, which are no workers.
HELPERS = set()


def children(parent=None):
    """The ids of a process's living children."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            state, own_parent = (folder / "stat").read_text().rsplit(")", 1)[1].split()[:2]
        except OSError:
            continue
        if state != "Z" and int(own_parent) == (parent or os.getpid()):
            found.append(int(folder.name))
    return [each for each in found if each not in HELPERS]


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def wait_until(is_so):
    deadline = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class CancellingLog(Log):
    """Presses Cancel as the first phase that begins with `words` does."""

    def __init__(self, words):
        super().__init__()
        self._words = words

    def setProgressText(self, text):
        super().setProgressText(text)
        if text.startswith(self._words):
            self.cancel()


class StarvingLog(Log):
    """Leaves the worker no more memory, as each phase that begins with `words` does."""

    def __init__(self, words):
        super().__init__()
        self._words = words

    def setProgressText(self, text):
        import resource

        super().setProgressText(text)
        if text.startswith(self._words):
            resource.prlimit(children()[0], resource.RLIMIT_AS, (1, 1))
