"""Timing a tool in QGIS, or a function in a process that has other packages."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.qgis_session import run

_CALLER = Path(__file__).with_name("call.py")


def timed(tool: str, **parameters: Any) -> dict[str, Any]:
    """A tool's results, with the whole run's SECONDS, and the peak GB of QGIS plus the worker."""
    peak, running = 0.0, True

    def watch() -> None:
        nonlocal peak
        while running:
            peak = max(peak, _resident_gb())
            time.sleep(0.1)

    watcher = threading.Thread(target=watch)
    watcher.start()
    start = time.perf_counter()
    try:
        results = run(tool, **parameters)
    finally:
        seconds, running = time.perf_counter() - start, False
        watcher.join()
    return {**results, "SECONDS": seconds, "GB": peak}


def on_peers(function: str, *arguments: Any, cap: float | None = None) -> Any:
    """Call `module:function` with the peers' packages. None if it outlasts `cap` seconds."""
    return _call({"PYTHONPATH": os.environ["ALLOCUS_PEERS"]}, function, arguments, cap)


def on_osrm(function: str, *arguments: Any) -> Any:
    """Call `module:function` beside OSRM's bindings, which need a newer Python than QGIS's."""
    variables = {"PYTHONPATH": os.environ["ALLOCUS_OSRM"]}
    return _call(variables, function, arguments, None, os.environ["ALLOCUS_OSRM_PYTHON"])


def on_runtime(function: str, *arguments: Any) -> Any:
    """Call `module:function` with the runtime's packages, for input that no layer can hold."""
    runtime = Runtime.current()
    variables = {
        "PYTHONPATH": str(runtime.packages),
        "NUMBA_CACHE_DIR": str(runtime.cache / "numba"),
    }
    return _call(variables, function, arguments, None)


def beside_peer(ours: float, cap: float, function: str, *arguments: Any) -> tuple[Any, str]:
    """The peer's seconds and the ratio, as lower limits if it was stopped at `cap`."""
    peer = on_peers(function, *arguments, cap=cap)
    if peer is None:
        return f"> {cap:.0f}", f"> {cap / ours:,.0f}"
    if peer.get("failed"):
        return "failed", "-"
    return peer["seconds"], f"{peer['seconds'] / ours:,.0f}"


def row(*cells: Any) -> None:
    """One line of a Markdown table."""
    print("| " + " | ".join(f"{c:,.2f}" if isinstance(c, float) else str(c) for c in cells) + " |")


def heading(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def _call(
    variables: dict[str, str],
    function: str,
    arguments: Any,
    cap: float | None,
    python: str = sys.executable,
) -> Any:
    path = os.pathsep.join([variables["PYTHONPATH"], os.environ["PYTHONPATH"]])
    command = [python, "-S", _CALLER, function, json.dumps(arguments)]
    environment = {**os.environ, **variables, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as child:
        # The first line says that imports and reading are over, and the clock may start.
        child.stdout.readline()
        try:
            child.wait(cap)
        except subprocess.TimeoutExpired:
            child.kill()
            return None
        return json.loads(child.stdout.read().splitlines()[-1])


def _resident_gb() -> float:
    own = Path("/proc/self")
    children = [child for task in own.glob("task/*/children") for child in _words(task)]
    folders = [own, *(Path("/proc") / child for child in children)]
    pages = sum(int([*_words(folder / "statm"), 0, 0][1]) for folder in folders)
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e9


def _words(path: Path) -> list[str]:
    with contextlib.suppress(OSError):
        return path.read_text().split()
    return []
