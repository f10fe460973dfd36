"""The line above the answer that says where the quote stands in its deal, and starts the next one."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from services.desk.saved.record import Next
from ui.widgets.basics import Label, button, row

_MEANINGS = {
    Next.VERSION: "Other terms for this loan. Offering them supersedes the earlier offer.",
    Next.LOAN: "A further loan to this borrower, in the same deal.",
    Next.DEAL: "A deal of its own. Check that the grade and sector are this borrower's.",
}


class DealBar(QWidget):
    chosen = Signal(object)  # a Next

    def __init__(self) -> None:
        super().__init__()
        self.words = Label(role="info")
        self._links = {
            choice: button(choice, partial(self.chosen.emit, choice), meaning, role="link")
            for choice, meaning in _MEANINGS.items()
        }
        self.setLayout(row((self.words, 1), *self._links.values()))

    def show_standing(self, words: str, choices: list[Next]) -> None:
        """With no words it takes no room."""
        self.words.setText(words)
        for choice, link in self._links.items():
            link.setHidden(choice not in choices)
        self.setHidden(not words)
