"""The manual's reference page, made from the algorithms themselves: `make docs`."""

import sys
from pathlib import Path

from allocus.tests.support.qgis_session import all_tools
from allocus.ui.dialogs.pages import page_of

_OPENING = """# Reference

`make docs` writes this page from the tools themselves. A tool's id is `allocus:` and its heading.
A choice is given by its number. Each parameter has its label in bold, and its page in the tool's
dialog. Those in *italics* are listed as advanced in models and batches.
"""
_KINDS = {"source": "layer", "sink": "output layer", "fileDestination": "output file"}


def reference():
    tools = all_tools()
    index = [
        (each.group(), f"[{each.name()}](#{each.name()})", each.displayName()) for each in tools
    ]
    return "\n".join([_OPENING, _table(("Group", "Tool", "Title"), index), *map(_section, tools)])


def _section(tool):
    parts = [f"## {tool.name()}\n", f"**{tool.displayName()}**\n"]
    parts += [f"{paragraph}\n" for paragraph in tool.help_paragraphs()]
    given = [
        each for each in tool.parameterDefinitions() if not each.flags() & each.Flag.FlagHidden
    ]
    if given:
        rows = [(*_parameter(each), page_of(tool, each)) for each in given]
        parts.append(_table(("Parameter", "Kind", "Default", "Meaning", "Page"), rows))
    names = {each.name() for each in given}
    numbers = [
        (f"`{each.name()}`", each.description())
        for each in tool.outputDefinitions()
        if each.name() not in names
    ]
    return "\n".join([*parts, _table(("Result", "Meaning"), numbers)] if numbers else parts)


def _parameter(parameter):
    name, kind, default = f"`{parameter.name()}`", parameter.type(), parameter.defaultValue()
    meaning = f"**{parameter.description()}.** {parameter.help()}".strip()
    if kind == "enum":
        options = (f"{at} = {text}" for at, text in enumerate(parameter.options()))
        meaning += f" Choices: {'; '.join(options)}."
    if kind == "field":
        kind = f"field{'s' * parameter.allowMultiple()} of `{parameter.parentLayerParameterName()}`"
    if default is None:
        default = "" if parameter.flags() & parameter.Flag.FlagOptional else "required"
    is_advanced = parameter.flags() & parameter.Flag.FlagAdvanced
    return f"*{name}*" if is_advanced else name, _KINDS.get(kind, kind), default, meaning


def _table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8")
