"""Looks in the shared folder now and then, and offers a newer policy in the status bar."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Thread

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton

from domain.errors import InputError
from domain.progress import Progress
from services.policy.shared_folder import newer_policy, shared_folder
from services.policy.signing import Published
from ui.jobs import Jobs
from ui.workspace import Workspace

_EVERY_MS = 15 * 60_000
_PATIENCE_TENTHS = 300  # of a second


def _look(folder: Path, progress: Progress) -> Published | InputError | None:
    """In a thread of its own, which can be left behind: a dead share must not hold up closing the window."""
    found: list[Published | InputError | None] = []

    def read() -> None:
        try:
            found.append(newer_policy(folder))
        except InputError as error:
            found.append(error)

    reader = Thread(target=read, daemon=True)
    reader.start()
    for _ in range(_PATIENCE_TENTHS):
        reader.join(0.1)
        if found:
            return found[0]
        progress.step(0)
    return InputError(f"The shared folder, {folder}, does not answer.")


class PolicyWatch(QPushButton):
    """Hidden until there is a newer policy. Pressing it gives that to `offer`."""

    def __init__(self, workspace: Workspace, offer: Callable[[Published], object]) -> None:
        super().__init__()
        self._workspace, self.jobs, timer = workspace, Jobs(self), QTimer(self, interval=_EVERY_MS)
        self._found: Published | None = None
        self.clicked.connect(lambda: self._found and offer(self._found))
        workspace.customer_view.connect(self.setDisabled)
        for signal in (timer.timeout, workspace.policy_changed, workspace.shared_folder_changed):
            signal.connect(self._start)
        timer.start()
        self._start()

    def _start(self) -> None:
        self.jobs.abandon()
        self.hide()
        with suppress(InputError):
            if folder := shared_folder():
                self.jobs.start(lambda progress: _look(folder, progress), self._show)

    def _show(self, found: Published | InputError | None) -> None:
        if isinstance(found, InputError):
            self._workspace.said.emit(str(found))
        elif found:
            self._found = found
            self.setText(f"Install policy version {found.policy.version}…")
            self.show()
