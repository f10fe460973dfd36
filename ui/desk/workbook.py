"""The customer's workbook, from the window."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from services.desk.quoting.quote import Quote
from ui.jobs import wait_for
from ui.widgets.dialogs import SPREADSHEET, save_as
from ui.workspace import Workspace


def save_workbook(parent: QWidget, quote: Quote, workspace: Workspace) -> Path | None:
    """Asks where, and writes it, in the template of the policy in force if it has one. None if nothing was saved."""
    from services.desk.views.workbook import write_workbook  # noqa: PLC0415 - loads openpyxl

    def write(path: Path) -> None:
        wait_for(parent, "Writing", lambda _: write_workbook(path, quote, workspace.policy, workspace.style))

    return save_as(parent, f"Schedule {quote.reference}.xlsx", SPREADSHEET, write)
