"""Labels, buttons and layouts in the product's manner."""

from collections.abc import Callable
from html import escape
from typing import TypeAlias, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

# A widget or layout, alone or with its stretch; None is a spring.
Item: TypeAlias = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
_Box = TypeVar("_Box", bound=QBoxLayout)


def tip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it is always given markup, with the text escaped."""
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def restyle(widget: QWidget, name: str, value: object) -> None:
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Label(QLabel):
    """Always plain text, so that markup in a name stays text."""

    def __init__(self, text: str = "", role: str = "", meaning: str = "", *, wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        self.setProperty("role", role)
        self.setToolTip(tip(meaning))

    def show_text(self, text: str, role: str | None = None) -> None:
        """With no text the label takes no room."""
        self.setText(text)
        if role is not None:
            restyle(self, "role", role)
        self.setHidden(not text)


def notice(role: str) -> Label:
    """A label that stays hidden until it has something to say."""
    label = Label(role=role)
    label.hide()
    return label


def button(
    text: str, action: Callable[[], object], meaning: str = "", *, keys: str = "", role: str = ""
) -> QPushButton:
    """Calls `action` with no arguments. `meaning` is the tooltip, `keys` a shortcut, and `role` a theme style."""
    pressed = QPushButton(text)
    pressed.setProperty("role", role)
    pressed.setAutoDefault(False)
    pressed.clicked.connect(lambda: action())
    if keys:
        pressed.setShortcut(QKeySequence(keys))
    pressed.setToolTip(tip(f"{meaning} ({keys})".strip() if keys else meaning))
    return pressed


def _filled(box: _Box, items: tuple[Item, ...], spacing: int, margin: int) -> _Box:
    box.setSpacing(spacing)
    box.setContentsMargins(margin, margin, margin, margin)
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QHBoxLayout:
    """Left to right. None is a stretch, and (item, n) gives the item a stretch of n. Sizes are in pixels."""
    return _filled(QHBoxLayout(), items, spacing, margin)


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QVBoxLayout:
    """Top to bottom, with items as for `row`."""
    return _filled(QVBoxLayout(), items, spacing, margin)


def panel(layout: QLayout, name: str = "plain") -> QFrame:
    """A layout as a widget. `name` selects its style in the theme."""
    frame = QFrame()
    frame.setObjectName(name)
    frame.setLayout(layout)
    return frame


def card(layout: QLayout) -> QFrame:
    """A panel in the theme's card style, which sets it off from the page."""
    return panel(layout, "card")


def scrolling(layout: QLayout) -> QScrollArea:
    """An area that fits the layout to its size, and scrolls where it cannot. Tab does not stop on the area itself."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(panel(layout))
    area.viewport().setObjectName("plain")
    return area


def clear(layout: QLayout) -> None:
    """Empties the layout and those inside it. The widgets are hidden now, and deleted by the event loop."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def fold(title: str, body: QWidget) -> QPushButton:
    """Hides `body`, and returns the link that shows and hides it. The caller lays out both."""

    def toggle() -> None:
        body.setHidden(not body.isHidden())
        switch.setText(f"{'+' if body.isHidden() else '−'}  {title}")

    switch = button(f"+  {title}", toggle, role="link")
    body.hide()
    return switch


class Tile(QWidget):
    """A figure over its caption, with `meaning` as the tooltip of both."""

    def __init__(self, meaning: str, role: str = "figure") -> None:
        super().__init__()
        self.figure, self.caption = Label("", role, meaning, wrap=False), Label("", "muted", meaning, wrap=False)
        self.figure.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.setLayout(column((self.figure, 1), self.caption, spacing=0))

    def put(self, figure: str, caption: str) -> None:
        self.figure.setText(figure)
        self.caption.setText(caption)
