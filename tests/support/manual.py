"""Reading the manual, so that its examples can be run."""

import re

from allocus.algorithms.installation import PLUGIN_FOLDER

DOCS = PLUGIN_FOLDER / "docs"


def code_blocks(page, heading, language):
    """Those under a heading of the second level."""
    section = (
        (DOCS / page).read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    )
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)
