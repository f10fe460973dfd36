"""The customer's workbook, from the window."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from services.desk.quoting.quote import Quote
from services.desk.views.offer_words import OfferWords
from ui.widgets.dialogs import save_reports
from ui.workspace import Workspace


def save_workbook(parent: QWidget, quote: Quote, workspace: Workspace) -> Path | None:
    """Asks where, and writes it. Returns the path, or None if nothing was saved."""
    return save_reports(parent, f"Schedule {quote.reference}", OfferWords(quote, workspace.style).workbook())
