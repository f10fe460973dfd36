"""One window for each data folder. A second start leaves a note for the first, which comes forward.

The note is a file, so that nothing listens on a socket.
"""

import ctypes
import os
import secrets
import sys
import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from domain.errors import InputError
from services.system.files import data_folder, make_data_folder, read_bytes, write_bytes

_LOOK_EVERY_MS = 400
_PATIENCE_SECONDS = 20  # the first may itself be starting
_NEW_LOCK_MS = 2000
_ANY_PROCESS = -1


def _notes() -> list[Path]:
    return sorted(data_folder().glob("open-*.note"))


class OnlyWindow(QObject):
    """Holds the data folder for as long as it lives. A lock that a crash left behind is taken over."""

    called = Signal(object)  # the file that a second start was given, or None

    def __init__(self) -> None:
        super().__init__()
        self._lock = QLockFile(str(data_folder() / "window.lock"))
        # A crashed process's number may be in use again, so any lock but a new one is tried. One that is held stays.
        self._lock.setStaleLockTime(_NEW_LOCK_MS)
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)

    def _is_taken(self) -> bool:
        return not self._lock.tryLock(0) and self._lock.error() == QLockFile.LockError.LockFailedError

    def claim(self, file: Path | None) -> bool:
        """False if another window has been called, with the file. Where the folder is read-only, it is always True."""
        with suppress(InputError):
            make_data_folder()
        if self._is_taken() and self._is_answered(file):
            return False
        self._timer.start()
        return True

    def _is_answered(self, file: Path | None) -> bool:
        if sys.platform == "win32":  # only the process that the user has just started may hand on the foreground
            ctypes.windll.user32.AllowSetForegroundWindow(_ANY_PROCESS)
        note, deadline = data_folder() / f"open-{secrets.token_hex(4)}.note", time.monotonic() + _PATIENCE_SECONDS
        write_bytes(note, b"" if file is None else os.fsencode(file.resolve()), private=True)
        while note.exists():
            if not self._is_taken() or time.monotonic() > deadline:
                note.unlink(missing_ok=True)
                if self._lock.isLocked():  # the first has closed meanwhile
                    return False
                raise InputError("RateDesk is already open, but does not answer. Close it, and start it again.")
            time.sleep(0.05)
        return True

    def release(self) -> None:
        self._timer.stop()
        self._lock.unlock()

    def _look(self) -> None:
        for note in _notes():
            with suppress(OSError, InputError):  # its writer may have given up
                name = read_bytes(note, 100_000)
                note.unlink()
                self.called.emit(Path(os.fsdecode(name)) if name else None)
