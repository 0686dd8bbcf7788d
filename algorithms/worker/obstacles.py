"""What would make set-up fail, found before anything is downloaded."""

from __future__ import annotations

import importlib.util
import platform
import sys
from collections.abc import Mapping
from pathlib import Path

from . import process
from .runtime import REQUIREMENTS

_CODESIGN = "/usr/bin/codesign"
_ANOTHER_PYTHON = (
    "Install Python 3.12 or newer from python.org, run these two commands in a terminal, and name "
    "the new allocus-python/bin/python under Plugins > Allocus > Settings:\n"
    "python3 -m venv ~/allocus-python\n"
    '~/allocus-python/bin/pip install -r "{}"'
)


def obstacle(python: Path, proxies: Mapping[str, str]) -> str:
    """Say why the runtime cannot be built for QGIS's own Python, and what to do, if anything."""
    way_out = _ANOTHER_PYTHON.format(REQUIREMENTS)
    if sys.version_info < (3, 11):
        return f"The solvers need Python 3.11 or newer, and this QGIS has an older one. {way_out}"
    if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
        return (
            "The solvers are not published for Intel Macs, nor for an Intel build of QGIS on Apple "
            f"silicon. On Apple silicon, another Python works. {way_out}"
        )
    if sys.platform == "darwin" and refuses_other_libraries(_signature(python)):
        return (
            "This QGIS's Python is signed so that macOS lets it load only the libraries that came "
            f"with QGIS, and not the solvers. {way_out}"
        )
    if proxies.get("https_proxy", "").startswith("socks") and not importlib.util.find_spec("socks"):
        return (
            "QGIS is set to use a SOCKS proxy, which pip cannot use without the package PySocks. "
            "Install that into QGIS's Python, or choose an HTTP proxy under Settings > Options > "
            "Network for the set-up."
        )
    return ""


def refuses_other_libraries(signature: str) -> bool:
    """Say, from what `codesign` prints of a program, whether macOS validates its libraries."""
    flags = next((word for word in signature.split() if word.startswith("flags=")), "")
    is_hardened = "runtime" in flags or "library-validation" in flags
    return is_hardened and "com.apple.security.cs.disable-library-validation" not in signature


def _signature(python: Path) -> str:
    """Read the interpreter's signature. In QGIS's bundle, `python` is a script that runs it."""
    program = python.with_name("python{}.{}".format(*sys.version_info))
    target = program if program.is_file() else python
    command = [_CODESIGN, "--display", "--verbose=2", "--entitlements", "-", str(target)]
    if not Path(_CODESIGN).is_file():
        return ""
    with process.start(command, {}, merge_errors=True) as codesign:
        return codesign.communicate()[0].decode(errors="replace")
