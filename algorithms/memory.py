"""Refusing, before it is allocated, what cannot fit in memory. Both processes use this."""

from __future__ import annotations

import contextlib
import math
import os
import re
import sys
from pathlib import Path

from .errors import AllocusError

# The rest is left for QGIS and for what the estimates miss.
_USABLE_SHARE = 0.8


class TooLargeError(AllocusError):
    """A step was refused for the memory that it would need."""


def fits_in_memory(size: float) -> bool:
    """Whether `size` bytes can be allocated."""
    return size <= usable_memory()


def require_memory(size: float, purpose: str, advice: str) -> None:
    if not fits_in_memory(size):
        raise TooLargeError(
            f"{purpose} needs about {size / 1e9:,.1f} GB of memory, and Allocus can use "
            f"{usable_memory() / 1e9:,.1f} GB. {advice}"
        )


def usable_memory() -> float:
    """In bytes. Infinite where the system does not say."""
    return _USABLE_SHARE * max(min(_rooms(), default=math.inf), 0.0)


def _rooms() -> list[float]:
    """What is left under each limit that is known: the machine's, a container's, the process's."""
    rooms: list[float] = []
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError, ValueError, IndexError):
            pages = Path("/proc/self/statm").read_text().split()[:2]
            mapped, resident = (int(each) * os.sysconf("SC_PAGE_SIZE") for each in pages)
            address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
            if address_space != resource.RLIM_INFINITY:
                rooms.append(address_space - mapped)
            free = re.findall(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())[0]
            rooms.append(1024 * int(free))
            rooms.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident)
    else:
        # The worker always has psutil, and QGIS may.
        with contextlib.suppress(ImportError):
            import psutil

            rooms.append(psutil.virtual_memory().available)
    return rooms
