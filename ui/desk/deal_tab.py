"""The Deal tab, which is there only when a deal has several loans."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView

from services.desk.views.summary import Summary
from services.desk.views.whole_deal import deal_report
from ui.desk.keeper import Keeper
from ui.desk.tabs import QuoteTab
from ui.widgets.basics import Label, button, column, row
from ui.widgets.table import ReportView
from ui.workspace import Workspace

_WORDS = "Each loan's return is its own. Deposits and other income count once, in the whole deal's."


class DealTab(QuoteTab):
    title = "Deal"
    is_internal = False
    needs_offer = False
    open_asked = Signal(str)  # a reference
    hand_over_asked = Signal(bool)  # whether on paper

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.keeper: Keeper | None = None
        self._references: list[str] = []
        self.table, self.words = ReportView(workspace.style), Label(_WORDS, "muted")
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.shortens_text = True
        self.table.activated.connect(lambda: self._open())
        offers = "All the loans on one sheet. It saves each as offered."
        actions = row(
            button("Open this loan", self._open),
            None,
            button("Proposal PDF…", lambda: self.hand_over_asked.emit(False), offers),
            button("Print proposal…", lambda: self.hand_over_asked.emit(True), offers),
        )
        self.setLayout(column(actions, (self.table, 1), self.words, margin=8, spacing=5))

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        assert self.keeper is not None
        members = self.keeper.loans(summary.quote)
        self._references = [member.quote.reference for member in members]
        self.table.show_report(deal_report(members, self._workspace.style, for_customer=for_customer))
        self.table.selectRow(next((n for n, each in enumerate(members) if each.quote is not summary.quote), 0))
        self.words.setHidden(for_customer)

    def _open(self) -> None:
        if 0 <= (place := self.table.currentIndex().row()) < len(self._references):
            self.open_asked.emit(self._references[place])
