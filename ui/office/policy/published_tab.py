"""The versions that were published on this computer, any of which can be saved again."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from services.language.numbers import NumberStyle
from services.policy.signing import Published
from services.policy.versions import published_here
from services.system.files import write_bytes
from services.tables.report import of_rows
from ui.jobs import Jobs
from ui.widgets.basics import Label, button, column, row
from ui.widgets.dialogs import PUBLISHED_POLICY, save_as, tell
from ui.widgets.table import ReportView

_HEADINGS = {"Version": 0} | dict.fromkeys(("Policy", "Published on", "Published by", "Policy's fingerprint"))


class PublishedTab(QWidget):
    def __init__(self, style: NumberStyle) -> None:
        super().__init__()
        self.table, self.jobs, self._note = ReportView(style), Jobs(self), Label(role="muted")
        self.table.shortens_text = True
        self.table.setSelectionBehavior(ReportView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(ReportView.SelectionMode.SingleSelection)
        self._copies: list[Published | None] = []
        self._button = button("Save this version…", self._save, "The same signed file, to send again.")
        self.setLayout(column(self._note, (self.table, 1), row(self._button, None), margin=12))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._button.setEnabled(False)
        self.jobs.start(lambda _: published_here(), self._show)

    def _show(self, found: dict[int, Published | None]) -> None:
        self._copies = list(found.values())
        rows = [
            (number, copy.policy.name, copy.day, copy.publisher, copy.policy.fingerprint)
            if copy
            else (number, "Its copy cannot be read", "", "", "")
            for number, copy in found.items()
        ]
        self.table.show_report(of_rows("Published versions", _HEADINGS, rows))
        self.table.selectRow(0)
        self._note.setText(f"{'These were' if found else 'Nothing has been'} published on this computer.")
        self._button.setEnabled(bool(found))

    def _save(self) -> None:
        if copy := self._copies[max(0, self.table.currentIndex().row())]:
            name = f"{copy.policy.name} {copy.policy.version}.rdpolicy"
            save_as(self, name, PUBLISHED_POLICY, lambda path: write_bytes(path, copy.content))
        else:
            tell(self, "This version's copy in the data folder cannot be read.")
