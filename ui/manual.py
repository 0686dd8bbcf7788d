"""A window for the manual, whose pages come with the plugin."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QTextBlock, QTextCursor, QTextTable
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.installation import manual_page
from ..algorithms.translation import tr

_SIZE = (1000, 690)
_CELL_PADDING = 4
_PICTURE_WIDTH = 900


class ManualDialog(QDialog):
    """Shows the Markdown pages, and follows the links between them."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Allocus manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.browser = QTextBrowser()
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self.open_link)
        self._visited: list[QUrl] = []
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        role = QDialogButtonBox.ButtonRole.ResetRole
        buttons.addButton(tr("Back"), role).clicked.connect(self._go_back)
        buttons.addButton(tr("Contents"), role).clicked.connect(
            lambda: self.open_link(page_url(""))
        )
        self.search = QLineEdit()
        self.search.setPlaceholderText(tr("Find on this page"))
        self.search.returnPressed.connect(self._find_next)
        layout = QVBoxLayout(self)
        layout.addWidget(self.search)
        layout.addWidget(self.browser)
        layout.addWidget(buttons)
        # Enter belongs to the search.
        for button in buttons.buttons():
            button.setAutoDefault(False)
        self.resize(*_SIZE)

    def open_link(self, link: QUrl) -> None:
        """Show a page of the manual at a heading. Any other link opens outside QGIS."""
        url = self._visited[-1].resolved(link) if self._visited else link
        path = Path(url.toLocalFile())
        if not url.isLocalFile() or path.suffix != ".md":
            QDesktopServices.openUrl(url)
            return
        self._visited.append(url)
        self.browser.setSearchPaths([str(path.parent)])
        self.browser.setMarkdown(path.read_text(encoding="utf-8"))
        self._pad_tables()
        block = self.browser.document().begin()
        while block.isValid():
            self._fit_pictures(block)
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == url.fragment():
                # From the end, so that the heading comes to lie at the top.
                self.browser.moveCursor(QTextCursor.MoveOperation.End)
                self.browser.setTextCursor(QTextCursor(block))
            block = block.next()

    def _find_next(self) -> None:
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())

    def _pad_tables(self) -> None:
        for frame in self.browser.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(_CELL_PADDING)
                look.setCellSpacing(0)
                frame.setFormat(look)

    def _fit_pictures(self, block: QTextBlock) -> None:
        for run in block.textFormats():
            if run.format.isImageFormat():
                picture = run.format.toImageFormat()
                picture.setWidth(_PICTURE_WIDTH)
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + run.start)
                cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
                cursor.setCharFormat(picture)

    def _go_back(self) -> None:
        if len(self._visited) > 1:
            self._visited.pop()
            self.open_link(self._visited.pop())


def show_manual(parent: QWidget, guide: str = "") -> ManualDialog:
    """Open the manual at a guide, or else at its first page."""
    dialog = ManualDialog(parent)
    dialog.show()
    dialog.open_link(page_url(guide))
    return dialog


def page_url(guide: str) -> QUrl:
    """Give the address of a guide, such as `routes`, or of the manual's first page."""
    return QUrl.fromLocalFile(str(manual_page(guide)))
