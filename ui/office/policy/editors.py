"""Forms for the policy's parts, built from their definitions. Each gives plain content for the policy to check."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.policy.base import Part
from services.policy.renaming import Renaming
from services.policy.shapes import Shape, shapes_of
from services.policy.unfinished import ORIGIN, Typed, origin_of
from ui.office.policy.setting_fields import Lookup, Rows, Ticks, setting_field
from ui.widgets.basics import Label, button, column, panel, row
from ui.widgets.fields import Combo, Field, read_fields


class UnreadableError(InputError):
    """Some field inside has already been marked."""

    def __init__(self) -> None:
        super().__init__("")


class PartEditor(Field):
    def __init__(
        self,
        shapes: Sequence[Shape],
        content: Mapping[str, Any],
        style: NumberStyle,
        lookup: Lookup,
        *,
        optional: str = "",
    ) -> None:
        """An `optional` part is switched on by a tick with that caption; `content` is then empty while it is off."""
        self._shapes = shapes
        self.fields = {
            shape.name: _editor(shape, content.get(shape.name, shape.default), style, lookup) for shape in shapes
        }
        items: list[QWidget] = []
        for shape in sorted(shapes, key=lambda shape: 2 if shape.is_fitted else bool(shape.is_part or shape.depth)):
            has_caption = shape.is_fitted or shape.is_optional or isinstance(self.fields[shape.name], Ticks)
            if (shape.is_part or shape.depth) and not has_caption and len(shapes) > 1:
                items.append(Label(shape.title, "section", shape.meaning))
            elif shape.is_table and shape.meaning and len(shapes) == 1:
                items.append(Label(shape.meaning, "muted"))
            items.append(self.fields[shape.name])
        body, self.switch = panel(column(*items, spacing=4)), QCheckBox(optional)
        self.switch.setChecked(bool(content) or not optional)
        super().__init__(optional, panel(column(self.switch, body, spacing=4)), "", 0)
        self.switch.setVisible(bool(optional))
        body.setVisible(self.switch.isChecked())
        self.switch.toggled.connect(body.setVisible)
        for signal in (self.switch.toggled, *(field.changed for field in self.fields.values())):
            signal.connect(self.changed)

    def value(self) -> dict[str, Any] | None:
        if not self.switch.isChecked():
            return None
        values = read_fields(self.fields)
        if values is None:
            raise UnreadableError
        return values

    def typed(self) -> Typed | None:
        """In the form that an editor is built from."""
        if not self.switch.isChecked():
            return None
        return {
            name: field.typed_items() if isinstance(field, Rows) else field.typed()
            for name, field in self.fields.items()
        }

    def field_at(self, path: Sequence[str]) -> Field:
        """The innermost field on the way to a setting."""
        field = self.fields.get(path[0]) if path else None
        return field.field_at(path[1:]) if isinstance(field, PartEditor | ListEditor) else field or self

    def follow(self, renaming: Renaming) -> None:
        """Puts the new names wherever the old ones stand."""
        for shape in self._shapes:
            field = self.fields[shape.name]
            if isinstance(field, PartEditor | ListEditor):
                field.follow(renaming)
            elif shape.is_part or shape.listed_in:
                typed = field.typed_items() if isinstance(field, Rows) else field.typed()
                if (renamed := renaming.in_setting(shape, typed)) is not typed:
                    (field.show_items if isinstance(field, Rows) else field.put)(renamed)


@dataclass
class _Item:
    content: Part | PartEditor
    origin: str | None


class ListEditor(Field):
    """Named parts, one in sight at a time. A sound part's form is built when it is first shown."""

    def __init__(self, shape: Shape, items: Sequence[Part | Typed], style: NumberStyle, lookup: Lookup) -> None:
        self._shapes, self._style, self._lookup = shapes_of(shape.kind), style, lookup
        self.picker, self._stack = Combo(), QStackedWidget()
        self.picker.setAccessibleName(shape.title)
        self.picker.addItems([str(dict(item).get("name", "")) for item in items])
        actions = (
            button("Add", self._add, "It starts as a copy of the one shown."),
            button("Remove", self._remove),
            button("Make first", self._lead),
        )
        super().__init__(shape.title, panel(column(row((self.picker, 1), *actions), self._stack)), "", 0)
        self._items = [_Item(item if isinstance(item, Part) else self._form(item), origin_of(item)) for item in items]
        self.picker.currentIndexChanged.connect(self._show)
        self._show()

    def _form(self, content: Typed) -> PartEditor:
        form = PartEditor(self._shapes, content, self._style, self._lookup)
        form.changed.connect(self.changed)
        form.fields["name"].changed.connect(self._show_names)
        self._stack.addWidget(form)
        return form

    def _form_at(self, place: int) -> PartEditor:
        item = self._items[place]
        if not isinstance(item.content, PartEditor):
            item.content = self._form(dict(item.content))
        return item.content

    def _forms(self) -> dict[int, PartEditor]:
        return {place: item.content for place, item in enumerate(self._items) if isinstance(item.content, PartEditor)}

    @property
    def shown(self) -> PartEditor:
        return self._form_at(self.picker.currentIndex())

    def _show_names(self) -> None:
        for place, form in self._forms().items():
            self.picker.setItemText(place, form.fields["name"].typed())

    def _show(self) -> None:
        self._stack.setVisible(bool(self._items))
        if self._items:
            self._stack.setCurrentWidget(self.shown)

    def _insert(self, place: int, item: _Item, name: str) -> None:
        self._items.insert(place, item)
        self.picker.insertItem(place, name)
        self.picker.setCurrentIndex(place)
        self.changed.emit()

    def _add(self) -> None:
        content = self.shown.typed() if self._items else {shape.name: () for shape in self._shapes if shape.depth}
        name = f"Copy of {self.picker.currentText()}" if self._items else "New"
        self._insert(len(self._items), _Item(self._form({**(content or {}), "name": name}), None), name)

    def _take_out(self) -> _Item:
        place = self.picker.currentIndex()
        item = self._items.pop(place)
        self.picker.removeItem(place)
        return item

    def _remove(self) -> None:
        if self._items:
            form = self.shown
            self._take_out()
            self._stack.removeWidget(form)
            form.setParent(None)
            form.deleteLater()
            self._show()
            self.changed.emit()

    def _lead(self) -> None:
        if self._items:
            name = self.picker.currentText()
            self._insert(0, self._take_out(), name)

    def value(self) -> list[Any]:
        values: list[Any] = []
        for item in self._items:
            if isinstance(item.content, PartEditor):
                item.content.mark("")
                with suppress(UnreadableError):  # read on, so that the other forms are marked too
                    values.append(item.content.value())
            else:
                values.append(item.content)
        if len(values) < len(self._items):
            raise UnreadableError
        return values

    def typed(self) -> list[Any]:
        return [
            {**(item.content.typed() or {}), ORIGIN: item.origin}
            if isinstance(item.content, PartEditor)
            else item.content
            for item in self._items
        ]

    def settle(self) -> None:
        """The items have been taken into the draft, which now knows them by their present names."""
        for place, item in enumerate(self._items):
            item.origin = self.picker.itemText(place)

    def field_at(self, path: Sequence[str]) -> Field:
        return self._form_at(int(path[0])).field_at(path[1:]) if path else self

    def place_of(self, field: Field) -> int | None:
        """Of the item whose form is or holds the field."""
        return next((place for place, form in self._forms().items() if form.isAncestorOf(field)), None)

    def follow(self, renaming: Renaming) -> None:
        for item in self._items:
            if isinstance(item.content, PartEditor):
                item.content.follow(renaming)
            else:
                item.content = renaming.in_part(type(item.content), item.content)


def _editor(shape: Shape, value: Any, style: NumberStyle, lookup: Lookup) -> Field:
    if shape.is_fitted or not shape.is_part or shape.is_table:
        return setting_field(shape, value, style, lookup)
    if shape.depth:
        return ListEditor(shape, value, style, lookup)
    return PartEditor(shapes_of(shape.kind), dict(value or {}), style, lookup, optional=shape.title * shape.is_optional)
