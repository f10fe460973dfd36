"""The few questions and messages that stop the user."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLineEdit, QMessageBox, QWidget

from domain.errors import InputError
from domain.progress import CancelledError
from services.tables.report import Report
from services.tables.writer import write_reports
from ui.jobs import wait_for
from ui.widgets.basics import tip

EXCEL = "Excel workbook (*.xlsx)"
SPREADSHEET = f"{EXCEL};;CSV (*.csv)"
PDF = "PDF (*.pdf)"
POLICY = "RateDesk policy (*.json *.rdpolicy)"
PUBLISHED_POLICY = "RateDesk policy (*.rdpolicy *.json)"
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods)"


def _box(parent: QWidget | None, text: str) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.Information, "RateDesk", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget | None, text: str) -> None:
    """Shows a message, and waits until it is dismissed."""
    _box(parent, text).exec()


def choose(parent: QWidget | None, text: str, actions: Sequence[str]) -> str | None:
    """Waits, and gives the caption of the button that was pressed; None for Cancel, which is the default."""
    box = _box(parent, text)
    buttons = {box.addButton(action, QMessageBox.ButtonRole.AcceptRole): action for action in actions}
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    return next((action for pressed, action in buttons.items() if pressed is box.clickedButton()), None)


def confirm(parent: QWidget | None, text: str, action: str) -> bool:
    """Waits, and is True only if the button captioned `action` was pressed."""
    return choose(parent, text, [action]) is not None


def ask(parent: QWidget, question: str) -> str | None:
    """Waits for a line of text, which may be empty. None if cancelled."""
    answer, is_given = QInputDialog.getText(parent, "RateDesk", tip(question))
    return answer if is_given else None


def ask_secret(parent: QWidget, question: str) -> str:
    """Waits for a line of text that is not shown. Raises CancelledError if cancelled."""
    answer, is_given = QInputDialog.getText(parent, "RateDesk", question, QLineEdit.EchoMode.Password)
    if not is_given:
        raise CancelledError
    return answer


@contextmanager
def showing_errors(parent: QWidget) -> Iterator[None]:
    """For an action that has no field to mark."""
    try:
        yield
    except InputError as error:
        tell(parent, str(error))
    except CancelledError:
        pass


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    """An existing file, or None if cancelled. `kinds` is a Qt name filter, to which all files are added."""
    name, _ = QFileDialog.getOpenFileName(parent, title, "", f"{kinds};;All files (*)")
    return Path(name) if name else None


def choose_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    """Any number of existing files; none if cancelled."""
    names, _ = QFileDialog.getOpenFileNames(parent, title, "", f"{kinds};;All files (*)")
    return [Path(name) for name in names]


def choose_destination(parent: QWidget, suggestion: str, kinds: str) -> Path | None:
    name, kind = QFileDialog.getSaveFileName(parent, "Save as", re.sub(r'[\\/:*?"<>|]', " ", suggestion), kinds)
    if not name:
        return None
    if Path(name).suffix.lower() in re.findall(r"\*(\.\w+)", kinds):
        return Path(name)
    path = Path(name + re.findall(r"\*(\.\w+)", kind or kinds)[0])
    # The dialog asked about the name as typed, not this one.
    return path if not path.exists() or confirm(parent, f"{path.name} already exists.", "Replace it") else None


def save_as(parent: QWidget, suggestion: str, kinds: str, write: Callable[[Path], object]) -> Path | None:
    """Ask where, and ask again if the file cannot be written, so that the result is not lost."""
    while path := choose_destination(parent, suggestion, kinds):
        try:
            write(path)
        except CancelledError:
            return None
        except InputError as error:
            tell(parent, str(error))
        else:
            return path
    return None


def save_reports(parent: QWidget, name: str, reports: Sequence[Report], kinds: str = SPREADSHEET) -> Path | None:
    """Asks where, suggesting `name`.xlsx, and writes in a worker. Returns the path, or None if nothing was saved."""
    return save_as(
        parent, f"{name}.xlsx", kinds, lambda path: wait_for(parent, "Writing", partial(write_reports, path, reports))
    )
