"""Rates under two policies, worked out only when they are looked at."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent

from domain.progress import Progress
from services.desk.views.policy_changes import rate_grid
from services.language.numbers import NumberStyle
from services.policy.model import Policy
from services.tables.report import Report, facts
from ui.jobs import Jobs
from ui.widgets.table import ReportView


class RateGrid(ReportView):
    def __init__(self, style: NumberStyle) -> None:
        super().__init__(style)
        self._numbers, self.jobs = style, Jobs(self)
        self._waiting: Callable[[Progress], Report] | None = None
        self.jobs.failed.connect(lambda error: self._say(str(error)))

    def _say(self, words: str) -> None:
        self.show_report(facts("Rates", [("Rates", words)] if words else []))

    def compare(self, before: Policy | None, after: Policy) -> None:
        self.blank()
        self._say("Being worked out…")
        self._waiting = partial(rate_grid, before, after, date.today(), self._numbers)
        if self.isVisible():
            self._start()

    def blank(self) -> None:
        self.jobs.abandon()
        self._waiting = None
        self._say("")

    def _start(self) -> None:
        if self._waiting:
            self.jobs.start(self._waiting, self._show)

    def _show(self, report: Report) -> None:
        self._waiting = None
        self.show_report(report)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.jobs.abandon()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._start()
