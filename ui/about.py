"""The About box."""

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from services.system.about import licences, own_version
from services.system.files import data_folder
from ui.widgets.basics import Label, button, column, row


def show_about(parent: QWidget) -> None:
    """Opens the version, data folder and licences over `parent`, and returns at once."""
    dialog, text = QDialog(parent), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    dialog.setWindowTitle("About RateDesk")
    text.setPlainText(licences())
    text.setAccessibleName("Third-party licences")
    about = Label(f"Prices and quotes loans, offline. Your data is in {data_folder()}")
    close = row(None, button("Close", dialog.accept, role="primary"))
    dialog.setLayout(
        column(
            Label(f"RateDesk {own_version()}", "title"), about, Label("Built with", "section"), text, close, margin=14
        )
    )
    dialog.resize(640, min(480, parent.window().height() - 40))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
