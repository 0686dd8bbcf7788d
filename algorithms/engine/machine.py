"""The cores and the memory that a job may use."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import psutil

from ..errors import AllocusError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def core_count() -> int:
    """The cores that this process may run on."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_all_cores(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Map in order, on threads. Kernels and numpy release Python's lock."""
    with ThreadPoolExecutor(core_count()) as pool:
        yield from pool.map(function, items)


def free_memory() -> float:
    """Bytes that can still be allocated, under any limit on the process or its container."""
    limits = [float(psutil.virtual_memory().available)]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - used.vms)
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - used.rss)
    return max(min(limits), 0.0)


def fits_in_memory(size: float) -> bool:
    """Whether `size` bytes can be allocated while leaving QGIS some room."""
    return size <= 0.8 * free_memory()


def require_memory(size: float, purpose: str, advice: str) -> None:
    """Refuse, before allocating, what cannot fit."""
    if not fits_in_memory(size):
        raise AllocusError(
            f"{purpose} needs about {size / 1e9:,.1f} GB of memory, and Allocus can use "
            f"{0.8 * free_memory() / 1e9:,.1f} GB. {advice}"
        )
