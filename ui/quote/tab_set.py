"""The tabs under the headline. Only the one in sight is drawn."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from services.quoting.summary import Summary
from ui.quote.tabs import QuoteTab
from ui.widgets.basics import Label


class TabSet(QTabWidget):
    def __init__(self, tabs: list[QuoteTab]) -> None:
        super().__init__()
        self._tabs, self._for_customer = tabs, False
        self._summary: Summary | None = None
        self._covers = [QStackedWidget() for _ in tabs]
        for tab, cover in zip(tabs, self._covers, strict=True):
            blank = Label("Nothing to show until the loan has a rate.", "muted")
            blank.setAlignment(Qt.AlignmentFlag.AlignCenter)
            cover.addWidget(blank)
            cover.addWidget(tab)
            self.addTab(cover, tab.title)
        self.currentChanged.connect(self._draw)

    def show_quote(self, summary: Summary | None, *, for_customer: bool) -> None:
        self._summary, self._for_customer = summary, for_customer
        for place, tab in enumerate(self._tabs):
            tab.put_away()
            if self.isTabVisible(place) == (for_customer and tab.is_internal):
                self.setTabVisible(place, not self.isTabVisible(place))
        self._draw()

    def _draw(self) -> None:
        tab, cover, summary = self._tabs[self.currentIndex()], self._covers[self.currentIndex()], self._summary
        if summary is None or (tab.needs_offer and not summary.shows_offer(for_customer=self._for_customer)):
            cover.setCurrentIndex(0)
        else:
            tab.show_quote(summary, for_customer=self._for_customer)
            cover.setCurrentWidget(tab)
