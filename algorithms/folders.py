"""Making and moving files and folders, in ways that work on Windows.

There, `tempfile` takes a refusal for a name that is in use, and tries two billion others.
"""

from __future__ import annotations

import secrets
import time
from pathlib import Path

# Virus scanners hold new files open for a while. These are the seconds before each new try.
_RENAME_WAITS = (0.1, 0.2, 0.5, 1, 2, 4, 8)


def new_folder(parent: Path, prefix: str) -> Path:
    """Make a folder whose name ends in eight random characters, or raise OSError."""
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def try_writing(folder: Path) -> None:
    """Raise OSError unless a file can be made in a folder."""
    trial = folder / f"allocus-{secrets.token_hex(4)}.tmp"
    trial.touch(exist_ok=False)
    trial.unlink()


def rename_patiently(source: Path, target: Path) -> None:
    """Rename, and try again for some seconds if that is refused and the target does not exist."""
    for seconds in _RENAME_WAITS:
        try:
            source.rename(target)
        except PermissionError:
            if target.exists():
                raise
            time.sleep(seconds)
        else:
            return
    source.rename(target)
