"""The Saved quotes page."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QWidget

from domain.errors import InputError
from domain.progress import Progress
from services.desk.saved import backup, exports, quotes
from services.desk.saved.quotes import Listed, Status
from services.language.words import counted, label
from services.tables.report import Report
from ui.jobs import wait_for
from ui.widgets.basics import Label, button, card, column, row
from ui.widgets.dialogs import choose_file, confirm, save_as, save_reports, showing_errors
from ui.widgets.fields import Choice, Entry, labelled
from ui.widgets.table import ReportView
from ui.workspace import Workspace

_MOST_SHOWN = 500
_BACKUP = "RateDesk backup (*.sqlite)"


class SavedPage(QWidget):
    """Searches the saved quotes, and opens, marks, exports and backs them up. `found` is the rows on show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.found: list[Listed] = []
        self.search = Entry("Search", hint="Search by name, reference, product, officer or amount", caption_width=0)
        self.status = Choice("Status", {None: "All"} | labelled(Status), caption_width=44)
        self.status.setFixedWidth(220)
        self.table, self.count = ReportView(workspace.style), Label(role="muted")
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        headings = self.table.horizontalHeader()
        headings.setSortIndicatorShown(True)
        headings.setSortIndicator(Listed._fields.index("issued"), Qt.SortOrder.DescendingOrder)
        marks = [button(label(status), partial(self._mark, status)) for status in Status if status is not Status.DRAFT]
        self._on_one = [
            button("Open", self._open, role="primary"),
            button("Duplicate", partial(self._open, as_copy=True), "Start a new deal from it."),
            button("Delete…", self._delete),
            *marks,
        ]
        on_all = (
            button(
                "Export outcomes…",
                partial(self._export, exports.outcomes),
                "One row a deal, for head office's take-up fit. It has no names.",
            ),
            button("Exceptions report…", partial(self._export, exports.exceptions)),
            button("Back up…", self._back_up),
            button("Restore…", self._restore, "Add a backup's quotes to these. Nothing is removed."),
        )
        on_one = row(*self._on_one[:3], None, Label("Mark as", "muted", wrap=False), *marks)
        self.setLayout(
            column(
                (card(column(row((self.search, 1), self.status), (self.table, 1), on_one, margin=12)), 1),
                row((self.count, 1), *on_all),
                margin=10,
            )
        )
        self.setFocusProxy(self.search)
        for signal in (self.search.changed, self.status.changed, headings.sortIndicatorChanged):
            signal.connect(self.refresh)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.table.activated.connect(lambda: self._open())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.table.clearSelection()  # the newest is then chosen, not whatever was chosen last time
        self.refresh()
        self.setFocus()

    def refresh(self) -> None:
        chosen, headings, fault = self._chosen, self.table.horizontalHeader(), ""
        order, descending = (
            Listed._fields[min(headings.sortIndicatorSection(), 7)],
            headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        try:
            self.found = quotes.search(
                date.today(), self._words(), self.status.typed(), order, descending=descending, most=_MOST_SHOWN
            )
        except InputError as error:
            self.found, fault = [], str(error)
        self.table.show_report(exports.listing(self.found, self._workspace.policy.rules.decimals))
        references = [quote.id for quote in self.found]
        self.table.selectRow(references.index(chosen.id) if chosen and chosen.id in references else 0)
        full = (
            f"The first {_MOST_SHOWN}. Search to narrow them."
            if len(self.found) == _MOST_SHOWN
            else counted(len(self.found), "quote")
        )
        self.count.show_text(
            fault or (full if self.found else "None found. Save or print a quote, and it appears here."),
            "bad" if fault else "muted",
        )
        self._enable()

    def _words(self) -> str:
        """An amount may be typed as in the form: 250k."""

        def plainly(word: str) -> str:
            try:
                return word if word.isdigit() else str(int(self._workspace.style.read_money(word)))
            except InputError:
                return word

        return " ".join(word if len(word) < 4 else plainly(word) for word in self.search.typed().split())

    @property
    def _chosen(self) -> Listed | None:
        rows = self.table.selectionModel().selectedRows()
        return self.found[rows[0].row()] if rows and rows[0].row() < len(self.found) else None

    def _enable(self) -> None:
        for action in self._on_one:
            action.setEnabled(self._chosen is not None)

    def _open(self, *, as_copy: bool = False) -> None:
        with showing_errors(self):
            if chosen := self._chosen:
                self._workspace.reopen_asked.emit(quotes.load(chosen.id, date.today()), as_copy)

    def _mark(self, status: Status) -> None:
        with showing_errors(self):
            if (chosen := self._chosen) is None:
                return
            skips_the_offer = chosen.status == Status.DRAFT and status not in (Status.OFFERED, Status.DECLINED)
            if not skips_the_offer or confirm(
                self, f"The quote for {chosen.name} is a draft. Was it offered?", "Yes, mark it"
            ):
                quotes.mark(chosen.id, status, date.today())
                self._workspace.said.emit(f"{chosen.name}, {chosen.id}: {label(status).lower()}.")
                self._workspace.quotes_changed.emit()
        self.refresh()

    def _delete(self) -> None:
        with showing_errors(self):
            if (chosen := self._chosen) and confirm(
                self, f"Delete {chosen.id}, {chosen.name}? This cannot be undone.", "Delete it"
            ):
                quotes.delete(chosen.id)
                self._workspace.quotes_changed.emit()
        self.refresh()

    def _export(self, export: Callable[[date, Progress], Report]) -> None:
        with showing_errors(self):
            report = wait_for(self, "Reading quotes", partial(export, date.today()))
            if path := save_reports(self, report.title, [report]):
                self._workspace.said.emit(" ".join([f"Wrote {counted(len(report), 'row')} to {path}.", *report.notes]))

    def _back_up(self) -> None:
        name = f"RateDesk quotes {date.today()}.sqlite"
        if path := save_as(
            self, name, _BACKUP, lambda path: wait_for(self, "Backing up", lambda _: backup.back_up(path))
        ):
            self._workspace.said.emit(f"Backed up to {path}")

    def _restore(self) -> None:
        with showing_errors(self):
            if path := choose_file(self, "Restore", _BACKUP):
                count = wait_for(self, "Restoring", partial(backup.restore, path))
                self._workspace.said.emit(f"Restored {counted(count, 'quote')}.")
        self.refresh()
