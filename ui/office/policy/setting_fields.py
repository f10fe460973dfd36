"""Fields for single settings, and for tables of them."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QBuffer, QSize, Qt
from PySide6.QtGui import QImage, QPixmap, QShowEvent
from PySide6.QtWidgets import QListView

from domain.errors import InputError, listed
from services.desk.views.origin_words import origin_words
from services.desk.views.part_words import part_words
from services.language.numbers import NumberStyle
from services.language.words import label
from services.policy.origins import Origin, digest_of
from services.policy.part_text import EXAMPLES, read_part
from services.policy.parts import TITLES, Kind
from services.policy.products import CAN_BE_USUAL, UsualPart
from services.policy.scale import Grade, band_tops
from services.policy.shapes import Shape, shapes_of
from ui.office.policy.template_field import ExcelTemplate
from ui.widgets.basics import Label, button, notice, panel, row
from ui.widgets.dialogs import choose_file
from ui.widgets.fields import Checklist, Choice, Entry, Field, Paragraph, Tick
from ui.widgets.grid import Grid
from ui.widgets.table import ROW_HEIGHT
from ui.workspace import read_day

CAPTION_WIDTH = 230
_LOGO_SIZE = QSize(660, 132)  # three times its room on the sheet
_TICKS_DOWN, _TICK_WIDTH = 4, 190  # rows, and pixels


class Lookup(NamedTuple):
    """What a field needs to know of the rest of the draft."""

    names: Callable[[str], list[str]]  # what is now typed under one of the policy's lists
    origin: Callable[[str], Origin | None]  # of the model with this digest


def _captions(shape: Shape) -> dict[Any, str]:
    """Each value that the setting can have, in words; empty if it is not a choice."""
    if shape.kind is bool:
        return {True: "Yes", False: "No"}
    return {choice: TITLES[choice] if shape.kind is Kind else label(choice) for choice in shape.choices}


def _read_choice(captions: dict[Any, str], text: str) -> Any:
    """By its words, or as the policy's file has it."""
    for choice, words in captions.items():
        if text.casefold() in (words.casefold(), str(choice).casefold()):
            return choice
    raise InputError(f"Choose {listed(captions.values())}.")


def _offered(shape: Shape, lookup: Lookup) -> list[str]:
    if shape.listed_in:
        return [""] * shape.is_optional + lookup.names(shape.listed_in)
    return [words for choice, words in _captions(shape).items() if shape.kind is not Kind or choice in CAN_BE_USUAL]


def _reader(shape: Shape, style: NumberStyle) -> Callable[[str], Any]:
    if captions := _captions(shape):
        return partial(_read_choice, captions)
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


class Listed(Choice):
    """A name from one of the policy's lists. One that is no longer listed stays, for the policy to object to."""

    def __init__(self, shape: Shape, lookup: Lookup) -> None:
        super().__init__(shape.title, (), shape.meaning, caption_width=CAPTION_WIDTH)
        self._shape, self._lookup = shape, lookup

    def showEvent(self, event: QShowEvent) -> None:
        """The lists are in other sections, so they change only while this is out of sight."""
        self.offer([*_offered(self._shape, self._lookup), self.typed()])
        super().showEvent(event)

    def value(self) -> str | None:
        if not (self.typed() or self._shape.is_optional):
            raise InputError("Choose one.")
        return str(self.typed()) or None

    def put(self, typed: Any) -> None:
        if not self.offers(typed or ""):
            self.offer([typed or "", *self._values])
        super().put(typed or "")


class Ticks(Checklist):
    """Some of a setting's choices."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape.title, shape.meaning)
        self._captions = _captions(shape)
        self.editor.addItems(list(self._captions.values()))
        self.editor.setWrapping(True)
        self.editor.setResizeMode(QListView.ResizeMode.Adjust)
        self.editor.setGridSize(QSize(_TICK_WIDTH, ROW_HEIGHT))
        self.editor.setFixedHeight(_TICKS_DOWN * ROW_HEIGHT + 30)

    def value(self) -> tuple[Any, ...]:
        ticked = super().value()
        return tuple(choice for choice, words in self._captions.items() if words in ticked)

    def put(self, typed: Any) -> None:
        """Takes the choices, or their words."""
        super().put([self._captions.get(choice, choice) for choice in typed])


class Rows(Grid):
    """A list: of names, of plain parts, or of lists of numbers."""

    def __init__(self, shape: Shape, style: NumberStyle, lookup: Lookup) -> None:
        self._shape, self._style = shape, style
        self._columns = shapes_of(shape.kind) if shape.is_part else [shape]
        headings = [item.caption + " (with ; between)" * (item.depth > (not shape.is_part)) for item in self._columns]
        offers = {
            place: partial(_offered, item, lookup)
            for place, item in enumerate(self._columns)
            if item.listed_in or _captions(item)
        }
        super().__init__(shape.title, headings, [item.meaning for item in self._columns], offers)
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
        captions = [_captions(column) for column in self._columns]
        self.put(
            [
                [
                    words[value] if words and value in words else _text(value, self._style)
                    for value, words in zip(values, captions, strict=True)
                ]
                for values in rows
            ]
        )


class ScaleRows(Rows):
    """Works out the top of any band that is left empty."""

    def _cell(self, item: Shape, text: str, line: int) -> Any:
        return None if item.name == "upper_pd" and not text else super()._cell(item, text, line)

    def value(self) -> list[Any]:
        grades = super().value()
        tops = band_tops([grade["pd"] for grade in grades])
        return [
            grade | {"upper_pd": top} if grade["upper_pd"] is None else grade
            for grade, top in zip(grades, tops, strict=True)
        ]


class UsualRows(Rows):
    """Says under the table how each row has been understood, or else how to write it."""

    def __init__(self, shape: Shape, style: NumberStyle, lookup: Lookup) -> None:
        super().__init__(shape, style, lookup)
        self.reading = notice("muted")
        if layout := self.layout():
            layout.addWidget(self.reading)
        self.changed.connect(self._read_back)

    def _read_back(self) -> None:
        lines = []
        for title, text in self.typed():
            with suppress(InputError):  # an unknown part is marked when the draft is checked
                kind = _reader(self._columns[0], self._style)(title.strip())
                try:
                    lines.append(part_words(read_part(kind, text), self._style))
                except InputError:
                    lines.append(f"{TITLES[kind]}: {f'write it as {EXAMPLES[kind]}' if EXAMPLES[kind] else 'no terms'}")
        self.reading.show_text("\n".join(lines))


class Fitted(Field):
    def __init__(self, shape: Shape, lookup: Lookup) -> None:
        self._lookup = lookup
        self._shape, self._model, self._words = shape, None, Label()
        self._remove = button("Remove", lambda: self.put(shape.default), role="link")
        super().__init__(shape.title, panel(row((self._words, 1), self._remove)), "", CAPTION_WIDTH)

    def value(self) -> Any:
        return self._model

    def put(self, typed: Any) -> None:
        self._model = typed
        self._words.setText(
            origin_words(self._lookup.origin(digest_of(typed))) if typed else "None. Adopt one from Models or Book."
        )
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


def setting_field(shape: Shape, value: Any, style: NumberStyle, lookup: Lookup) -> Field:
    field: Field
    if shape.is_fitted:
        field = Fitted(shape, lookup)
    elif shape.depth and shape.choices:
        field = Ticks(shape)
    elif shape.depth:
        field = {UsualPart: UsualRows, Grade: ScaleRows}.get(shape.kind, Rows)(shape, style, lookup)
        field.show_items(value)
        return field
    elif "picture" in shape.marks:
        field = Logo(shape)
    elif "workbook" in shape.marks:
        field = ExcelTemplate(shape, CAPTION_WIDTH)
    elif "paragraph" in shape.marks:
        field = Paragraph(shape.title, shape.meaning, caption_width=CAPTION_WIDTH)
    elif shape.kind is bool:
        field = Tick(shape.title, shape.meaning)
    elif shape.choices:
        field = Choice(shape.title, _captions(shape), shape.meaning, caption_width=CAPTION_WIDTH)
    elif shape.listed_in:
        field = Listed(shape, lookup)
    else:
        field = Number(shape, style)
    field.put(value)
    return field
