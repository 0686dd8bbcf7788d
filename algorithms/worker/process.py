"""Starting child processes that owe nothing to QGIS's environment."""

from __future__ import annotations

import os
import subprocess  # nosec B404
from collections.abc import Mapping, Sequence

from ..errors import AllocusError

_QGIS_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "QT_", "NUMBA_")
POLL_SECONDS = 0.05
SCRATCH_VARIABLE = "ALLOCUS_SCRATCH"


def scratch_variables(folder: str) -> dict[str, str]:
    """Have a child keep its temporary files in a folder that is its alone."""
    return dict.fromkeys(("TMPDIR", "TEMP", "TMP", SCRATCH_VARIABLE), folder)


def start(
    command: Sequence[str], variables: Mapping[str, str], *, merge_errors: bool = False
) -> subprocess.Popen[bytes]:
    """Start a process on pipes, with no shell and no console window."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_QGIS_VARIABLES)
    }
    try:
        return subprocess.Popen(  # noqa: S603  # nosec B603
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merge_errors else subprocess.PIPE,
            env={**environment, "PYTHONUTF8": "1", **variables},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise AllocusError(
            f"Could not start '{command[0]}': {error.strerror}. Name a working Python under "
            "Plugins > Allocus > Settings."
        ) from error
