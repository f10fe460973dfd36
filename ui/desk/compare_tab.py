"""The Compare tab."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView

from services.desk.quoting.make import new_reference
from services.desk.quoting.quote import Decision, Quote
from services.desk.views.comparison import DIFFERS, LETTERS, MOST_VERSIONS, side_by_side
from services.desk.views.sheets import comparison_sheet
from services.desk.views.summary import Summary
from services.reports.sheet import Sheet
from ui.desk.tabs import QuoteTab
from ui.printing import preview, save_pdf
from ui.widgets.basics import Label, button, column, row
from ui.widgets.fields import Combo
from ui.widgets.table import ReportView
from ui.workspace import Workspace


def _occasion(quote: Quote) -> tuple[object, ...]:
    return quote.request.name, quote.issued, quote.policy


class CompareTab(QuoteTab):
    title = "Compare"
    is_internal = False
    needs_offer = False
    chosen = Signal(object)  # a quote
    handed_over = Signal(object)  # the versions

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._for_customer = False
        self._quote: Quote | None = None
        self.versions: list[Quote] = []
        self.table, self.words, self.which = ReportView(workspace.style), Label(role="muted"), Combo()
        self.table.setWordWrap(True)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.horizontalHeader().setMinimumSectionSize(10)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.which.setAccessibleName("Option")
        self.which.setMinimumContentsLength(7)
        self.add_button = button("Add this version", self._add)
        self._actions = [
            button(
                "Use", lambda: self.chosen.emit(self.versions[self.which.currentIndex()]), "Put it back in the form."
            ),
            button("Remove", self._remove),
            button("PDF of all…", lambda: self._hand_over(lambda sheet: bool(save_pdf(self, sheet, sheet.title)))),
            button("Print all…", lambda: self._hand_over(lambda sheet: preview(self, sheet))),
        ]
        actions = row(self.add_button, self.which, *self._actions[:2], None, *self._actions[2:])
        self.setLayout(column(actions, (self.table, 1), self.words, margin=8, spacing=5))

    def forget(self) -> None:
        self.versions = []

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        self._quote, self._for_customer = summary.quote, for_customer
        # Versions for another borrower, day or policy are not what the bank would now offer this one.
        self.versions = [quote for quote in self.versions if _occasion(quote) == _occasion(summary.quote)]
        self._show()

    def _show(self) -> None:
        quote = self._quote
        is_offer = quote is not None and quote.decision is not Decision.DECLINE and not quote.lacks_reason
        is_new = quote is not None and quote.request not in [version.request for version in self.versions]
        self.add_button.setEnabled(is_offer and is_new and len(self.versions) < MOST_VERSIONS)
        for widget in (self.which, *self._actions):
            widget.setEnabled(bool(self.versions))
        if self.which.count() != len(self.versions):
            self.which.clear()
            self.which.addItems([f"Option {letter}" for letter in LETTERS[: len(self.versions)]])
        self.table.show_report(side_by_side(self.versions, self._workspace.style, for_customer=self._for_customer))
        self.table.fit_last(len(self.versions))
        advice = f"Add up to {MOST_VERSIONS} versions, changing the loan in between. {DIFFERS} marks a difference."
        self.words.setText(advice if is_offer else f"{advice} This one cannot be offered yet.")

    def _add(self) -> None:
        assert self._quote is not None
        self.versions.append(replace(self._quote, reference=new_reference(self._quote.issued)))
        self._show()

    def _remove(self) -> None:
        del self.versions[self.which.currentIndex()]
        self._show()

    def _hand_over(self, put_out: Callable[[Sheet], bool]) -> None:
        if put_out(comparison_sheet(self.versions, self._workspace.style)):
            self.handed_over.emit(self.versions)
