"""Scrolls to what the user must see. Qt does so only when Tab moves the focus."""

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QScrollArea, QWidget

from ui.widgets.basics import Label

_LAID_OUT_MS = 20  # nested layouts take several turns of the event loop to settle
_MARGIN = 8  # pixels


def _areas_around(widget: QWidget) -> list[QScrollArea]:
    """From the inside out."""
    if (parent := widget.parentWidget()) is None:
        return []
    return [parent, *_areas_around(parent)] if isinstance(parent, QScrollArea) else _areas_around(parent)


def _scroll_to(widget: QWidget) -> None:
    """All of it, or its end if it is too tall: that is where a fault is told."""
    for area in _areas_around(widget):
        top = widget.mapTo(area.widget() or area, QPoint())
        for y in (top.y(), top.y() + widget.height()):
            area.ensureVisible(top.x(), y, 0, _MARGIN)


def bring_into_view(widget: QWidget) -> None:
    """Scrolls every area around the widget to it, once the layout has settled."""
    QTimer.singleShot(_LAID_OUT_MS, widget, lambda: _scroll_to(widget))


class FaultLine(Label):
    """Says what is wrong with its parent. A form scrolls to its first fault, but not away from where the user types."""

    def __init__(self) -> None:
        super().__init__(role="error")
        self.hide()

    def show_text(self, text: str, role: str | None = None) -> None:
        super().show_text(text, role)
        if text:
            QTimer.singleShot(_LAID_OUT_MS, self, self._be_seen)

    def _be_seen(self) -> None:
        owner, areas, focus = self.parentWidget(), _areas_around(self), self.window().focusWidget()
        if owner is None or not areas or not self.isVisible():
            return
        form = areas[0]
        if isinstance(focus, QLineEdit | QComboBox | QPlainTextEdit) and form.isAncestorOf(focus):
            is_wanted = owner.isAncestorOf(focus)
        else:
            shown = [line for line in form.findChildren(FaultLine) if line.isVisible()]
            is_wanted = self is min(shown, key=lambda line: line.mapTo(form, QPoint()).y())
        if is_wanted:
            _scroll_to(owner)
