"""The Rating tab."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from services.desk.quoting.quote import Quote
from services.desk.views.summary import Summary
from ui.desk.tabs import QuoteTab
from ui.theme import colours
from ui.widgets.basics import Label, column, notice, row
from ui.widgets.table import ROW_HEIGHT, ReportView
from ui.workspace import Workspace


class GradeStrip(QWidget):
    """The master scale, with the borrower's grade and the cut-off marked."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(50)
        self._quote: Quote | None = None

    def show_quote(self, quote: Quote) -> None:
        self._quote = quote
        self.setAccessibleName(f"Grade {quote.exposure.grade}; the cut-off is {quote.cut_off}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._quote is None:
            return
        theme, names = colours(), [name for name, _ in self._quote.scale]
        width, last = self.width() / len(names), names.index(self._quote.cut_off)
        has_room = max(map(self.fontMetrics().horizontalAdvance, names)) <= width
        with QPainter(self) as painter:
            for place, name in enumerate(names):
                tone, box = "good" if place <= last else "bad", QRectF(place * width + 1, 0, width - 2, 28)
                fill, ink = ("accent", "surface") if name == self._quote.exposure.grade else (f"{tone}_fill", tone)
                painter.fillRect(box, QColor(theme[fill]))
                painter.setPen(QColor(theme[ink]))
                if has_room or fill == "accent":
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
            painter.setPen(QColor(theme["muted"]))
            below = QRectF(0, 31, (last + 1) * width, 18)
            painter.drawText(below, Qt.AlignmentFlag.AlignLeft, "Safest")
            painter.drawText(below, Qt.AlignmentFlag.AlignRight, f"This product lends down to {self._quote.cut_off} |")


class RatingTab(QuoteTab):
    title = "Rating"
    needs_offer = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.strip, self.table = GradeStrip(), ReportView(workspace.style)
        self.words, self.reasons, self.warnings = Label(role="strong"), Label(), notice("warn")
        self.limits = ReportView(workspace.style)
        told = column(self.words, self.reasons, self.warnings, (self.limits, 1))
        self._halves = row((told, 1), (self.table, 1), spacing=20)
        self.setLayout(column(self.strip, (self._halves, 1), margin=10))

    def fit(self, is_narrow: bool) -> None:
        super().fit(is_narrow)
        for table in (self.limits, self.table):
            table.setMinimumHeight(7 * ROW_HEIGHT if is_narrow else 0)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        rating = summary.quote.rating
        self.strip.show_quote(summary.quote)
        self.words.setText(summary.rating_words())
        self.limits.show_report(summary.limits())
        self.table.setHidden(rating is None)
        self.warnings.show_text(" ".join(summary.rating_warnings))
        if rating is None:
            self.reasons.setText("Press Rate… beside the grade to work it out from the borrower's figures.")
            return
        reasons = "".join(f"\n•  {reason}" for reason in summary.rating_reasons)
        self.reasons.setText(f"What holds the rating back most:{reasons}" if reasons else "No factor holds it back.")
        self.table.show_report(summary.points())
