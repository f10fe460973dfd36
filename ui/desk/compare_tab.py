"""The Compare tab. Its options are saved versions of the loan on the desk."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView

from services.desk.quoting.quote import Decision, Quote
from services.desk.views.comparison import DIFFERS, LETTERS, MOST_VERSIONS, side_by_side
from services.desk.views.summary import Summary
from ui.desk.keeper import Keeper
from ui.desk.tabs import QuoteTab
from ui.widgets.basics import Label, button, column, row
from ui.widgets.fields import Combo
from ui.widgets.table import ReportView
from ui.workspace import Workspace


class CompareTab(QuoteTab):
    title = "Compare"
    is_internal = False
    needs_offer = False
    add_asked = Signal()
    open_asked, remove_asked = Signal(str), Signal(str)  # a reference
    hand_over_asked = Signal(bool)  # whether on paper

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.keeper: Keeper | None = None
        self.versions: list[Quote] = []
        self.table, self.words, self.which = ReportView(workspace.style), Label(role="muted"), Combo()
        self.table.setMinimumHeight(150)
        self.table.setWordWrap(True)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.horizontalHeader().setMinimumSectionSize(10)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.which.setAccessibleName("Option")
        self.which.setMinimumContentsLength(6)
        self.add_button = button("Add this version", self.add_asked.emit, "It is saved with the deal.")
        self._actions = [
            button("Use", lambda: self.open_asked.emit(self._chosen), "Put it back in the form."),
            button("Remove", lambda: self.remove_asked.emit(self._chosen)),
            button("PDF of all…", lambda: self.hand_over_asked.emit(False)),
            button("Print all…", lambda: self.hand_over_asked.emit(True)),
        ]
        actions = row(self.add_button, self.which, *self._actions[:2], None, *self._actions[2:], spacing=4)
        self.setLayout(column(actions, (self.table, 1), self.words, margin=8, spacing=5))

    @property
    def _chosen(self) -> str:
        return self.versions[self.which.currentIndex()].reference

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        assert self.keeper is not None
        quote, self.versions = summary.quote, self.keeper.options()
        is_offer = quote.decision is not Decision.DECLINE and not quote.lacks_reason
        is_new = all((quote.request, quote.offer) != (each.request, each.offer) for each in self.versions)
        self.add_button.setEnabled(is_offer and is_new and len(self.versions) < MOST_VERSIONS)
        for widget in (self.which, *self._actions):
            widget.setEnabled(bool(self.versions))
        if self.which.count() != len(self.versions):
            self.which.clear()
            self.which.addItems([f"Option {letter}" for letter in LETTERS[: len(self.versions)]])
        self.table.show_report(side_by_side(self.versions, self._workspace.style, for_customer=for_customer))
        self.table.fit_last(len(self.versions))
        advice = f"Add up to {MOST_VERSIONS} versions, changing the loan in between. {DIFFERS} marks a difference."
        self.words.setText(advice if is_offer else f"{advice} This one cannot be offered yet.")
