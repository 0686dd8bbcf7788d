"""The Python and the packages that the worker runs on."""

from __future__ import annotations

import importlib.metadata
import os
import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..fingerprints import digest, fingerprint, kernel_files
from ..installation import CACHE_VARIABLE, user_folder
from ..requests.base import Request
from .client import Worker
from .locations import find_python

REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_LAUNCHER = Path(__file__).with_name("launch.py")
_VERSION = "{}.{}".format(*sys.version_info)


@dataclass(frozen=True)
class Runtime:
    """`packages` is our private folder, or None for a Python that brings its own."""

    python: Path
    packages: Path | None
    cache: Path
    # Variables that the worker takes over, though the rest of their kind are QGIS's alone.
    inherited: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def current(cls, other_python: str = "") -> Runtime:
        """The runtime for this QGIS, installed or not."""
        if other_python:
            return cls(Path(other_python), None, user_folder() / f"cache-{digest(other_python)}")
        python, key = find_python(sys.platform, sys.executable, sys.prefix, _VERSION), _key()
        return cls(python, user_folder() / f"runtime-{key}", user_folder() / f"cache-{key}")

    @classmethod
    def of_this_python(cls) -> Runtime:
        """The running Python and its packages. With the same numba, it shares QGIS's kernels."""
        numba = f"numba=={importlib.metadata.version('numba')}"
        is_same = numba in REQUIREMENTS.read_text().splitlines()
        cache = user_folder() / f"cache-{_key() if is_same else digest(_VERSION + numba)}"
        own = {name: os.environ[name] for name in os.environ if name.startswith(("PROJ_", "GDAL_"))}
        # The working folder is left out, since a script there could pass for a package.
        path = [each for each in sys.path if Path(each).resolve() != Path.cwd()]
        return cls(Path(sys.executable), None, cache, {**own, "PYTHONPATH": os.pathsep.join(path)})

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
            CACHE_VARIABLE: str(self.cache / "roads"),
            # The engine spreads work over the cores itself.
            "OPENBLAS_NUM_THREADS": "1",
        }
        return Worker(command, {**self.inherited, **own, **(variables or {})}, kind)


def _key() -> str:
    """Name what a runtime depends on."""
    return f"py{_VERSION}-{platform.machine()}-{digest(REQUIREMENTS.read_text())}"
