"""Telling when compiled kernels are out of date. Both processes use this."""

from __future__ import annotations

import functools
import hashlib
import re
from pathlib import Path

ENGINE = Path(__file__).with_name("engine")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def kernel_files() -> list[Path]:
    return sorted(ENGINE.rglob("*_kernels.py"))


@functools.cache
def fingerprint(path: Path) -> str:
    """Of a kernel file and those that it imports, whose constants and types are compiled in."""
    source = path.read_text(encoding="utf-8")
    imports = re.findall(r"^from (\.+)([\w.]+) import", source, re.MULTILINE)
    others = [
        path.parents[len(dots) - 1] / f"{name.replace('.', '/')}.py" for dots, name in imports
    ]
    texts = (
        fingerprint(each) if each.stem.endswith("_kernels") else each.read_text(encoding="utf-8")
        for each in others
    )
    return digest(source + "".join(texts))
