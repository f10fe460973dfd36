"""Lists whose lines lead somewhere."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from ui.widgets.basics import button, column, notice, row, tip

_MOST_FAULTS_IN_SIGHT = 4


class Link(NamedTuple):
    texts: Sequence[str]
    follow: Callable[[], object]


class LinkList(QTreeWidget):
    """A click or Enter follows a line. Its first column is underlined to say so."""

    def __init__(self, name: str, headings: Sequence[str]) -> None:
        super().__init__()
        self.links: list[Link] = []
        self.setAccessibleName(name)
        self.setHeaderLabels(list(headings))
        self.setHeaderHidden(len(headings) == 1)
        self.setRootIsDecorated(False)
        self.setStyleSheet("QTreeView::item { padding: 2px 10px 2px 2px; }")
        if len(headings) > 1:
            self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: self.links[self.indexOfTopLevelItem(item)].follow())

    def show_links(self, links: Sequence[Link]) -> None:
        self.clear()
        self.links, font = list(links), self.font()
        font.setUnderline(True)
        for link in links:
            item = QTreeWidgetItem(self, list(link.texts))
            item.setFont(0, font)
            for place, text in enumerate(link.texts):
                item.setToolTip(place, tip(text))


class FaultList(QWidget):
    """Every fault of the draft, and the offer to put right those that can be."""

    def __init__(self, remedy: Callable[[], object]) -> None:
        super().__init__()
        self._heading, self.lines = notice("bad"), LinkList("Faults", [""])
        self.remedy = button("Put these right…", remedy, "Says what it would remove or change, and asks first.")
        self.setLayout(column(row((self._heading, 1), self.remedy), self.lines, spacing=2))
        self.show_faults([])

    def text(self) -> str:
        return "\n".join(link.texts[0] for link in self.lines.links)

    def show_text(self, text: str) -> None:
        """For a fault that has no place."""
        self.show_faults([Link([text], lambda: None)] if text else [])

    def show_faults(self, faults: Sequence[Link], *, has_remedy: bool = False) -> None:
        self.lines.show_links(faults)
        self.lines.setFixedHeight(max(self.lines.sizeHintForRow(0), 0) * min(len(faults), _MOST_FAULTS_IN_SIGHT) + 6)
        many = f"{len(faults)} faults. Click one to go to it."
        self._heading.show_text(many if len(faults) > 1 else "One fault. Click it to go there.")
        self.remedy.setVisible(has_remedy)
        self.setVisible(bool(faults))
