"""The few questions that take a bank from nothing to a draft of its own."""

from collections.abc import Callable
from datetime import date
from typing import Any

from pydantic import ValidationError
from PySide6.QtWidgets import QDialog, QStackedWidget, QWidget

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.language.words import label
from services.policy.model import Policy, fault_of
from services.policy.origins import Origin
from services.policy.shapes import Shape, place_words, shapes_of
from services.policy.starter import Answers, FirstGrade, LoanKind, new_policy, starting_grades
from ui.door import load
from ui.office.policy.setting_fields import CAPTION_WIDTH, Lookup, Rows, setting_field
from ui.widgets.basics import Label, button, column, notice, row, scrolling
from ui.widgets.dialogs import TABLES, choose_file, showing_errors
from ui.widgets.fields import Choice, Entry, Field, read_fields

# Each step's title, what it says, and its answers.
_STEPS = (
    (
        "Your bank",
        "Only the name is needed. Whatever you leave empty, here or later, is assumed and listed for you to check. "
        "The currency sets the decimals and the paper.",
        ("name", "currency", "apr_rule", "legal_cap"),
    ),
    (
        "Grades",
        "Type or paste each grade with its chance of default in one year, in percent, or open a file with the columns "
        "grade and pd. The bands between them are worked out. With none, grades A to G are assumed.",
        ("scale",),
    ),
    ("Funding", "What money costs the bank a year.", ("funding_rate", "curve")),
    (
        "Products",
        "A row for each product: click under Kind to choose. An empty cell takes a figure assumed for that kind.",
        ("products",),
    ),
    ("Hurdle", "The return on capital, after tax, that a loan must earn. It sets the floor.", ("hurdle", "tax")),
)
_APR_RULES = {
    None: "By the currency: US for USD, otherwise EU",
    "eu": "EU: effective annual rate",
    "us": "US: nominal rate",
}


class SetupDialog(QDialog):
    """`take` is given the finished policy, and says whether it was taken."""

    def __init__(self, parent: QWidget, style: NumberStyle, take: Callable[[Policy], bool]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up my bank")
        self._take, self._style = take, style
        self._from_file: tuple[tuple[FirstGrade, ...], Origin] | None = None
        self.fields = {shape.name: self._field(shape) for shape in shapes_of(Answers)}
        self._heading, self._stack, self.fault = Label(role="section"), QStackedWidget(), notice("bad")
        self._reading = notice("muted")
        for _, words, names in _STEPS:
            items: list[Any] = [self.fields[name] for name in names]
            if "scale" in names:
                items[:0] = [row(button("Open a file…", self._open_scale), None), self._reading]
            if "curve" in names:
                items.insert(1, Label("Or a few points of a curve", "muted"))
            self._stack.addWidget(scrolling(column(Label(words), *items, None, margin=2)))
        self._back = button("Back", lambda: self._show(self._stack.currentIndex() - 1))
        self._next = button("Next", self._go_on, role="primary")
        self._next.setDefault(True)
        actions = row(button("Cancel", self.reject), None, self._back, self._next)
        self.setLayout(column(self._heading, (self._stack, 1), self.fault, actions, margin=14))
        self.resize(min(1180, parent.window().width()), 480)
        self.finished.connect(self.deleteLater)
        self._show(0)

    def _field(self, shape: Shape) -> Field:
        if shape.name == "apr_rule":
            return Choice(shape.title, _APR_RULES, caption_width=CAPTION_WIDTH)
        field = setting_field(shape, shape.default, self._style, Lookup(self._grade_names, lambda _: None))
        if isinstance(field, Entry) and shape.is_optional:
            field.editor.setPlaceholderText(
                {"currency": "EUR", "legal_cap": "None"}.get(shape.name, "Assumed if empty")
            )
        if isinstance(field, Rows) and shape.name == "scale":
            field.headings = ["grade", "pd"]  # as a pasted sheet has them
        if shape.name == "products":
            field.put([[label(LoanKind.BUSINESS)]])
        return field

    def _grade_names(self, _: str) -> list[str]:
        return [name for name, _ in starting_grades([FirstGrade(**grade) for grade in self.fields["scale"].value()])]

    def _show(self, step: int) -> None:
        self._stack.setCurrentIndex(step)
        self._heading.setText(f"Step {step + 1} of {len(_STEPS)}: {_STEPS[step][0]}")
        self._back.setEnabled(step > 0)
        self._next.setText("Make the draft" if step == len(_STEPS) - 1 else "Next")
        self.fields[_STEPS[step][2][0]].setFocus()
        self.fault.show_text("")

    def _open_scale(self) -> None:
        with showing_errors(self):
            path = choose_file(self, "Grades", TABLES)
            if path and (found := load("ui.office.policy.scale_opening:open_scale")(self, path, date.today())):
                grades, origin, notes = found
                self._from_file, table = (grades, origin), self.fields["scale"]
                assert isinstance(table, Rows)
                table.show_items(grades)
                self._reading.show_text(" ".join(notes))

    def _go_on(self) -> None:
        """The answers so far must make a policy, so that a fault shows on the step where it was typed."""
        step = self._stack.currentIndex()
        values = read_fields({name: self.fields[name] for *_, names in _STEPS[: step + 1] for name in names})
        if values is None:
            return
        try:
            answers = Answers(**values)
            is_as_read = self._from_file is not None and self._from_file[0] == answers.scale
            policy = new_policy(answers, self._from_file[1] if self._from_file and is_as_read else None)
        except ValidationError as error:
            faults = map(fault_of, error.errors())
            lines = (f"{place_words(Answers, values, place.split('.'))}: {cause}." for place, cause in faults)
            self.fault.show_text("\n".join(lines))
        except InputError as error:
            self.fault.show_text(str(error))
        else:
            if step < len(_STEPS) - 1:
                self._show(step + 1)
                return
            with showing_errors(self):
                if self._take(policy):
                    self.accept()
