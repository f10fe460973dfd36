"""The tabs under the headline. Only the one in sight is built and drawn."""

from collections.abc import Container
from typing import Any, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget

from services.desk.views.summary import Summary
from ui.desk.tabs import QuoteTab
from ui.widgets.basics import Label, column, scrolling
from ui.widgets.fitting import Stack
from ui.workspace import Workspace

_Tab = TypeVar("_Tab", bound=QuoteTab)
_NARROW_UNDER = 700  # pixels


class TabSet(QTabWidget):
    built = Signal(object)  # a tab, the first time that it is needed

    def __init__(self, workspace: Workspace, kinds: list[type[QuoteTab]]) -> None:
        super().__init__()
        self._workspace, self._kinds, self._for_customer = workspace, kinds, False
        self._summary: Summary | None = None
        self._left_for_customer: int | None = None  # the tab to go back to
        self._tabs: dict[type[QuoteTab], Any] = {}
        self._covers = {kind: Stack() for kind in kinds}
        for kind, cover in self._covers.items():
            blank = Label("Nothing to show until the loan has a rate.", "muted")
            blank.setAlignment(Qt.AlignmentFlag.AlignCenter)
            cover.addWidget(blank)
            self.addTab(scrolling(column(cover)), kind.title)
        self.currentChanged.connect(self._draw)

    def tab(self, kind: type[_Tab]) -> _Tab:
        if kind not in self._tabs:
            self._tabs[kind] = kind(self._workspace)
            self._covers[kind].addWidget(self._tabs[kind])
            self._tabs[kind].fit(self.width() < _NARROW_UNDER)
            self.built.emit(self._tabs[kind])
        return self._tabs[kind]

    def resizeEvent(self, event: QResizeEvent) -> None:
        for tab in self._tabs.values():
            tab.fit(self.width() < _NARROW_UNDER)
        super().resizeEvent(event)

    def show_quote(
        self, summary: Summary | None, *, for_customer: bool, unused: Container[type[QuoteTab]] = ()
    ) -> None:
        self._summary, self._for_customer = summary, for_customer
        for tab in self._tabs.values():
            tab.put_away()
        if for_customer and self._kinds[self.currentIndex()].is_internal:  # Qt would choose the next, whatever it is
            self._left_for_customer = self.currentIndex()
            self.setCurrentIndex(0)
        for place, kind in enumerate(self._kinds):
            if self.isTabVisible(place) == ((for_customer and kind.is_internal) or kind in unused):
                self.setTabVisible(place, not self.isTabVisible(place))
        if not for_customer and self._left_for_customer is not None:
            self.setCurrentIndex(self._left_for_customer)
            self._left_for_customer = None
        self._draw()

    def _draw(self) -> None:
        kind, summary = self._kinds[self.currentIndex()], self._summary
        if summary is None or (kind.needs_offer and not summary.shows_offer(for_customer=self._for_customer)):
            self._covers[kind].setCurrentIndex(0)
        else:
            self.tab(kind).show_quote(summary, for_customer=self._for_customer)
            self._covers[kind].setCurrentWidget(self.tab(kind))
