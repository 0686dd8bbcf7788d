"""This copy of Allocus: its folders and its version. Both processes use this."""

from __future__ import annotations

import configparser
import os
import sys
from pathlib import Path

PLUGIN_FOLDER = Path(__file__).resolve().parents[1]
RESOURCES = PLUGIN_FOLDER / "resources"
# Tells the worker where to keep prepared roads.
CACHE_VARIABLE = "ALLOCUS_ROAD_CACHE"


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


def plugin_version() -> str:
    """Read the version from the plugin's metadata."""
    metadata = configparser.ConfigParser()
    metadata.read(PLUGIN_FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def manual_page(guide: str) -> Path:
    """Find a guide of the manual by its name, or else the page that lists them."""
    return PLUGIN_FOLDER / (f"docs/{guide}.md" if guide else "README.md")


def help_paragraphs(tool_id: str) -> list[str]:
    """Read a tool's help, in English."""
    text = (RESOURCES / "help" / f"{tool_id}.txt").read_text(encoding="utf-8")
    return [" ".join(each.split()) for each in text.split("\n\n")]
