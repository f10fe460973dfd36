"""The parts added to a loan: a line each, which opens into its fields, and the one control that adds them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from domain.errors import InputError
from services.desk.views.part_words import answer_to, part_words
from services.desk.views.summary import Summary
from services.policy.parts import REPEATABLE, TITLES, Kind, LoanPart
from services.policy.products import Product
from ui.desk.part_fields import is_on_index, part_fields, part_of, typed_part, unused_fields
from ui.widgets.basics import Label, button, column, notice, panel, row, tip
from ui.widgets.fields import Choice, MissingError
from ui.widgets.sight import FaultLine, bring_into_view
from ui.workspace import Workspace

_GROUPS = (Kind.RATE_CHANGE, Kind.PREPAYMENT_FEE, Kind.EXTRA)  # each begins a group of the menu
_INTERNAL = (Kind.GUARANTEE,)  # its fields name grades


class PartLine(QWidget):
    changed, removed = Signal(), Signal()

    def __init__(self, kind: Kind, workspace: Workspace, per_year: Callable[[], int]) -> None:
        super().__init__()
        self.kind, self._style = kind, workspace.style
        self.is_usual = False  # the product brought it, and the officer has not changed it
        self.part: LoanPart | None = None
        self.needed: list[str] = []
        self.fields = part_fields(kind, workspace, per_year)
        self.words, self.answer, self.error = Label(TITLES[kind]), notice("muted"), FaultLine()
        self.edit = button("Edit", lambda: self.open(self._body.isHidden()), role="link")
        remove = button("Remove", self.removed.emit, role="link")
        remove.setAccessibleName(f"Remove: {TITLES[kind]}")
        self._body = panel(column(*self.fields.values(), spacing=3))
        self._body.setContentsMargins(8, 0, 0, 4)
        self.setLayout(
            column(row((self.words, 1), self.edit, remove, spacing=6), self._body, self.answer, self.error, spacing=1)
        )
        self.open(False)
        self.edit.setHidden(not self.fields)
        for field in self.fields.values():
            field.changed.connect(self.changed)

    def open(self, is_open: bool) -> None:
        self._body.setHidden(not is_open or not self.fields)
        self.edit.setText("Done" if is_open else "Edit")
        self.edit.setAccessibleName(f"{self.edit.text()}: {TITLES[self.kind]}")

    def typed(self) -> dict[str, Any]:
        return {name: field.typed() for name, field in self.fields.items()}

    def put(self, typed: Mapping[str, Any]) -> None:
        for name, field in self.fields.items():
            if name in typed:
                field.blockSignals(True)
                field.put(field.nearest(typed[name]) if isinstance(field, Choice) else typed[name])
                field.blockSignals(False)

    def read(self) -> None:
        """Sets `part`, or else marks the faults and lists what is `needed`."""
        unused, values, self.needed, is_faulty = unused_fields(self.typed()), {}, [], False
        self.error.show_text("")
        for name, field in self.fields.items():
            fault = ""
            field.setHidden(name in unused)
            try:
                values[name] = None if name in unused else field.value()
            except MissingError:
                self.needed.append(field.caption.text())
            except InputError as error:
                fault, is_faulty = str(error), True
            field.mark(fault)
        self.part = part_of(self.kind, values) if len(values) == len(self.fields) else None
        self.needed = [] if is_faulty else self.needed
        if self.part is None:
            self.open(True)

    def show_for(self, answer: str, *, for_customer: bool) -> None:
        self.words.setText(
            part_words(self.part, self._style, for_customer=for_customer) if self.part else TITLES[self.kind]
        )
        self.answer.show_text(answer)
        is_internal = for_customer and self.kind in _INTERNAL
        if is_internal:
            self.open(False)
        self.edit.setHidden(is_internal or not self.fields)


class PartList(QWidget):
    """`add_button` is for the form to place."""

    changed = Signal()

    def __init__(
        self, workspace: Workspace, product: Callable[[], Product | None], per_year: Callable[[], int]
    ) -> None:
        super().__init__()
        self._workspace, self._product, self._per_year = workspace, product, per_year
        self.lines: list[PartLine] = []
        self._box = column(spacing=2)
        self.setLayout(self._box)
        self.hide()
        self.add_button = QPushButton("Add…")
        self.add_button.setProperty("role", "link")
        self.add_button.setAccessibleName("Add a part to the loan")
        self.add_button.setShortcut("Ctrl+D")
        self.add_button.setToolTip(tip("A guarantee, a charge, draws, a later rate and more. (Ctrl+D)"))
        self.menu = QMenu(self.add_button)
        self.add_button.setMenu(self.menu)
        self.menu.aboutToShow.connect(self.offer)

    def offer(self) -> None:
        """What the product allows, less what a loan can have only one of and has."""
        self.menu.clear()
        product, present = self._product(), {line.kind for line in self.lines}
        for kind in product.offered_parts if product else ():
            if kind in _GROUPS:
                self.menu.addSeparator()
            if kind is not Kind.SECURITY or self._workspace.policy.collateral:
                action = self.menu.addAction(TITLES[kind])
                action.triggered.connect(partial(self._add, kind))
                action.setEnabled(kind in REPEATABLE or kind not in present)

    def _append(self, kind: Kind, typed: Mapping[str, Any], *, is_usual: bool = False) -> PartLine:
        line = PartLine(kind, self._workspace, self._per_year)
        line.put(typed)
        line.is_usual = is_usual
        line.changed.connect(partial(self._edited, line))
        line.removed.connect(partial(self._remove, line))
        self.lines.append(line)
        self._box.addWidget(line)
        self.show()
        return line

    def _drop(self, line: PartLine) -> None:
        self.lines.remove(line)
        self._box.removeWidget(line)
        line.hide()
        line.deleteLater()
        self.setHidden(not self.lines)

    def _add(self, kind: Kind) -> None:
        for line in self.lines:
            line.open(False)
        line = self._append(kind, {})
        line.open(True)
        self.changed.emit()
        if line.fields:
            next(iter(line.fields.values())).setFocus()
        bring_into_view(line)

    def _edited(self, line: PartLine) -> None:
        line.is_usual = False
        self.changed.emit()

    def _remove(self, line: PartLine) -> None:
        self.add_button.setFocus()  # its own button is about to go
        self._drop(line)
        self.changed.emit()

    def _typed(self, part: LoanPart, index: str | None = None) -> dict[str, Any]:
        policy, product = self._workspace.policy, self._product()
        usual = index or (policy.index(None, product).name if product and policy.funding.indices else "")
        return typed_part(part, self._workspace.style, policy.rules.currency, usual)

    def state_of(self, parts: Iterable[LoanPart], index: str | None) -> list[dict[str, Any]]:
        """What `put_state` takes to show these parts. `index` is the loan's own."""
        return [{"kind": part.kind, "typed": self._typed(part, index)} for part in parts]

    def take_usual(self) -> None:
        """The product's parts take the place of the last product's, except those that the officer has changed."""
        for line in [line for line in self.lines if line.is_usual]:
            self._drop(line)
        product, kept = self._product(), [(line.kind, line.typed().get("name")) for line in self.lines]
        for part in product.parts.starting if product else ():
            if part.kind is Kind.CONDITION or (part.kind, getattr(part, "name", None)) not in kept:
                self._append(part.kind, self._typed(part), is_usual=True)

    def state(self) -> list[dict[str, Any]]:
        return [{"kind": line.kind, "typed": line.typed(), "is_usual": line.is_usual} for line in self.lines]

    def put_state(self, state: Iterable[Mapping[str, Any]]) -> None:
        for line in list(self.lines):
            self._drop(line)
        for item in state:
            self._append(Kind(item["kind"]), item["typed"], is_usual=item.get("is_usual", False)).read()

    def read(self) -> tuple[LoanPart, ...] | None:
        """None while a line is unfinished or cannot be read."""
        for line in self.lines:
            line.read()
        found = tuple(line.part for line in self.lines if line.part is not None)
        return found if len(found) == len(self.lines) else None

    @property
    def needed(self) -> list[str] | None:
        """A phrase for each unfinished line; None if one has a fault."""
        if any(line.part is None and not line.needed for line in self.lines):
            return None
        return [
            f"“{line.needed[0]}” under “{TITLES[line.kind]}”"
            if len(line.needed) == 1
            else f"the details under “{TITLES[line.kind]}”"
            for line in self.lines
            if line.needed
        ]

    @property
    def marked(self) -> list[str]:
        """The titles of the lines that have a fault."""
        return list(dict.fromkeys(TITLES[line.kind] for line in self.lines if line.part is None and not line.needed))

    @property
    def has_index(self) -> bool:
        """Whether a later rate floats."""
        return any(is_on_index(line.typed()) for line in self.lines)

    def mark(self, error: InputError) -> bool:
        """False if it is about no part."""
        lines = [line for line in self.lines if line.kind == error.field]
        if lines:
            lines[min(error.place, len(lines) - 1)].error.show_text(str(error))
        return bool(lines)

    def show_answers(self, summary: Summary | None, *, for_customer: bool) -> None:
        last = {line.kind: line for line in self.lines}
        has_offer = summary is not None and summary.shows_offer(for_customer=for_customer)
        for line in self.lines:
            answer = answer_to(line.kind, summary) if summary and has_offer and line is last[line.kind] else ""
            line.show_for(answer, for_customer=for_customer)
