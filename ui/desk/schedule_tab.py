"""The Schedule tab."""

from PySide6.QtGui import QResizeEvent

from services.desk.views.plots import balance_plot
from services.desk.views.summary import Summary
from ui.desk.tabs import QuoteTab
from ui.widgets.basics import Label, column, row
from ui.widgets.chart import Chart
from ui.widgets.table import ROW_HEIGHT, ReportView
from ui.workspace import Workspace


class ScheduleTab(QuoteTab):
    title = "Schedule"
    is_internal = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart, self.table, self.totals = Chart(workspace.style), ReportView(workspace.style), Label(role="muted")
        self._is_narrow = False
        self.setLayout(column((row((self.chart, 1), self.table), 1), self.totals, margin=8))

    def fit(self, is_narrow: bool) -> None:
        self._is_narrow = is_narrow
        self._make_room()
        self.table.setMinimumHeight(7 * ROW_HEIGHT if is_narrow else 0)

    def _make_room(self) -> None:
        """The chart gives way to a schedule with many columns."""
        spare = self.width() - self.table.whole_width - 40  # margins, and the table's scroll bar
        self.chart.setHidden(self._is_narrow or spare < self.chart.canvas.minimumWidth())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()
        super().resizeEvent(event)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        offer = summary.quote.offer
        self.chart.show_plot(balance_plot(summary.quote, for_customer=for_customer))
        self.table.show_report(summary.schedule())
        self._make_room()
        self.totals.setText(f"{summary.payments}. Total repayable {summary.money(offer.total_repayable)}.")
