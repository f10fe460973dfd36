"""Form fields that read what people type and mark a fault in place."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QListWidget, QListWidgetItem, QPlainTextEdit, QWidget

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.language.words import label
from ui.widgets.basics import Label, button, column, panel, restyle, row, tip
from ui.widgets.sight import FaultLine

CAPTION_WIDTH = 104
UNCHOSEN = "\0"  # what a blank list holds, where None is one of its choices


class MissingError(InputError):
    """Nothing has been given yet."""


class Field(QWidget):
    """A caption, an editor, and a line for its fault. `caption_width` is in pixels, and 0 hides the caption."""

    changed = Signal()

    def __init__(self, caption: str, editor: QWidget, meaning: str, caption_width: int) -> None:
        super().__init__()
        self.caption = Label(caption, "muted", meaning)
        self.caption.setFixedWidth(caption_width)
        if not caption_width:
            self.caption.hide()
        self.error = FaultLine()
        self.line = row(self.caption, (editor, 1), spacing=6)
        self.setLayout(column(self.line, self.error, spacing=2))
        self.setFocusProxy(editor)
        self._editor = editor
        editor.setAccessibleName(caption)
        editor.setToolTip(tip(meaning))

    def value(self) -> Any:
        """What the field means. Raises InputError if it cannot be read, or is needed and empty."""
        raise NotImplementedError

    def typed(self) -> Any:
        """What stands in the field, whether or not it can be read."""
        return self.value()

    def put(self, typed: Any) -> None:
        """Sets what stands in the field, in the form that `typed` gives."""
        raise NotImplementedError

    def mark(self, message: str) -> None:
        """Shows a fault under the field. An empty message clears it."""
        self.error.show_text(message)
        self._editor.setAccessibleDescription(message)
        restyle(self._editor, "invalid", bool(message))


class Entry(Field):
    """Typed text. Left empty, its value is None, unless it is required."""

    def __init__(
        self,
        caption: str,
        read: Callable[[str], Any] = str,
        meaning: str = "",
        *,
        text: str = "",
        hint: str = "",
        required: bool = False,
        caption_width: int = CAPTION_WIDTH,
    ) -> None:
        self.editor = QLineEdit(text)
        super().__init__(caption, self.editor, meaning, caption_width)
        self._read, self._required = read, required
        self.editor.setPlaceholderText(hint)
        self.editor.textChanged.connect(self.changed)

    def value(self) -> Any:
        text = self.editor.text().strip()
        if not text and self._required:
            raise MissingError("This is needed.")
        return self._read(text) if text else None

    def typed(self) -> str:
        return self.editor.text()

    def put(self, typed: Any) -> None:
        self.editor.setText(str(typed))


class Paragraph(Field):
    """Several lines of plain text, whose value is "" when empty. Tab leaves the field."""

    def __init__(self, caption: str, meaning: str = "", *, caption_width: int = CAPTION_WIDTH) -> None:
        self.editor = QPlainTextEdit()
        super().__init__(caption, self.editor, meaning, caption_width)
        self.editor.setFixedHeight(72)
        self.editor.setTabChangesFocus(True)
        self.editor.textChanged.connect(self.changed)

    def value(self) -> str:
        return self.editor.toPlainText()

    def put(self, typed: Any) -> None:
        self.editor.setPlainText(str(typed))


class Combo(QComboBox):
    """A drop-down list that ignores the wheel, and does not widen to its longest item."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setMaxVisibleItems(22)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a form must not change a choice that happens to pass under the pointer."""
        event.ignore()


def labelled(choices: Iterable[Any]) -> dict[Any, str]:
    """Each choice with its plain words, as `Choice` takes them."""
    return {choice: label(choice) for choice in choices}


class Choice(Field):
    """One of a list, given as texts or as values mapped to captions. Left blank, `value` raises MissingError."""

    def __init__(
        self,
        caption: str,
        choices: Mapping[Any, str] | Iterable[str] = (),
        meaning: str = "",
        *,
        caption_width: int = CAPTION_WIDTH,
    ) -> None:
        self.editor = Combo()
        super().__init__(caption, self.editor, meaning, caption_width)
        self._values: list[Any] = []
        self.offer(choices)
        self.editor.currentIndexChanged.connect(self.changed)

    def offer(self, choices: Mapping[Any, str] | Iterable[str]) -> None:
        """Keeps the present choice where it is still offered, and signals no change."""
        named = dict(choices) if isinstance(choices, Mapping) else {choice: choice for choice in choices}
        before, self._values = [self.typed()] if self.editor.currentIndex() >= 0 else [], list(named)
        self.editor.blockSignals(True)
        self.editor.clear()
        self.editor.addItems(list(named.values()))
        if before and before[0] in self._values:
            self.put(before[0])
        self.editor.blockSignals(False)

    def nearest(self, typed: Any) -> Any:
        """The choice that `typed` names as a command line may: in any case, or by how it begins."""
        if typed in self._values or not isinstance(typed, str) or not typed:
            return typed
        names = [value for value in self._values if isinstance(value, str)]
        found = [name for name in names if name.casefold() == typed.casefold()]
        found = found or [name for name in names if name.casefold().startswith(typed.casefold())]
        return found[0] if len(found) == 1 else typed

    def offers(self, choice: Any) -> bool:
        return choice in self._values

    def value(self) -> Any:
        if self._values and self.editor.currentIndex() < 0:
            raise MissingError("Choose one.")
        return self.typed()

    def typed(self) -> Any:
        if self.editor.currentIndex() < 0:
            return UNCHOSEN if None in self._values else None
        return self._values[self.editor.currentIndex()]

    def put(self, typed: Any) -> None:
        """A value that is not offered leaves the field blank, rather than on some other choice."""
        self.editor.setCurrentIndex(self._values.index(typed) if typed in self._values else -1)


class Tick(Field):
    """A check box that carries its own caption. Its value is a bool."""

    def __init__(self, caption: str, meaning: str = "", *, ticked: bool = False) -> None:
        self.editor = QCheckBox(caption)
        super().__init__(caption, self.editor, meaning, 0)
        self.editor.setChecked(ticked)
        self.editor.toggled.connect(self.changed)

    def value(self) -> bool:
        return self.editor.isChecked()

    def put(self, typed: Any) -> None:
        self.editor.setChecked(bool(typed))


class Checklist(Field):
    """Names to tick, with links for all and none. Its value is the ticked names, in the order offered."""

    def __init__(self, caption: str, meaning: str = "") -> None:
        self.editor = QListWidget()
        self.editor.setFixedHeight(150)
        self.editor.setAccessibleName(caption)
        switches = (button(name, partial(self._tick_all, name == "All"), role="link") for name in ("All", "None"))
        super().__init__(
            caption, panel(column(row((Label(caption, "muted"), 1), *switches), self.editor, spacing=0)), meaning, 0
        )
        self.editor.itemChanged.connect(self.changed)

    def _items(self) -> list[QListWidgetItem]:
        return [self.editor.item(place) for place in range(self.editor.count())]

    def offer(self, names: Iterable[str], *, ticked: bool, but: Callable[[str], bool] = lambda _: False) -> None:
        """A name that was offered before keeps its tick. A new one is `ticked`, `but` for those that this picks."""
        names, before = list(names), {item.text(): item.checkState() == Qt.CheckState.Checked for item in self._items()}
        self.editor.clear()
        self.editor.addItems(names)
        self.put([name for name in names if before.get(name, ticked and not but(name))])

    def _tick_all(self, ticked: bool) -> None:
        self.put([item.text() for item in self._items() if ticked])

    def value(self) -> tuple[str, ...]:
        return tuple(item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked)

    def put(self, typed: Any) -> None:
        for item in self._items():
            item.setCheckState(Qt.CheckState.Checked if item.text() in typed else Qt.CheckState.Unchecked)


def percent_entry(caption: str, style: NumberStyle, meaning: str = "", **looks: Any) -> Entry:
    """Its value is a float in percent: 7.5 for "7.5%". `looks` are passed to `Entry`."""
    return Entry(caption, lambda text: float(style.read_percent(text)), meaning, **looks)


def number_entry(caption: str, style: NumberStyle, meaning: str = "", **looks: Any) -> Entry:
    """Its value is a float, read in `style`. `looks` are passed to `Entry`."""
    return Entry(caption, lambda text: float(style.read_number(text)), meaning, **looks)


def count_entry(caption: str, style: NumberStyle, meaning: str = "", **looks: Any) -> Entry:
    """Its value is an int, so "10k" is 10,000 and a fraction is a fault. `looks` are passed to `Entry`."""
    return Entry(caption, style.read_count, meaning, **looks)


def read_fields(fields: Mapping[str, Field]) -> dict[str, Any] | None:
    """Every field's value; or None, with each bad field marked."""
    values = {}
    for name, field in fields.items():
        try:
            values[name] = field.value()
        except InputError as error:
            field.mark(str(error))
        else:
            field.mark("")
    return values if len(values) == len(fields) else None
