"""The questions that the product's take-up model needs answered, and no others."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from services.language.numbers import NumberStyle
from services.language.words import label
from services.policy.demand import Feature
from services.pricing.scoring import Answers
from ui.widgets.basics import clear, column
from ui.widgets.fields import Choice, Entry, Field, number_entry, read_fields

_MEANING = "It bears on whether the customer accepts. Not given, it counts as average."


class FeatureFields(QWidget):
    changed = Signal()

    def __init__(self, style: NumberStyle) -> None:
        super().__init__()
        self._style, self._box = style, column(spacing=5)
        self.features: list[Feature] = []
        self.fields: dict[str, Field] = {}
        self.setLayout(self._box)

    def ask(self, features: list[Feature]) -> None:
        if features == self.features:
            return
        typed, self.features, self.fields = self.typed(), features, {}
        clear(self._box)
        for feature in features:
            choices = {None: "Not given"} | {name: name for name in feature.categories}
            caption = label(feature.name)
            field: Field = (
                Choice(caption, choices, _MEANING)
                if feature.categories
                else number_entry(caption, self._style, _MEANING, hint="Average")
            )
            self.fields[feature.name] = field
            self._box.addWidget(field)
        self.put(typed)
        for field in self.fields.values():
            field.changed.connect(self.changed)

    def typed(self) -> dict[str, Any]:
        return {name: field.typed() for name, field in self.fields.items()}

    def put(self, typed: dict[str, Any]) -> None:
        for feature, field in zip(self.features, self.fields.values(), strict=True):
            value = typed.get(feature.name)
            field.put((value or "") if isinstance(field, Entry) else value if value in feature.categories else None)

    def answers(self) -> Answers | None:
        values = read_fields(self.fields)
        return None if values is None else tuple((name, value) for name, value in values.items() if value is not None)
