"""What the tabs under the headline have in common."""

from PySide6.QtWidgets import QWidget

from services.desk.views.summary import Summary
from ui.workspace import Workspace


class QuoteTab(QWidget):
    title = ""
    is_internal = True  # left out of the customer view
    needs_offer = True  # has nothing to show for a loan that gets no rate

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def put_away(self) -> None:
        """The quote that it shows is no longer current."""

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        raise NotImplementedError
