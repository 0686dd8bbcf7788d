"""Where Python and the per-user folder are on each system."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from ..errors import AllocusError


def user_folder() -> Path:
    """The folder for the runtime and the caches. `ALLOCUS_HOME` overrides it."""
    if os.environ.get("ALLOCUS_HOME"):
        return Path(os.environ["ALLOCUS_HOME"])
    usual = {
        "win32": os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local",
        "darwin": Path.home() / "Library" / "Application Support",
    }
    shared = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(usual.get(sys.platform, shared)) / "allocus"


def find_python(platform: str, executable: str, prefix: str, version: str) -> Path:
    """The interpreter that QGIS embeds. `executable` is often QGIS itself."""
    beside, home = Path(executable).parent, Path(prefix)
    if platform == "win32":
        choices = [home / "python.exe"]
    elif platform == "darwin":
        # The bundle's wrapper sets up what the bare interpreter lacks.
        choices = [beside / "python", beside / "bin" / "python3", home / "bin" / "python3"]
    else:
        choices = [home / "bin" / f"python{version}", home / "bin" / "python3"]
    if Path(executable).name.lower().startswith("python"):
        choices.append(Path(executable))
    for choice in choices:
        if choice.is_file():
            return choice
    raise AllocusError(
        f"Allocus found no Python program at {choices[0]}. Name one under "
        "Plugins > Allocus > Settings."
    )
