"""The bar under the tabs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from services.desk.quoting.quote import Decision, Quote
from ui.widgets.basics import button, row, tip
from ui.widgets.fields import Combo


class ActionBar(QWidget):
    new_asked, save_asked, reprice_asked, excel_asked, pdf_asked, print_asked = (Signal() for _ in range(6))

    def __init__(self) -> None:
        super().__init__()
        self.customer_view = QCheckBox("Customer view")
        self.customer_view.setShortcut("F9")
        self.customer_view.setToolTip(tip("Hide every internal figure, so that the screen can be turned round. (F9)"))
        self.sheet_choice = Combo()
        self.sheet_choice.setAccessibleName("Sheet to print")
        self.sheet_choice.setMinimumContentsLength(11)
        self.sheet_choice.addItems(["Customer sheet", "Internal sheet"])
        new = button("New", self.new_asked.emit, "Start another quote.", keys="Ctrl+N")
        self.save = button("Save", self.save_asked.emit, "Keep it as a draft.", keys="Ctrl+S")
        self.reprice = button("Reprice", self.reprice_asked.emit, "Make a new version on today's policy.")
        self.excel = button(
            "Excel…", self.excel_asked.emit, "Export the schedule, and save the quote as offered.", keys="Ctrl+E"
        )
        offers = "The customer's sheet also saves the quote as offered."
        self.pdf = button("PDF…", self.pdf_asked.emit, offers, keys="Ctrl+Shift+P")
        self.print = button("Print…", self.print_asked.emit, offers, keys="Ctrl+P", role="primary")
        self.setLayout(
            row(
                self.customer_view,
                None,
                new,
                self.save,
                self.reprice,
                self.excel,
                self.sheet_choice,
                self.pdf,
                self.print,
                spacing=6,
            )
        )

    @property
    def wants_internal(self) -> bool:
        return self.sheet_choice.currentIndex() == 1 and not self.customer_view.isChecked()

    def allow(self, quote: Quote | None, *, is_fixed: bool) -> None:
        has_offer = quote is not None and quote.decision is not Decision.DECLINE
        self.sheet_choice.setHidden(self.customer_view.isChecked())
        self.save.setHidden(is_fixed)
        self.reprice.setHidden(not is_fixed)
        self.save.setEnabled(quote is not None)
        self.excel.setEnabled(has_offer)
        for action in (self.pdf, self.print):
            action.setEnabled(has_offer or (quote is not None and self.wants_internal and not quote.is_unlawful))
