"""The officer's guide, read from the program's own files."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

import resources
from services.system.files import read_bytes
from ui.widgets.basics import button, column, row

_FOLDER = resources.FOLDER.parent / "docs"
_CONTENTS_WIDTH = 220


class _Pages(QTextBrowser):
    def __init__(self, picture_width: int) -> None:
        super().__init__(openLinks=False)
        self._picture_width = picture_width

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Only the guide's own pictures, no wider than the page."""
        picture, ratio = QImage(str(_FOLDER / "pictures" / QUrl(name).fileName())), self.devicePixelRatioF()
        width = round(min(self._picture_width, picture.width()) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


class Guide(QDialog):
    """Its headings down the side. It stays open beside the window, so that its steps can be followed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("RateDesk guide")
        self.resize(min(1000, parent.width() - 40), parent.height() - 40)
        self.pages, self.contents = _Pages(self.width() - _CONTENTS_WIDTH - 90), QListWidget()
        self.pages.setAccessibleName("Guide")
        self.pages.setMarkdown(read_bytes(_FOLDER / "officer.md", 1_000_000).decode())
        self.contents.setAccessibleName("Contents")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.contents.setFixedWidth(_CONTENTS_WIDTH)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._starts = self._list_headings(self.pages.document())
        self.contents.currentRowChanged.connect(self._turn_to)
        close = row(None, button("Close", self.accept, role="primary"))
        self.setLayout(column((row(self.contents, (self.pages, 1)), 1), close, margin=10))
        self.finished.connect(self.deleteLater)

    def _list_headings(self, document: QTextDocument) -> list[int]:
        """Returns their blocks' numbers, having given each some room above."""
        document.setDocumentMargin(14)
        blocks = map(document.findBlockByNumber, range(document.blockCount()))
        headings = [block for block in blocks if block.blockFormat().headingLevel() == 2]
        for block in headings:
            spaced = block.blockFormat()
            spaced.setTopMargin(22)
            QTextCursor(block).setBlockFormat(spaced)
            self.contents.addItem(block.text())
        return [block.blockNumber() for block in headings]

    def _turn_to(self, place: int) -> None:
        document = self.pages.document()
        top = document.documentLayout().blockBoundingRect(document.findBlockByNumber(self._starts[place])).top()
        self.pages.verticalScrollBar().setValue(round(top) - 8)


def show_guide(parent: QWidget) -> None:
    """Opens it, or brings it forward."""
    guide = next((each for each in parent.findChildren(Guide) if each.isVisible()), None) or Guide(parent)
    guide.show()
    guide.activateWindow()
