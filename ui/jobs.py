"""The one way to run slow work: a plain function, given a Progress, in a worker thread."""

import gc
import sys
from collections.abc import Callable
from threading import Event, Thread
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from domain.errors import InputError
from domain.progress import CancelledError, Progress
from services.system.log import log_unexpected

_POLL_MS = 15
_SWITCH_SECONDS = 0.001  # the window waits this long for the interpreter at each of a repaint's many events
_PATIENCE_SECONDS = 20  # for a job to notice that the window has closed
_alive: list["_Job"] = []
_frozen_at: set[int] = set()  # numbers of modules loaded


class _Job(Thread):
    """Touches no Qt object: the window polls it."""

    def __init__(self, work: Callable[[Progress], Any], patience: float) -> None:
        super().__init__(daemon=True)
        self.patience = patience
        self._work, self.cancelled = work, Event()
        self.step: tuple[float, str] = (0, "")
        self.result: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self._work(Progress(lambda *step: setattr(self, "step", step), self.cancelled.is_set))
        except (InputError, CancelledError) as error:
            self.error = error
        except MemoryError:
            self.error = InputError("This computer has too little memory for that. Use fewer rows or scenarios.")
        except Exception as error:
            self.error = InputError(log_unexpected(error))


def _forget_finished() -> None:
    _alive[:] = [job for job in _alive if job.is_alive()]
    if not _alive:
        # Libraries live for ever, and a collection that walks through them all stalls the window for 150 ms.
        if len(sys.modules) not in _frozen_at:
            _frozen_at.add(len(sys.modules))
            gc.freeze()
        gc.enable()


def stop_all() -> None:
    """Cancels every job and waits for each to end, as the window closes."""
    for job in _alive:
        job.cancelled.set()
    for job in _alive:
        job.join(job.patience)
    _forget_finished()


class Jobs(QObject):
    """Runs one job at a time. Starting another abandons the one before, whose result is never delivered.

    `patience` is the seconds for which a closing window waits for the job to end.
    """

    stepped = Signal(float, str)
    busy = Signal(bool)
    failed = Signal(object)  # an InputError, or a CancelledError

    def __init__(self, parent: QObject, patience: float = _PATIENCE_SECONDS) -> None:
        super().__init__(parent)
        self._patience = patience
        self._job: _Job | None = None
        self._done: Callable[[Any], object] = lambda _: None
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def start(self, work: Callable[[Progress], Any], done: Callable[[Any], object]) -> None:
        self.cancel()
        # The collector runs in whichever thread trips it, and a widget freed in a worker crashes Qt.
        gc.disable()
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._job, self._done = _Job(work, self._patience), done
        _alive.append(self._job)
        self._job.start()
        self._timer.start()
        self.busy.emit(True)

    def cancel(self) -> None:
        """The job may still answer: a search that is stopped gives its best so far."""
        if self._job is not None:
            self._job.cancelled.set()

    def abandon(self) -> None:
        if self._job is not None:
            self.cancel()
            self._job = None
            self.busy.emit(False)

    def _poll(self) -> None:
        job = self._job
        if job is not None and job.is_alive():
            self.stepped.emit(*job.step)
            return
        _forget_finished()
        if not _alive:
            self._timer.stop()
        if job is not None:
            self._job = None
            self.busy.emit(False)
            if job.error is None:
                self._done(job.result)
            else:
                self.failed.emit(job.error)


def wait_for(parent: QWidget | None, caption: str, work: Callable[[Progress], Any]) -> Any:
    """Runs a job that the user must wait for, with progress and Cancel. Raises what the job raised."""
    dialog, loop = QProgressDialog(caption, "Cancel", 0, 0, parent), QEventLoop()
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.setMinimumDuration(200)
    dialog.setAutoReset(False)
    dialog.setValue(0)
    jobs = Jobs(dialog)
    outcome: list[Any] = []

    def show_step(share: float, _: str) -> None:
        dialog.setMaximum(100 if share else 0)  # with no maximum the bar moves to and fro, where 0% would look stuck
        dialog.setValue(round(100 * share))

    jobs.stepped.connect(show_step)
    jobs.failed.connect(outcome.append)
    jobs.busy.connect(lambda is_busy: None if is_busy else loop.quit())
    dialog.canceled.connect(jobs.cancel)
    jobs.start(work, outcome.append)
    loop.exec()
    dialog.reset()
    dialog.deleteLater()
    if not outcome:  # the program is closing
        raise CancelledError
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]
