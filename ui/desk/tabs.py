"""What the tabs under the headline have in common."""

from PySide6.QtWidgets import QBoxLayout, QWidget

from services.desk.views.summary import Summary
from ui.workspace import Workspace


class QuoteTab(QWidget):
    title = ""
    is_internal = True  # left out of the customer view
    needs_offer = True  # has nothing to show for a loan that gets no rate

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._halves: QBoxLayout | None = None  # side by side where there is room

    def fit(self, is_narrow: bool) -> None:
        if self._halves is not None:
            directions = QBoxLayout.Direction
            self._halves.setDirection(directions.TopToBottom if is_narrow else directions.LeftToRight)

    def put_away(self) -> None:
        """The quote that it shows is no longer current."""

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        raise NotImplementedError
