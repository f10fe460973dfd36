"""The Saved quotes page."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QDialog, QWidget

from domain.errors import InputError
from services.desk.saved import erasing, exports, quotes, search
from services.desk.saved.events import Status
from services.desk.saved.outcomes import LOST_REASONS
from services.desk.saved.search import Listed, Need
from services.language.words import counted, label
from ui.desk.approving import record_approval, send_request
from ui.desk.saved_files import SavedFiles
from ui.widgets.basics import Label, button, card, column, row
from ui.widgets.dialogs import confirm, showing_errors
from ui.widgets.fields import Choice, Entry, Field, labelled
from ui.widgets.form_dialog import FormDialog
from ui.widgets.table import ReportView
from ui.workspace import Workspace

_MOST_SHOWN = 500
_NEEDS: dict[Any, str] = {Need.WAITING: "Waiting for approval", Need.EXPIRING: "Expiring this week"}
_FILTERS: dict[Any, str] = {None: "All", **_NEEDS, **labelled(Status)}
_MARKS = (Status.OFFERED, Status.ACCEPTED, Status.NOT_TAKEN_UP, Status.DECLINED, Status.EXPIRED)


class SavedPage(QWidget):
    """Searches the saved quotes, and opens, marks and approves them. `found` is the rows on show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.found: list[Listed] = []
        self.dialog: QDialog | None = None
        self.search = Entry("Search", hint="Search by name, reference, product, officer or amount", caption_width=0)
        self.status = Choice("Status", _FILTERS, caption_width=44)
        self.status.setFixedWidth(230)
        self.table, self.history = ReportView(workspace.style), ReportView(workspace.style)
        self.table.shortens_text = self.history.shortens_text = True
        self.count, self.files = Label(role="muted"), SavedFiles(workspace)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        headings = self.table.horizontalHeader()
        headings.setSortIndicatorShown(True)
        headings.setSortIndicator(Listed._fields.index("issued"), Qt.SortOrder.DescendingOrder)
        self._needs = {need: button(words, partial(self._list, need), role="link") for need, words in _NEEDS.items()}
        marks = [button(label(status), partial(self._mark, status), role="link") for status in _MARKS]
        self._on_one = [
            button("Open", self._open, role="primary"),
            button("Duplicate", partial(self._open, as_copy=True), "Start a new deal from it."),
            button("Delete…", self._delete),
            *marks,
        ]
        self._ask = button("Ask for approval…", self._send_request, "Save a file for the approver.", role="link")
        self._approve = button("Record approval…", self._record_approval, role="link")
        body = column(
            row((self.search, 1), self.status),
            row((self.count, 1), *self._needs.values(), self.files.erase_button),
            (self.table, 2),
            row(*self._on_one[:3], None, Label("Mark as", "muted", wrap=False), *marks),
            row((Label("The deal's history", "section"), 1), self._ask, self._approve),
            (self.history, 1),
            margin=10,
            spacing=5,
        )
        self.setLayout(column((card(body), 1), self.files, margin=10))
        self.setFocusProxy(self.search)
        for signal in (self.search.changed, self.status.changed, headings.sortIndicatorChanged):
            signal.connect(self._search)
        workspace.quotes_changed.connect(self._catch_up)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.table.activated.connect(lambda: self._open())
        self.search.editor.returnPressed.connect(self._open)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.table.clearSelection()  # the newest is then chosen, not whatever was chosen last time
        self._catch_up()
        self.setFocus()

    def _catch_up(self) -> None:
        if not self.isVisible():
            return
        try:
            counts, due = search.needs(date.today()), erasing.due(self._workspace.policy, date.today())
        except InputError as error:
            self._show_found([], str(error))
            return
        for need, count in counts.items():
            self._needs[need].setText(f"{_NEEDS[need]}: {count:,}")
            self._needs[need].setHidden(not count)
        self.files.show_due(len(due))
        self._search()

    def _list(self, need: Need) -> None:
        self.search.put("")
        self.status.put(need)

    def _search(self) -> None:
        headings = self.table.horizontalHeader()
        order = Listed._fields[min(headings.sortIndicatorSection(), Listed._fields.index("status"))]
        descending = headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        try:
            found = search.search(
                date.today(), self._words(), self.status.typed(), order, descending=descending, most=_MOST_SHOWN
            )
        except InputError as error:
            self._show_found([], str(error))
        else:
            self._show_found(found)

    def _show_found(self, found: list[Listed], fault: str = "") -> None:
        chosen, self.found = self._chosen, found
        self.table.show_report(exports.listing(found, self._workspace.policy.rules.decimals))
        references = [quote.id for quote in found]
        # A deal goes by its first reference, so typing that finds the later versions too.
        typed = self.search.typed().strip().upper()
        named = [each for each in references if f"-{typed}-" in f"-{each}-"]  # whole groups: a name has letters too
        wanted = [*(each for each in named if chosen and each == chosen.id), *named, chosen.id if chosen else ""]
        self.table.selectRow(next((references.index(each) for each in wanted if each in references), 0))
        is_cut = len(found) == _MOST_SHOWN
        full = f"The first {_MOST_SHOWN}. Search to narrow them." if is_cut else counted(len(found), "quote")
        self.count.show_text(
            fault or (full if found else "None found. Save or print a quote, and it appears here."),
            "bad" if fault else "muted",
        )
        if not found:
            self._show_chosen()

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

    def _show_chosen(self) -> None:
        chosen = self._chosen
        for action in self._on_one:
            action.setEnabled(chosen is not None)
        is_waiting = chosen is not None and chosen.waiting
        self._approve.setHidden(not is_waiting)
        self._ask.setHidden(not is_waiting or not self._workspace.policy.approvers)
        with showing_errors(self):
            self.history.show_report(exports.history(chosen.id if chosen else None, self._workspace.style))

    def _on_chosen(self, act: Callable[[Listed], object]) -> None:
        with showing_errors(self):
            if chosen := self._chosen:
                act(chosen)

    def _open(self, *, as_copy: bool = False) -> None:
        self._on_chosen(lambda chosen: self._workspace.reopen_asked.emit(chosen.id, as_copy))

    def _send_request(self) -> None:
        self._on_chosen(lambda chosen: send_request(self, self._workspace, chosen.id))

    def _record_approval(self) -> None:
        with showing_errors(self):
            if chosen := self._chosen:
                self.dialog = record_approval(self, self._workspace, quotes.load(chosen.id, date.today()).quote)

    def _mark(self, status: Status) -> None:
        if (chosen := self._chosen) is None:
            return

        def mark(values: dict[str, Any]) -> None:
            quotes.mark(chosen.id, status, date.today(), values.get("why") or "", values.get("rival_rate"))
            self._workspace.quotes_changed.emit()
            self._workspace.said.emit(f"{chosen.name}, {chosen.id}: {label(status).lower()}.")

        with showing_errors(self):
            if not all(confirm(self, doubt, "Yes, mark it") for doubt in self._doubts(chosen, status)):
                return
            if status is not Status.NOT_TAKEN_UP:
                mark({})
                return
            why = Choice("Why", LOST_REASONS)
            why.put(None)
            fields: dict[str, Field] = {
                "why": why,
                "rival_rate": Entry(
                    "Their rate, %", self._workspace.style.read_percent, hint="If another bank's is known"
                ),
            }
            self.dialog = FormDialog(self, f"Why was {chosen.name}'s loan not taken up?", fields, "Mark it", mark)
            self.dialog.open()

    def _doubts(self, chosen: Listed, status: Status) -> list[str]:
        skips_the_offer = chosen.status == Status.DRAFT and status not in (Status.OFFERED, Status.DECLINED)
        doubts = [f"The quote for {chosen.name} is a draft. Was it offered?"] * skips_the_offer
        if status is Status.ACCEPTED:
            doubts += [
                f"Version {each.version} of this loan is already accepted. This one would supersede it."
                for each in search.search(date.today(), chosen.deal, Status.ACCEPTED)
                if (each.deal, each.loan) == (chosen.deal, chosen.loan) and each.id != chosen.id
            ]
        return doubts

    def _delete(self) -> None:
        with showing_errors(self):
            if (chosen := self._chosen) and confirm(
                self, f"Delete {chosen.id}, {chosen.name}? This cannot be undone.", "Delete it"
            ):
                erasing.delete(chosen.id)
                self._workspace.quotes_changed.emit()
