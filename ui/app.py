"""Starts the window."""

import gc
import os
import sys
from ctypes import CDLL
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, Qt, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

import resources
from domain.errors import InputError
from domain.progress import CancelledError
from services.policy.file import sample_policy
from services.policy.installed import current_policy
from services.system.log import log_error, log_unexpected
from ui.failure import missing_library, tell_failure
from ui.one_window import OnlyWindow
from ui.theme import apply_palette
from ui.widgets.dialogs import tell
from ui.window import Window
from ui.workspace import Workspace

_X11_LIBRARIES = ("libxcb-cursor.so.0", "libxcb-icccm.so.4", "libxcb-keysyms.so.1", "libxkbcommon-x11.so.0")


def _check_display() -> None:
    """Qt aborts on either fault, and blames the wrong library."""
    if (
        sys.platform != "linux"
        or os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb"
        or os.environ.get("WAYLAND_DISPLAY")
    ):
        return
    if not os.environ.get("DISPLAY"):
        raise InputError("There is no display to open the window on. See `ratedesk --help` for the commands.")
    try:
        for library in _X11_LIBRARIES:
            CDLL(library)
    except OSError as error:
        raise InputError(missing_library(error)) from None


def report_error(_kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
    """The exception hook: shows a refusal as it is, logs anything else, and lets the window carry on."""
    if not isinstance(error, CancelledError):
        tell(QApplication.activeWindow(), str(error) if isinstance(error, InputError) else log_unexpected(error))


def open_window(app: QApplication, policy: Path | None = None) -> Window:
    """Shows the window on the policy in that file, else the installed one; if that is damaged, on the sample."""
    try:
        workspace, fault = Workspace(current_policy(policy)), ""
    except InputError as error:
        if policy is not None:
            raise
        workspace, fault = (
            Workspace(sample_policy()),
            f"{error}\n\nThe sample policy is in use until one is installed or restored.",
        )
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = {"dark": True, "light": False}.get(workspace.preference("theme"), system_is_dark)
    apply_palette(app, dark=dark)
    window = Window(workspace)
    window.show()
    if fault:
        tell(window, fault)
    return window


def _hear_qt(kind: QtMsgType, _context: QMessageLogContext, words: str) -> None:
    """Qt aborts after a fatal message, such as a missing platform plugin, so there is no exception to catch."""
    if kind == QtMsgType.QtFatalMsg:
        log_error(RuntimeError(), words.strip())
        tell_failure(f"The window could not be opened. {words.strip()}")
        os._exit(3)
    print(words, file=sys.stderr)


def start_application() -> QApplication:
    """The process's one QApplication, made if need be. Raises InputError if there is no usable display."""
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    _check_display()
    qInstallMessageHandler(_hear_qt)
    app = QApplication(["RateDesk"])
    qInstallMessageHandler(None)
    app.setApplicationName("RateDesk")  # or Windows gives untitled dialogs the name of the program's file
    app.setWindowIcon(QIcon(str(resources.FOLDER / "icons" / "ratedesk.svg")))
    return app


def tell_without_window(message: str) -> None:
    """A message box for a failure that may have come before Qt was started."""
    start_application()
    tell(None, message)


def run_window(policy: Path | None = None, file: Path | None = None) -> int:
    """Returns the exit status once the user has closed the window. `file` is a policy or a request to open in it.

    A window that is open already is used, unless this one is to try out a `policy`.
    """
    app, only = start_application(), OnlyWindow()
    if policy is None and not only.claim(file):
        return 0
    sys.excepthook = report_error
    window = open_window(app, policy)
    only.called.connect(window.come_forward)
    if file is not None:
        QTimer.singleShot(0, window, lambda: window.come_forward(file))
    gc.freeze()
    gc.enable()
    status = app.exec()
    window.close()
    only.release()
    return status
