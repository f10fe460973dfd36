"""The Profit tab."""

from PySide6.QtWidgets import QGridLayout

from services.desk.views.summary import Summary
from ui.desk.tabs import QuoteTab
from ui.widgets.basics import Label, column, fold, panel, row, tip
from ui.widgets.waterfall import Waterfall
from ui.workspace import Workspace

_DETAILS_ACROSS = 3


class ProfitTab(QuoteTab):
    title = "Profit"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.value, self.rate = Waterfall(rises_are_good=True), Waterfall(rises_are_good=False)
        self._value_title = Label(role="section")
        self._grid = QGridLayout()
        self.details: list[Label] = []
        halves = (
            column(self._value_title, (self.value, 1)),
            column(Label("What the rate pays for, a year", "section"), (self.rate, 1)),
        )
        self._halves, more = row(*((half, 1) for half in halves), spacing=36), panel(self._grid)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.setLayout(column((self._halves, 1), fold("More figures", more), more, margin=10, spacing=2))

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        self._value_title.setText(f"Over the loan's life, in today's {summary.quote.policy.rules.currency}")
        self.value.show_steps(summary.waterfall(), summary.number)
        self.rate.show_steps(summary.rate_steps(), summary.percent)
        details = summary.details()
        for spare in self.details[len(details) :]:
            spare.setText("")
        for place, (name, figure, meaning) in enumerate(details):
            if place == len(self.details):
                self.details.append(Label(role="muted"))
                self._grid.addWidget(self.details[place], *divmod(place, _DETAILS_ACROSS))
            self.details[place].setText(f"{name}: {figure}")
            self.details[place].setToolTip(tip(meaning))
