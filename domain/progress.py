"""How slow work reports on itself and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass


class CancelledError(Exception):
    """The user stopped the work."""


@dataclass(frozen=True)
class Progress:
    """Handed to slow work, whose `step` raises CancelledError once it is cancelled. By default it does nothing."""

    on_step: Callable[[float, str], None] = lambda _share, _stage: None
    is_cancelled: Callable[[], bool] = lambda: False

    def step(self, share: float, stage: str = "") -> None:
        """Report the share done, from 0 to 1, and stop here if asked to."""
        if self.is_cancelled():
            raise CancelledError
        self.on_step(share, stage)

    def part(self, begin: float, end: float) -> "Progress":
        """The progress of a stage that takes this stretch of the whole."""
        return Progress(lambda share, stage: self.on_step(begin + share * (end - begin), stage), self.is_cancelled)


SILENT = Progress()
