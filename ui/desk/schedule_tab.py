"""The Schedule tab."""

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
        self.setLayout(column((row((self.chart, 1), self.table), 1), self.totals, margin=8))

    def fit(self, is_narrow: bool) -> None:
        self.chart.setHidden(is_narrow)
        self.table.setMinimumHeight(7 * ROW_HEIGHT if is_narrow else 0)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        offer = summary.quote.offer
        self.chart.show_plot(balance_plot(summary.quote, for_customer=for_customer))
        self.table.show_report(summary.schedule())
        self.totals.setText(f"{summary.payments}. Total repayable {summary.money(offer.total_repayable)}.")
