"""Fields for single settings, and for tables of them."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import date
from typing import Any

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QImage, QPixmap

from domain.errors import InputError, listed
from services.desk.views.policy_changes import model_words
from services.language.numbers import NumberStyle
from services.language.words import label
from services.policy.shapes import Shape, shapes_of
from ui.widgets.basics import Label, button, panel, row
from ui.widgets.dialogs import choose_file
from ui.widgets.fields import Choice, Entry, Field, Paragraph, Tick
from ui.widgets.grid import Grid
from ui.widgets.table import ROW_HEIGHT
from ui.workspace import read_day

CAPTION_WIDTH = 230
_LOGO_SIZE = QSize(660, 132)  # three times its room on the sheet


def _reader(shape: Shape, style: NumberStyle) -> Callable[[str], Any]:
    if shape.kind is float:
        read = style.read_percent if "percent" in shape.marks else style.read_number
        return lambda text: float(read(text))
    return {int: style.read_months if "months" in shape.marks else style.read_count, date: read_day}.get(
        shape.kind, str
    )


def _text(value: Any, style: NumberStyle) -> str:
    if isinstance(value, tuple | list):
        return "; ".join(_text(item, style) for item in value)
    return "" if value is None else style.short(value, 12) if isinstance(value, float | int) else str(value)


class Number(Entry):
    def __init__(self, shape: Shape, style: NumberStyle) -> None:
        super().__init__(
            shape.caption,
            _reader(shape, style),
            shape.meaning,
            hint="None" * shape.is_optional,
            required=not shape.is_optional,
            caption_width=CAPTION_WIDTH,
        )
        self._style = style

    def put(self, typed: Any) -> None:
        super().put(_text(typed, self._style))


class Rows(Grid):
    """A list: of names, of plain parts, or of lists of numbers."""

    def __init__(self, shape: Shape, style: NumberStyle) -> None:
        self._shape, self._style = shape, style
        self._columns = shapes_of(shape.kind) if shape.is_part else [shape]
        headings = [item.caption + " (with ; between)" * (item.depth > (not shape.is_part)) for item in self._columns]
        super().__init__(shape.title, headings, [item.meaning for item in self._columns])
        self.changed.connect(
            lambda: self.editor.setFixedHeight(ROW_HEIGHT * (min(self.editor.rowCount(), 20) + 1) + 18)
        )

    def _cell(self, item: Shape, text: str, line: int) -> Any:
        try:
            if not text and item.default is None and not item.is_optional:
                raise InputError("This is needed.")
            read = _reader(item, self._style)
            if item.depth > (not self._shape.is_part):
                return [read(part.strip()) for part in text.split(";") if part.strip()]
            return read(text) if text else item.default
        except InputError as error:
            raise InputError(f"Row {line}, {item.title}: {error}") from None

    def value(self) -> list[Any]:
        lines = [(line, texts) for line, texts in enumerate(super().value(), start=1) if any(texts)]
        rows = [
            {item.name: self._cell(item, text, line) for item, text in zip(self._columns, texts, strict=True)}
            for line, texts in lines
        ]
        return rows if self._shape.is_part else [cells[self._shape.name] for cells in rows]

    def typed_items(self) -> list[Any]:
        """What is typed, in the form that `show_items` takes."""
        names = [column.name for column in self._columns]
        return [dict(zip(names, texts, strict=True)) if self._shape.is_part else texts[0] for texts in self.typed()]

    def show_items(self, items: Any) -> None:
        rows = [
            [dict(item).get(column.name, column.default) for column in self._columns] if self._shape.is_part else [item]
            for item in items
        ]
        self.put([[_text(value, self._style) for value in values] for values in rows])


class Fitted(Field):
    def __init__(self, shape: Shape) -> None:
        self._shape, self._model, self._words = shape, None, Label()
        self._remove = button("Remove", lambda: self.put(shape.default), role="link")
        super().__init__(shape.title, panel(row((self._words, 1), self._remove)), "", CAPTION_WIDTH)

    def value(self) -> Any:
        return self._model

    def put(self, typed: Any) -> None:
        self._model = typed
        self._words.setText(model_words(typed) if typed else "None. Adopt one from Models or Book.")
        self._remove.setVisible(bool(typed))
        self.changed.emit()


class Logo(Field):
    def __init__(self, shape: Shape) -> None:
        self._logo, self._picture = "", Label()
        actions = (button("Choose…", self._choose, role="link"), button("Remove", lambda: self.put(""), role="link"))
        super().__init__(shape.title, panel(row(self._picture, *actions, None)), "", CAPTION_WIDTH)

    def _choose(self) -> None:
        if path := choose_file(self, "Logo", "Pictures (*.png *.jpg *.jpeg)"):
            image, buffer = QImage(str(path)), QBuffer()
            if image.isNull():
                self.mark(f"{path.name} is not a picture that can be read. Use {listed(('PNG', 'JPEG'))}.")
                return
            image.scaled(
                image.size().boundedTo(_LOGO_SIZE),
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            ).save(buffer, "PNG")  # type: ignore[call-overload]
            self.put(b64encode(bytes(buffer.data().data())).decode())

    def value(self) -> str:
        return self._logo

    def put(self, typed: Any) -> None:
        self._logo, picture = typed, QPixmap()
        if picture.loadFromData(b64decode(typed)):
            picture = picture.scaled(
                _LOGO_SIZE / 3, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
        self._picture.setPixmap(picture)
        self.changed.emit()


def setting_field(shape: Shape, value: Any, style: NumberStyle) -> Field:
    field: Field
    if shape.is_fitted:
        field = Fitted(shape)
    elif shape.depth:
        field = Rows(shape, style)
        field.show_items(value)
        return field
    elif "picture" in shape.marks:
        field = Logo(shape)
    elif "paragraph" in shape.marks:
        field = Paragraph(shape.title, shape.meaning, caption_width=CAPTION_WIDTH)
    elif shape.kind is bool:
        field = Tick(shape.title, shape.meaning)
    elif shape.choices:
        field = Choice(
            shape.title, {choice: label(choice) for choice in shape.choices}, shape.meaning, caption_width=CAPTION_WIDTH
        )
    else:
        field = Number(shape, style)
    field.put(value)
    return field
