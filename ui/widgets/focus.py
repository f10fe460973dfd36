"""Makes Tab follow the layout. Qt goes by the order of creation, which is wrong for whatever is built when needed."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QTabWidget, QWidget


def _in_layout(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if widget := item.widget():
            yield from _stops(widget)
        elif inner := item.layout():
            yield from _in_layout(inner)


def _stops(widget: QWidget | None) -> Iterator[QWidget]:
    if widget is None or not widget.isVisible():
        return
    if isinstance(widget, QTabWidget):
        yield from (*_stops(widget.tabBar()), *_stops(widget.currentWidget()))
    elif isinstance(widget, QScrollArea):
        yield from _stops(widget.widget())
    elif isinstance(widget, QSplitter):
        for place in range(widget.count()):
            yield from _stops(widget.widget(place))
    elif widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield widget
    elif layout := widget.layout():
        yield from _in_layout(layout)


def follow_layout(top: QWidget | None) -> None:
    """Sets the tab order of what is now inside `top`. Call it again after adding widgets."""
    for earlier, later in pairwise(list(_stops(top))):
        QWidget.setTabOrder(earlier, later)
