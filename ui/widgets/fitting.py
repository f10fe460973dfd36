"""What lets pages and windows fit a small screen."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

_FRAME = QSize(16, 40)  # a title bar and borders, whose true size is not known until the window is shown


class Stack(QStackedWidget):
    """For inside a scroll area. It needs only the room of the page in sight."""

    def __init__(self) -> None:
        super().__init__()
        self.currentChanged.connect(self._ignore_hidden)

    def _ignore_hidden(self) -> None:
        for place in range(self.count()):
            policy = QSizePolicy.Policy.Preferred if place == self.currentIndex() else QSizePolicy.Policy.Ignored
            if page := self.widget(place):
                page.setSizePolicy(policy, policy)

    def hasHeightForWidth(self) -> bool:
        """Or the scroll area around it would give each page the height that it prefers, not the least that it needs."""
        return False


def size_on_screen(window: QWidget, wanted: QSize) -> bool:
    """Makes it as near `wanted` as the screen allows, beside the taskbar and its own frame. False if it is less."""
    window.resize(wanted.boundedTo(window.screen().availableSize() - _FRAME))
    return window.size() == wanted
