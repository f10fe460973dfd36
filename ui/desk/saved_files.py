"""What is done with the saved quotes as a whole: exporting, backing up and erasing; and the approver's own work."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QMenu, QPushButton, QWidget

from domain.progress import Progress
from services.desk.saved import backup, erasing, exports, outcomes
from services.language.words import counted
from services.tables.report import Report
from ui.desk.approving import REQUEST, RequestDialog, show_key
from ui.jobs import wait_for
from ui.widgets.basics import Label, button, column, row
from ui.widgets.dialogs import choose_file, save_as, save_reports, showing_errors
from ui.widgets.table import ReportView
from ui.workspace import Workspace

_BACKUP = "RateDesk backup (*.sqlite)"
_ERASING = (
    "The policy keeps customers' details for {}. These deals will be erased for good; only each loan's outcome, with "
    "no name, is kept. Backups made before now still hold them: make a new one, and destroy the old."
)


class SavedFiles(QWidget):
    """A row of buttons. `erase_button` is for the page to place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.dialog: QDialog | None = None
        self.erase_button = button("", self._offer_to_erase, role="link")
        self.erase_button.hide()
        approver = QPushButton("Approver")
        self.menu = QMenu(approver)
        self.menu.addAction("Open a request…").triggered.connect(self._choose_request)
        self.menu.addAction("My key…").triggered.connect(self._show_key)
        approver.setMenu(self.menu)
        self.setLayout(
            row(
                approver,
                None,
                button(
                    "Export outcomes…",
                    partial(self._export, outcomes.outcomes),
                    "One row a loan, for head office's take-up fit. It names no customer.",
                ),
                button("Exceptions report…", partial(self._export, exports.exceptions)),
                button("Back up…", self._back_up),
                button("Restore…", self._restore, "Add a backup's quotes to these. Nothing is removed."),
            )
        )

    def show_due(self, count: int) -> None:
        self.erase_button.setText(f"Due for erasing: {count:,}…")
        self.erase_button.setHidden(not count)

    def _choose_request(self) -> None:
        if path := choose_file(self, "Open a request", REQUEST):
            self.open_request(path)

    def open_request(self, path: Path) -> None:
        with showing_errors(self):
            self.dialog = RequestDialog(self, self._workspace, path)
            self.dialog.open()

    def _show_key(self) -> None:
        with showing_errors(self):
            show_key(self)

    def _offer_to_erase(self) -> None:
        policy, today = self._workspace.policy, date.today()

        def erase() -> None:
            with showing_errors(self):
                count = wait_for(self, "Erasing", partial(erasing.erase, policy, today))
                self._workspace.said.emit(erasing.erased_words(count))
            self._workspace.quotes_changed.emit()

        with showing_errors(self):
            table = ReportView(self._workspace.style, exports.due_listing(erasing.due(policy, today)))
            table.shortens_text = True
            self.dialog = dialog = QDialog(self)
            dialog.setWindowTitle("Erase customers' details?")
            words = Label(_ERASING.format(counted(policy.retention or 0, "month")))
            actions = row(None, button("Cancel", dialog.reject), button("Erase them", dialog.accept, role="primary"))
            dialog.setLayout(column(words, (table, 1), actions, margin=12))
            dialog.resize(640, 380)
            dialog.accepted.connect(erase)
            dialog.open()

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
                self._workspace.quotes_changed.emit()
                self._workspace.said.emit(f"Restored {counted(count, 'quote')}.")
