"""Both sides of an approval: the officer's request and its recording, and the approver's reading and signing."""

from datetime import date
from pathlib import Path
from typing import Any

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QWidget

from domain.errors import InputError
from services.desk.quoting.quote import Quote
from services.desk.saved import approval
from services.desk.views.sheets import quote_sheet
from ui.printing import sheet_view
from ui.widgets.basics import button, column, notice, row
from ui.widgets.dialogs import save_as, tell
from ui.widgets.fields import Entry, Field
from ui.widgets.form_dialog import FormDialog
from ui.workspace import Workspace

REQUEST = f"Request for approval (*{approval.SUFFIX})"


def send_request(parent: QWidget, workspace: Workspace, reference: str) -> None:
    """For a saved quote."""
    name = f"Approval {reference}{approval.SUFFIX}"
    if path := save_as(parent, name, REQUEST, lambda path: approval.write_request(reference, path, date.today())):
        workspace.quotes_changed.emit()
        workspace.said.emit(f"Send {path} to the approver, who will send back a code.")


def record_approval(parent: QWidget, workspace: Workspace, quote: Quote) -> FormDialog:
    """Opens the dialog that takes a name, or a code where the policy asks for one. The quote must be saved."""

    def record(values: dict[str, Any]) -> None:
        name, why, code = (values.get(key) or "" for key in ("approver", "why", "code"))
        given = approval.approve(quote.reference, name, why, workspace.policy, date.today(), code)
        workspace.quotes_changed.emit()
        workspace.said.emit(f"{quote.reference}: approved by {given.who}.")

    fields: dict[str, Field]
    if approval.needs_code(quote, workspace.policy):
        fields = {"code": Entry("Code", hint="Paste what the approver sent back", required=True)}
    else:
        fields = {
            "approver": Entry("Approved by", hint=quote.approval_level, required=True),
            "why": Entry("Why", hint=quote.request.exception_reason, required=quote.lacks_reason),
        }
    words = f"The approval is for {quote.reference}, {quote.request.name}, on these terms only."
    dialog = FormDialog(parent, words, fields, "Record approval", record)
    dialog.open()
    return dialog


def show_key(parent: QWidget) -> None:
    key = approval.public_key()
    QGuiApplication.clipboard().setText(key)
    tell(
        parent,
        f"Your public key has been copied:\n\n{key[:32]} {key[32:]}\n\nSend it to head office, who list it in the "
        "policy with your name and level. It is no secret. You can then approve requests on this computer.",
    )


class RequestDialog(QDialog):
    """Shows the approver the internal sheet, and gives the code. Raises InputError for a file that is no request."""

    def __init__(self, parent: QWidget, workspace: Workspace, path: Path) -> None:
        self._asked, self._workspace = approval.read_request(path), workspace
        sheet = quote_sheet(self._asked.quote, workspace.style, internal=True)
        super().__init__(parent)
        self.setWindowTitle("Request for approval")
        self.sheet, self.doubts, self.said = sheet_view(sheet), notice("warn"), notice("good")
        self.why, self.code = Entry("Your reason", hint="Recorded with your name"), Entry("Code")
        self.code.editor.setReadOnly(True)
        self.code.hide()
        sign = button("Approve", self._sign, "Make the code that fits these terms, and copy it.", role="primary")
        doubts = self._asked.doubts(workspace.policy)
        try:
            self._asked.approver(workspace.policy)
        except InputError as error:
            doubts.insert(0, str(error))
            sign.setEnabled(False)
        actions = row((self.why, 1), sign, button("Close", self.reject))
        self.setLayout(column(self.doubts, (self.sheet, 1), actions, self.code, self.said, margin=12))
        self.doubts.show_text(" ".join(doubts))
        self.resize(min(780, parent.window().width() - 40), parent.window().height() - 40)
        self.finished.connect(self.deleteLater)

    def _sign(self) -> None:
        try:
            code = self._asked.code(self.why.typed(), self._workspace.policy, date.today())
        except InputError as error:
            self.why.mark(str(error))
            return
        self.why.mark("")
        self.code.put(code)
        self.code.show()
        QGuiApplication.clipboard().setText(code)
        self.said.show_text("The code has been copied. Paste it into your reply to the officer.")
