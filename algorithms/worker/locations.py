"""Where Python is on each system."""

from __future__ import annotations

from pathlib import Path

from ..errors import AllocusError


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
