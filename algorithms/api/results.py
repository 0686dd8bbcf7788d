"""What a function of the API gives back."""

from __future__ import annotations

import html
import os
from dataclasses import FrozenInstanceError
from pathlib import Path
from types import SimpleNamespace
from typing import NoReturn

import pandas as pd

_NOTEBOOK_FRAME = '<iframe srcdoc="{}" style="width: 100%; height: 600px; border: 0"></iframe>'


class AllocusWarning(UserWarning):
    """Something in the input was left out, repaired or assumed."""


class Document(str):
    """The text of a file."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file, which needs nothing else to be opened."""
        Path(path).write_text(self, encoding="utf-8")


class Report(Document):
    """A report's HTML. A notebook shows it as a page."""

    def _repr_html_(self) -> str:
        # In a frame of its own, so that its styles leave the notebook's alone.
        return _NOTEBOOK_FRAME.format(html.escape(self))

    def __repr__(self) -> str:
        return f"<report of {len(self):,} characters>"


class Result(SimpleNamespace):
    """A tool's outputs by their names in lower case, and the lines of its `log`. It is frozen."""

    log: tuple[str, ...]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise FrozenInstanceError(f"A result's '{name}' cannot be changed.")

    def __delattr__(self, name: str) -> NoReturn:
        raise FrozenInstanceError(f"A result's '{name}' cannot be removed.")

    def __repr__(self) -> str:
        shown = (f"{name}={_brief(value)}" for name, value in vars(self).items() if name != "log")
        return f"Result({', '.join(shown)})"


def _brief(value: object) -> str:
    if isinstance(value, pd.DataFrame):
        return f"<{len(value):,} rows>"
    return f"<{', '.join(value)}>" if isinstance(value, dict) else repr(value)
