"""Every phrase of the dialogs, as a file for Qt Linguist: `make translation`."""

import ast
import contextlib
import sys
from xml.etree import ElementTree

from qgis.PyQt.QtCore import QTranslator

from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.algorithms.translation import CONTEXT
from allocus.tests.support.qgis_session import all_tools, application
from allocus.ui.dialogs import pages

MARK = "\u00a7"


class _Marker(QTranslator):
    def __init__(self):
        super().__init__()
        self.asked = set()

    def isEmpty(self):
        return False

    def translate(self, context, text, *_):
        if context != CONTEXT:
            return None
        self.asked.add(text)
        return MARK + text


@contextlib.contextmanager
def marked_language():
    """A language in which each phrase begins with a mark. Gives the phrases asked for."""
    marker = _Marker()
    application.installTranslator(marker)
    try:
        yield marker.asked
    finally:
        application.removeTranslator(marker)


def shown_by(listed):
    """What a tool's dialog shows."""
    tool = listed.create()
    texts = [tool.displayName(), tool.group(), *tool.help_paragraphs()]
    for parameter in tool.parameterDefinitions():
        if not parameter.flags() & parameter.Flag.FlagHidden:
            options = parameter.options() if parameter.type() == "enum" else []
            texts += [parameter.description(), parameter.help(), *options]
    return [text for text in texts if text]


def phrases():
    """Labels reach `tr` through variables, which Qt's own extractor cannot follow."""
    with marked_language() as found:
        for tool in all_tools():
            shown_by(tool)
    for folder in ("algorithms", "ui"):
        for path in (PLUGIN_FOLDER / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_marked = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
                if is_marked and isinstance(node.args[0], ast.Constant):
                    found.add(node.args[0].value)
    return sorted({*found, *pages.ORDER})


def write_template(path):
    root = ElementTree.Element("TS", version="2.1")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for phrase in phrases():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = phrase
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    write_template(sys.argv[1])
