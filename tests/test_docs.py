import re
from collections import Counter

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QTextDocument

from allocus.tests.support.manual import DOCS, code_blocks
from allocus.tests.support.qgis_session import all_tools, processing
from allocus.tests.support.reference import reference
from allocus.ui.dialogs.pages import ORDER

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
GUIDES = (
    "tutorial",
    "inputs",
    "travel",
    "siting",
    "refueling",
    "corridors",
    "districts",
    "routes",
    "limits",
)


def test_the_reference_is_that_of_the_tools():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_console_examples_run():
    QgsProject.instance().clear()
    names = {"processing": processing}
    for block in code_blocks("scripting.md", "The Python console", "python"):
        exec(block, names)
    assert [names[each]["STATUS"] for each in ("sites", "stations")] == ["optimal"] * 2
    assert names["districts"]["OUTLINES"].featureCount() == 3
    assert (names["routes"]["UNSERVED_COUNT"], names["routes"]["STOPS"].featureCount()) == (0, 1200)
    assert QgsProject.instance().mapLayersByName("Sites")
    QgsProject.instance().clear()


@pytest.mark.parametrize("guide", GUIDES)
def test_the_guides_name_settings_by_the_labels_of_the_dialogs(guide):
    parameters = [each for tool in all_tools() for each in tool.parameterDefinitions()]
    labels = [each.description() for each in parameters]
    labels += [option for each in parameters if each.type() == "enum" for option in each.options()]
    text = " ".join((DOCS / f"{guide}.md").read_text("utf-8").split())
    in_bold = set(re.findall(r"\*\*(.+?)\*\*", text))
    assert in_bold
    assert in_bold - {re.sub(r" \(.*\)$", "", each) for each in labels} == set()
    assert set(re.findall(r"`(\w+)`", text)) & {each.name() for each in parameters} == set()
    assert set(re.findall(r"\b[Uu]nder ([A-Z][a-z]+)", text)) <= {p.split()[0] for p in ORDER} | {
        "Layer"
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_help_window_loses_no_word_of_a_page(page):
    text, document = page.read_text("utf-8"), QTextDocument()
    document.setMarkdown(text)
    prose = re.sub(r"!\[.*|\]\([^)]*\)|```\w*", " ", text)
    words = Counter(re.findall("[a-z]{4,}", prose))
    assert words - Counter(re.findall("[a-z]{4,}", document.toPlainText())) == Counter()
