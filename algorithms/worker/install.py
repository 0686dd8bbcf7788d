"""Installing the runtime, so that it is either whole or absent."""

from __future__ import annotations

import dataclasses
import queue
import re
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ..errors import AllocusError, CancelledError
from ..folders import new_folder, rename_patiently
from ..installation import user_folder
from ..requests.setup import SetupRequest
from ..threads import Task
from . import process
from .client import Feedback
from .obstacles import obstacle
from .runtime import REQUIREMENTS, Runtime

# Measured on Linux, and rounded up.
DOWNLOAD_MB, DISK_MB = 220, 900
_ABANDONED_SECONDS = 6 * 3600
# ALLOCUS_HOME may name a folder that holds the user's files too.
_OWN_FOLDER = re.compile(r"(runtime|cache)-(py3\.\d+-\w*-)?[0-9a-f]{10}|partial-\w{8}")


def install(runtime: Runtime, feedback: Feedback, proxies: Mapping[str, str]) -> None:
    """Download the packages unless they are there, then compile the kernels."""
    try:
        if runtime.packages is None or runtime.is_installed:
            compile_kernels(runtime, feedback)
        else:
            _build(runtime, runtime.packages, feedback, proxies)
    except OSError as error:
        raise AllocusError(
            f"Could not write the runtime in '{runtime.cache.parent}': {error.strerror}. Free 2 GB "
            "there, or set the environment variable ALLOCUS_HOME to another folder."
        ) from error


def compile_kernels(runtime: Runtime, feedback: Feedback) -> None:
    """Compile what is not compiled yet, which also shows that every package imports."""
    stamp = runtime.compiled_stamp
    # Compiling holds Python's lock, so a second core takes a second process.
    with runtime.start(SetupRequest) as first, runtime.start(SetupRequest) as second:
        second.submit(SetupRequest(is_second_half=True))
        first.run(SetupRequest(), feedback)
        second.outcome(feedback)
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.touch()


def installed_folders() -> list[Path]:
    """The runtimes of every version, their compiled kernels, and what set-ups have left."""
    return [each for each in user_folder().glob("*-*") if _OWN_FOLDER.fullmatch(each.name)]


def remove() -> None:
    """Each folder is first moved aside, so that a half-deleted one never passes for a runtime."""
    folders = installed_folders()
    if not folders:
        return
    try:
        aside = new_folder(user_folder(), "partial-")
        try:
            for folder in folders:
                folder.rename(aside / folder.name)
        finally:
            shutil.rmtree(aside)
    except OSError as error:
        raise AllocusError(
            f"Could not remove all of the runtime in '{user_folder()}': {error.strerror}. Let any "
            "running Allocus tool finish, and try again."
        ) from error


def _build(runtime: Runtime, target: Path, feedback: Feedback, proxies: Mapping[str, str]) -> None:
    if reason := obstacle(runtime.python, proxies):
        raise AllocusError(reason)
    target.parent.mkdir(parents=True, exist_ok=True)
    for leftover in target.parent.glob("partial-????????"):
        if time.time() - leftover.stat().st_mtime > _ABANDONED_SECONDS:
            shutil.rmtree(leftover, ignore_errors=True)
    staging = new_folder(target.parent, "partial-")
    try:
        _download(runtime.python, staging, feedback, proxies)
        compile_kernels(dataclasses.replace(runtime, packages=staging / "packages"), feedback)
        try:
            rename_patiently(staging / "packages", target)
        except OSError:
            # Losing the race to another set-up is as good as winning it.
            if not target.is_dir():
                raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _download(python: Path, staging: Path, feedback: Feedback, proxies: Mapping[str, str]) -> None:
    feedback.setProgressText("Downloading packages")
    command = [
        *(str(python), "-u", "-m", "pip", "install", "--only-binary=:all:", "--no-input"),
        *("--disable-pip-version-check", "--no-warn-conflicts", "--progress-bar=off"),
        # Python compiles the modules that are imported, and most never are.
        "--no-compile",
        *("--target", str(staging / "packages"), "--requirement", str(REQUIREMENTS)),
    ]
    scratch = process.scratch_variables(str(staging))
    expected = REQUIREMENTS.read_text().count("==")
    fetched = 0
    for line in _output_lines(command, {**proxies, **scratch, "PIP_USER": "0"}, feedback):
        if line.startswith("Collecting"):
            fetched += 1
            feedback.pushInfo(line)
            feedback.setProgress(30 * min(fetched / expected, 1))
        elif line.startswith("Installing"):
            feedback.setProgressText("Unpacking packages")


def _output_lines(
    command: Sequence[str], variables: Mapping[str, str], feedback: Feedback
) -> Iterator[str]:
    """Run pip and give its output as it comes, watching for Cancel meanwhile."""
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    said: list[str] = []
    with process.start(command, variables, merge_errors=True) as pip:

        def listen() -> None:
            for raw in pip.stdout or ():
                lines.put(raw.decode(errors="replace").strip())

        listener = Task(listen)
        while not listener.wait(0) or not lines.empty():
            if feedback.isCanceled():
                pip.kill()
                listener.wait(0.5)
                raise CancelledError
            try:
                said.append(lines.get(timeout=process.POLL_SECONDS))
            except queue.Empty:
                continue
            yield said[-1]
        listener.result()
    if pip.returncode and any("No module named pip" in line for line in said):
        raise AllocusError(
            "QGIS's Python has no pip. Install it (python3-pip on Debian, Ubuntu and OSGeo4W), "
            "then run Set up Allocus again."
        )
    if pip.returncode:
        raise AllocusError(
            "The packages could not be installed. Check the internet connection, the proxy under "
            "Settings > Options > Network and the free disk space, then run Set up Allocus again. "
            "pip said:\n" + "\n".join(said[-6:])
        )
