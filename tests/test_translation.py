import pytest

from allocus.tests.support.phrases import MARK, marked_language, shown_by, write_template
from allocus.tests.support.qgis_session import all_tools


@pytest.mark.parametrize("tool", all_tools(), ids=lambda tool: tool.name())
def test_all_that_a_dialog_shows_is_translated(tool):
    with marked_language():
        assert [text for text in shown_by(tool) if not text.startswith(MARK)] == []


def test_the_template_has_labels_with_symbols_and_the_menu(tmp_path):
    write_template(tmp_path / "allocus.ts")
    template = (tmp_path / "allocus.ts").read_text(encoding="utf-8")
    assert "<source>Total weight \u00d7 cost</source>" in template
    assert "<source>Settings\u2026</source>" in template
