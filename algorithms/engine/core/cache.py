"""Values kept on disk between runs, under keys that name their content.

An entry is written aside and then renamed, so a kill or a second run never shows half of one. Its
checksum is tested on every use. Whatever goes wrong, the entry counts as absent and is made again.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import mmap
import os
import time
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...installation import CACHE_VARIABLE
from ...packing import name_of, pack, size_of, unpack
from .machine import on_all_cores

LIMIT_VARIABLE, _USUAL_LIMIT_GB = "ALLOCUS_CACHE_GB", 2.0
_WHOLE, _PARTIAL = ".kept", ".partial"
# What a killed run left half written is removed after this long.
_ABANDONED_SECONDS = 3600
# In bytes: arrays begin on multiples of the first, and the body is whole blocks of the second.
_ALIGNMENT, _BLOCK = 64, 4096
_CHECKSUM_BYTES = 4
_READ_BYTES = 1 << 20


def key_of(value: Any) -> str:
    """A digest of everything in a value that `pack` can take."""
    tree, buffers = pack(value)
    digest = hashlib.sha256(json.dumps([tree, [*map(size_of, buffers)]]).encode())
    for chunks in buffers:
        for chunk in chunks:
            digest.update(chunk)
    return digest.hexdigest()


def key_of_files(paths: Iterable[str | Path]) -> str | None:
    """A digest of the bytes of some files, or None if one is unreadable. A missing one is empty."""

    def digest(part: tuple[Path, int]) -> bytes:
        with part[0].open("rb", buffering=0) as file:
            file.seek(part[1])
            return hashlib.sha256(file.read(_READ_BYTES)).digest()

    try:
        sizes = {path: path.stat().st_size for path in map(Path, paths) if path.exists()}
        parts = [(path, at) for path, size in sizes.items() for at in range(0, size, _READ_BYTES)]
        return hashlib.sha256(b"".join(on_all_cores(digest, parts))).hexdigest()
    except OSError:
        return None


@dataclass(frozen=True)
class Cache:
    """A folder of entries that take at most `limit` bytes. Those longest unused go first."""

    folder: Path
    limit: float

    @classmethod
    def of_this_run(cls) -> Cache | None:
        """The cache that the worker was given, unless the user has turned it off."""
        try:
            gigabytes = float(os.environ.get(LIMIT_VARIABLE, _USUAL_LIMIT_GB))
        except ValueError:
            gigabytes = _USUAL_LIMIT_GB
        folder = os.environ.get(CACHE_VARIABLE)
        return cls(Path(folder), gigabytes * 1e9) if folder and gigabytes > 0 else None

    def load(self, key: str, classes: Sequence[type] = ()) -> Any:
        """The value under a key, made of these classes, or None. Its arrays map the file."""
        path = self.folder / f"{key}{_WHOLE}"
        try:
            with path.open("rb") as file:
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
            body = memoryview(mapped)[:-_CHECKSUM_BYTES]
            if _checksum(body) != mapped[-_CHECKSUM_BYTES:]:
                return None
            own_key, tree, sizes = json.loads(mapped.readline())
        except (OSError, ValueError):
            return None
        if own_key != key:
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        buffers, start = [], mapped.tell()
        for size in sizes:
            start += -start % _ALIGNMENT
            buffers.append(body[start : start + size])
            start += size
        return unpack(tree, buffers, {name_of(each): each for each in classes}.__getitem__)

    def save(self, key: str, value: Any) -> None:
        """Keep a value if there is room. On a full or read-only disk it is not kept."""
        tree, buffers = pack(value)
        body = bytearray(json.dumps([key, tree, [*map(size_of, buffers)]]).encode() + b"\n")
        for chunks in buffers:
            body += bytes(-len(body) % _ALIGNMENT)
            body += b"".join(chunks)
        body += bytes(-len(body) % _BLOCK)
        body += _checksum(body)
        if len(body) > self.limit:
            return
        aside = self.folder / f"{os.urandom(8).hex()}{_PARTIAL}"
        with contextlib.suppress(OSError):
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                self._make_room(len(body))
                aside.write_bytes(body)
                aside.replace(self.folder / f"{key}{_WHOLE}")
            finally:
                aside.unlink(missing_ok=True)

    def _make_room(self, needed: int) -> None:
        entries = []
        for path in self.folder.iterdir():
            # Another run may remove any file at any moment.
            with contextlib.suppress(OSError):
                entries.append((path.stat(), path))
        used = needed + sum(status.st_size for status, _ in entries)
        for status, path in sorted(entries, key=lambda each: each[0].st_mtime):
            is_old = time.time() - status.st_mtime > _ABANDONED_SECONDS
            if used > self.limit or (path.suffix == _PARTIAL and is_old):
                # Windows refuses to remove a file that a run has mapped.
                with contextlib.suppress(OSError):
                    path.unlink()
                    used -= status.st_size


def _checksum(body: Any) -> bytes:
    """The CRC of each block's sum, which is several times quicker than that of every byte."""
    sums = np.frombuffer(body, dtype=np.uint64).reshape(-1, _BLOCK // 8).sum(axis=1)
    return zlib.crc32(sums.data).to_bytes(_CHECKSUM_BYTES, "little")
