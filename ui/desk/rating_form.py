"""The form that "Rate…" opens, built from the product's scorecard."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QDialog, QWidget

from domain.errors import InputError, listed
from domain.rating.card import Term
from services.language.numbers import NumberStyle
from services.language.words import category_words
from services.policy.products import Product
from services.policy.rating import Caption
from services.pricing.ratios import FIGURES, MAY_BE_NEGATIVE, RATIO_NAMES, ratios
from services.pricing.reasons import FarOutside
from services.pricing.scoring import Answers, Rating, finite, rate_borrower, scorecard_of
from services.reports.reason_words import sentences
from ui.widgets.basics import Label, button, column, notice, row, scrolling
from ui.widgets.fields import Choice, Entry, Field, read_fields
from ui.widgets.fitting import size_on_screen
from ui.workspace import Workspace

_CAPTION_WIDTH = 190


def _read(text: str, style: NumberStyle, least: float | None, most: float | None) -> float:
    value = float(style.read_percent(text) if text.endswith("%") else style.read_number(text))
    if least is not None and value < least:
        raise InputError(f"This must be {style.short(least)} or more.")
    if most is not None and value > most:
        raise InputError(f"This must be {style.short(most)} or less.")
    return value


def _field(term: Term, caption: Caption, style: NumberStyle) -> Field:
    name, coding = caption.label + (f", {caption.unit}" if caption.unit else ""), term.coding
    if coding.categories:
        return Choice(
            name,
            {None: "Not given"} | {kind: category_words(kind) for kind in coding.categories},
            caption_width=_CAPTION_WIDTH,
        )
    digits = 0 if coding.high - coding.low > 20 else 1 if coding.high - coding.low > 2 else 3
    usual = f"Usually {style.short(coding.low, digits)} to {style.short(coding.high, digits)}"
    return Entry(
        name,
        partial(_read, style=style, least=caption.least, most=caption.most),
        usual,
        hint=usual,
        caption_width=_CAPTION_WIDTH,
    )


class RatingForm(QDialog):
    """It is not modal, so the price follows the typing."""

    answered = Signal(object)  # Answers, or None while a field cannot be read

    def __init__(
        self, parent: QWidget, workspace: Workspace, product: Product, answers: Answers, accounts: Answers = ()
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Rate the borrower")
        self._workspace, self._product, style = workspace, product, workspace.style
        self.card = card = scorecard_of(product)
        self.fields = {term.name: _field(term, card.caption(term.name), style) for term in card.asked}
        self.accounts: dict[str, Field] = {
            name: Entry(
                caption,
                partial(_read, style=style, least=None if name in MAY_BE_NEGATIVE else 0, most=None),
                caption_width=150,
            )
            for name, caption in FIGURES.items()
            if RATIO_NAMES & self.fields.keys()
        }
        self._worked_out = finite(ratios({name: float(value) for name, value in accounts}), card)
        self._quoted: Rating | None = None
        self._answers: Answers | None = answers
        for name, value in answers:
            self.fields[name].put(value if isinstance(value, str) else style.short(value, 12))
        for name, value in accounts:
            if name in self.accounts:
                self.accounts[name].put(style.short(float(value), 12))
        self.outcome, self.doubt = Label(role="figure"), notice("warn")
        parts = [column(Label("Factors", "section"), *self.fields.values(), None, spacing=3)]
        if tied := dict.fromkeys(card.caption(name).label for name in card.ties):
            parts[0].insertWidget(1, Label(f"Taken from the quote: {listed(tied, 'and')}.", "muted"))
        if self.accounts:
            parts.insert(
                0,
                column(
                    Label("From the accounts (fills in the ratios)", "section"),
                    *self.accounts.values(),
                    None,
                    spacing=3,
                ),
            )
        body = scrolling(row(*((part, 3 + place) for place, part in enumerate(parts)), spacing=24, margin=4))
        buttons = row((self.outcome, 1), button("Clear", self._clear), button("Done", self.accept, role="primary"))
        self.setLayout(column((body, 1), self.doubt, buttons, margin=12))
        wanted = QSize(720 if self.accounts else 480, min(120 + 31 * (len(self.fields) + bool(tied)), 620))
        size_on_screen(self, wanted.boundedTo(parent.window().size()))
        for field in self.fields.values():
            field.changed.connect(self._answer)
        for field in self.accounts.values():
            field.changed.connect(self._work_out)
        self._show(answers)

    def figures(self) -> Answers:
        """Those from the accounts; none while one cannot be read."""
        return tuple((name, value) for name, value in (read_fields(self.accounts) or {}).items() if value is not None)

    def typed(self) -> list[dict[str, Any]]:
        """The accounts and the factors, whether or not they can be read."""
        return [{name: field.typed() for name, field in fields.items()} for fields in (self.accounts, self.fields)]

    def put(self, typed: Sequence[Mapping[str, Any]]) -> None:
        """The accounts go first, so that a ratio that was typed over stays so."""
        for fields, texts in zip((self.accounts, self.fields), typed, strict=True):
            for name in texts.keys() & fields.keys():
                fields[name].put(texts[name])

    def _work_out(self) -> None:
        figures = read_fields(self.accounts)
        if figures is None:
            self._answer()
            return
        found = ratios({name: value for name, value in figures.items() if value is not None})
        before, self._worked_out = self._worked_out, finite(found, self.card)
        self._fill(
            {
                name: self._workspace.style.short(self._worked_out[name]) if name in self._worked_out else ""
                for name in before | self._worked_out
                if before.get(name) != self._worked_out.get(name)
            }
        )

    def _clear(self) -> None:
        for field in self.accounts.values():
            field.put("")
        self._fill(dict.fromkeys(self.fields, ""))

    def _fill(self, texts: dict[str, str]) -> None:
        for name in texts.keys() & self.fields.keys():
            field = self.fields[name]
            field.blockSignals(True)
            field.put(texts[name] if isinstance(field, Entry) else None)
            field.blockSignals(False)
        self._answer()

    def _answer(self) -> None:
        values = read_fields(self.fields) if read_fields(self.accounts) is not None else None
        answers = (
            None if values is None else tuple((name, value) for name, value in values.items() if value is not None)
        )
        self._show(answers)
        self.answered.emit(answers)

    def follow(self, rating: Rating | None) -> None:
        """Takes the quote's rating, which is the one to show where the scorecard uses the loan too."""
        self._quoted = rating
        if self.card.ties:
            self._show(self._answers)

    def _show(self, answers: Answers | None) -> None:
        self._answers = answers
        self.doubt.hide()
        if not answers:
            self.outcome.show_text(
                "Correct the marked field." if answers is None else "Fill in what you know.", "muted"
            )
            return
        style = self._workspace.style
        rating = self._quoted if self.card.ties else rate_borrower(answers, self._product, self._workspace.policy)
        if rating is None:
            self.outcome.show_text("Complete the quote to see the grade.", "muted")
            return
        if far := [warning for warning in rating.warnings if isinstance(warning, FarOutside)]:
            self.doubt.show_text(" ".join(sentences(far[:2], style)), "warn")
        self.outcome.show_text(
            f"{rating.grade}   PD {style.percent(rating.pd)}   score {style.number(rating.score, 1)}", "figure"
        )
