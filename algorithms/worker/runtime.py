"""The Python and the packages that the worker runs on."""

from __future__ import annotations

import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..fingerprints import digest, fingerprint, kernel_files
from ..installation import user_folder
from ..requests.base import Request
from .client import Worker
from .locations import find_python

REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_LAUNCHER = Path(__file__).with_name("launch.py")


@dataclass(frozen=True)
class Runtime:
    """`packages` is our private folder, or None for a Python that brings its own."""

    python: Path
    packages: Path | None
    cache: Path

    @classmethod
    def current(cls, other_python: str = "") -> Runtime:
        """The runtime for this QGIS, installed or not."""
        if other_python:
            return cls(Path(other_python), None, user_folder() / f"cache-{digest(other_python)}")
        version = "{}.{}".format(*sys.version_info)
        key = f"py{version}-{platform.machine()}-{digest(REQUIREMENTS.read_text())}"
        python = find_python(sys.platform, sys.executable, sys.prefix, version)
        return cls(python, user_folder() / f"runtime-{key}", user_folder() / f"cache-{key}")

    @property
    def is_installed(self) -> bool:
        """The folder appears in one step, so if it is there it is whole."""
        return self.packages is None or self.packages.is_dir()

    @property
    def compiled_stamp(self) -> Path:
        """A file that exists once this version of the kernels is compiled."""
        return self.cache / f"compiled-{digest(''.join(map(fingerprint, kernel_files())))}"

    def start(self, kind: type[Request], variables: Mapping[str, str] | None = None) -> Worker:
        """Start a worker for this kind of request. It imports its job while the layers are read."""
        if self.packages is None:
            command = [str(self.python), str(_LAUNCHER)]
        else:
            command = [str(self.python), "-S", str(_LAUNCHER), str(self.packages)]
        own = {
            "NUMBA_CACHE_DIR": str(self.cache / "numba"),
            # The engine spreads work over the cores itself.
            "OPENBLAS_NUM_THREADS": "1",
        }
        return Worker(command, {**own, **(variables or {})}, kind)
