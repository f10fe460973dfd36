"""A waterfall that is its own table: a name, a bar and a figure on each row."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from services.desk.views.summary import Step
from ui.theme import colours
from ui.widgets.basics import tip

_TALLEST_ROW = 32


class Waterfall(QWidget):
    """Each bar starts where the last ended, and a total's at 0. `rises_are_good` decides the colours."""

    def __init__(self, *, rises_are_good: bool) -> None:
        super().__init__()
        self._rises_are_good = rises_are_good
        self.steps: Sequence[Step] = ()
        self.figures: list[str] = []
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_steps(self, steps: Sequence[Step], shown: Callable[[float], str]) -> None:
        """`shown` writes a step's value as its figure."""
        self.steps, self.figures = steps, [shown(step.value) for step in steps]
        self.setMinimumHeight(18 * len(steps))
        self.setAccessibleName(
            ", ".join(f"{step.name} {figure}" for step, figure in zip(steps, self.figures, strict=True))
        )
        self.update()

    @property
    def _row_height(self) -> float:
        return min(_TALLEST_ROW, self.height() / max(len(self.steps), 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.steps:
            return
        theme, height, metrics = colours(), self._row_height, self.fontMetrics()
        blue, orange, green, _, red, *_ = theme["series"].split()
        spans = [(0.0, 0.0)]
        for step in self.steps:
            begin = 0.0 if step.is_total else spans[-1][1]
            spans.append((begin, begin + step.value))
        low, high = min(map(min, spans)), max(map(max, spans))
        left = max(metrics.horizontalAdvance(step.name) for step in self.steps) + 16
        scale = (self.width() - left - max(map(metrics.horizontalAdvance, self.figures)) - 20) / (high - low or 1)
        with QPainter(self) as painter:
            for place, (step, figure, span) in enumerate(zip(self.steps, self.figures, spans[1:], strict=True)):
                line = QRectF(0, place * height, self.width(), height)
                rising, falling = (green, red) if self._rises_are_good else (orange, green)
                bar = QRectF(
                    left + (min(span) - low) * scale,
                    line.top() + height * 0.2,
                    max(abs(step.value) * scale, 1),
                    height * 0.6,
                )
                painter.fillRect(bar, QColor(blue if step.is_total else rising if step.value >= 0 else falling))
                if step.is_total:
                    painter.fillRect(QRectF(0, line.top(), self.width(), 1), QColor(theme["border"]))
                font = self.font()
                font.setBold(step.is_total)
                painter.setFont(font)
                painter.setPen(QColor(theme["text"]))
                painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, step.name)
                painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, figure)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (place := int(event.y() / self._row_height)) < len(self.steps):
            QToolTip.showText(event.globalPos(), tip(self.steps[place].meaning), self)
            return True
        return super().event(event)
