"""Looks in the shared folder now and then, and offers a newer policy in the status bar."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton

from domain.errors import InputError
from services.policy.shared_folder import newer_policy, shared_folder
from services.policy.signing import Published
from ui.jobs import Jobs
from ui.workspace import Workspace

_EVERY_MS = 15 * 60_000
_PATIENCE_SECONDS = 0.5  # a dead share must not hold up closing the window


class PolicyWatch(QPushButton):
    """Hidden until there is a newer policy. Pressing it gives that to `offer`."""

    def __init__(self, workspace: Workspace, offer: Callable[[Published], object]) -> None:
        super().__init__()
        self._workspace, self.jobs = workspace, Jobs(self, _PATIENCE_SECONDS)
        self.timer = QTimer(self, interval=_EVERY_MS)
        self.timer.timeout.connect(self._look_again)
        self.jobs.failed.connect(self._say)
        self._found: Published | None = None
        self.clicked.connect(lambda: self._found and offer(self._found))
        workspace.customer_view.connect(self.setDisabled)
        for signal in (workspace.policy_changed, workspace.shared_folder_changed):
            signal.connect(self._start)
        self.timer.start()
        self._start()

    def _start(self) -> None:
        self.jobs.abandon()
        self.hide()
        with suppress(InputError):
            if folder := shared_folder():
                self.jobs.start(lambda _: newer_policy(folder), self._show)

    def _look_again(self) -> None:
        if self.jobs.is_running:
            self._say("The shared folder does not answer.")
        else:
            self._start()

    def _say(self, fault: object) -> None:
        self._workspace.said.emit(str(fault))

    def _show(self, found: Published | None) -> None:
        if found:
            self._found = found
            self.setText(f"Install policy version {found.policy.version}…")
            self.show()
