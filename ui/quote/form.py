"""The form: what the officer types, read into a request."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import FeeTreatment
from domain.loan.money import Rounding
from domain.loan.terms import Repayment
from services.quoting.request import Request, read_fee
from ui.desk import Desk, read_day
from ui.quote.feature_fields import FeatureFields
from ui.quote.grade_field import AS_RATED, GradeField
from ui.widgets.basics import Label, button, column, fold, panel, row
from ui.widgets.fields import Choice, Entry, Field, labelled, read_fields

_BORROWER = ("name", "sector", "grade", "override_reason")
_LOAN = ("product", "amount", "term", "repayment", "collateral", "collateral_value", "fee", "rate")
_MORE = (
    *("frequency", "start", "first_payment", "interest_only", "balloon", "amortised_over"),
    *("fee_treatment", "periodic_fee", "day_count", "rounding", "officer"),
)


def _fields(desk: Desk) -> dict[str, Field]:
    style = desk.style
    money, months = style.read_money, style.read_months
    return {
        "name": Entry("Name", hint="The borrower's"),
        "sector": Choice("Sector"),
        "grade": GradeField(desk),
        "override_reason": Entry("Why this grade", meaning="It differs from the scorecard's. The reason is recorded."),
        "product": Choice("Product"),
        "amount": Entry("Amount", money, "What the customer asks for. 250k is 250 thousand.", required=True),
        "term": Entry("Term", months, "Months, or years as in 5y.", hint="Months, or 5y", required=True),
        "repayment": Choice(
            "Repayment", labelled(Repayment), "Annuity, equal principal or bullet. A balloon is under More terms."
        ),
        "collateral": Choice("Collateral", meaning="What secures the loan."),
        "collateral_value": Entry("Its value", money, "The collateral's market value."),
        "fee": Entry("Upfront fee", lambda text: read_fee(text, style), "A sum such as 500, or a share such as 1%."),
        "rate": Entry("Rate, %", style.read_percent, "The nominal yearly rate. Leave it empty for the bank’s own."),
        "approver": Entry(
            "Approved by", meaning="Who approved the exception. Until then the sheet says Pending approval."
        ),
        "frequency": Choice("Payments", labelled(Frequency)),
        "start": Entry("Start", read_day, "The day that the money is paid out.", hint="Today"),
        "first_payment": Entry("First payment", read_day, hint="One period later"),
        "interest_only": Entry(
            "Interest only", months, "Months at the start in which no principal is repaid.", hint="Months; none"
        ),
        "balloon": Entry("Balloon", money, "A sum left to pay with the last payment.", hint="None"),
        "amortised_over": Entry(
            "Spread over",
            months,
            "Amortisation: size the payments on a longer term, and pay the rest at the end.",
            hint="Months; the term",
        ),
        "fee_treatment": Choice("The fee is", labelled(FeeTreatment)),
        "periodic_fee": Entry("Running fee", money, "A sum added to each payment.", hint="None"),
        "day_count": Choice("Day count", labelled(DayCount), "How days are turned into interest."),
        "rounding": Choice("Round payment", labelled(Rounding)),
        "officer": Entry("Your name", meaning="Printed on the sheet, and remembered.", text=desk.preference("officer")),
    }


class QuoteForm(QWidget):
    changed = Signal()
    solve_asked = Signal(str)  # for the amount, term or rate

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._quiet = desk, False
        self._examples: dict[str, Any] = {}
        self.fields = fields = _fields(desk)
        self.features = FeatureFields(desk.style)
        self.payment = Entry("Payment", desk.style.read_money, "What the customer can pay each period.", required=True)
        self.solve_buttons = {
            name: button(
                name.title(), partial(self.solve_asked.emit, name), f"Find the {name} that gives this payment."
            )
            for name in ("amount", "term", "rate")
        }
        self._more = panel(column(*(fields[name] for name in _MORE), spacing=5))
        self._work_back = panel(
            column(self.payment, row(Label("Find the", "muted"), *self.solve_buttons.values(), spacing=4), spacing=5)
        )
        self.more_button, self.work_back_button = (
            fold("More terms", self._more),
            fold("Work back from a payment", self._work_back),
        )
        self.setLayout(
            column(
                Label("Borrower", "section"),
                *(fields[name] for name in _BORROWER),
                self.features,
                Label("Loan", "section"),
                *(fields[name] for name in _LOAN),
                fields["approver"],
                self.more_button,
                self._more,
                self.work_back_button,
                self._work_back,
                None,
                spacing=5,
            )
        )
        assert isinstance(fields["grade"], GradeField)
        self.grade = fields["grade"]
        fields["product"].changed.connect(self._follow_product)
        fields["product"].changed.connect(self._take_usual_terms)
        fields["collateral"].changed.connect(self._show_collateral)
        fields["officer"].changed.connect(lambda: desk.preferences.setValue("officer", fields["officer"].typed()))
        for name, field in fields.items():
            if name != "approver":
                field.changed.connect(self._withdraw_approval)
            field.changed.connect(self._announce)
        self.features.changed.connect(self._withdraw_approval)
        self.features.changed.connect(self._announce)
        self.offer_policy()
        self.start_afresh("Example Trading Ltd")

    def _announce(self) -> None:
        if not self._quiet:
            self.changed.emit()

    def _withdraw_approval(self) -> None:
        """An approval was given for the terms as they stood."""
        if not self._quiet:
            self.fields["approver"].put("")

    @contextmanager
    def _as_one_change(self) -> Iterator[None]:
        was_quiet, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = was_quiet
        self._announce()

    def _choice(self, name: str) -> Choice:
        field = self.fields[name]
        assert isinstance(field, Choice)
        return field

    def hint(self, name: str, text: str) -> None:
        field = self.fields[name]
        assert isinstance(field, Entry)
        field.editor.setPlaceholderText(text)

    def offer_policy(self) -> None:
        """Take the lists from the policy. A choice that it no longer has is left blank for the officer to make."""
        policy, typed = self._desk.policy, self.typed()
        self._choice("sector").offer(policy.sectors)
        self._choice("product").offer(product.name for product in policy.products)
        self._choice("collateral").offer({None: "None"} | {kind.name: kind.name for kind in policy.collateral})
        self.put(typed)
        self._follow_product()

    def _follow_product(self) -> None:
        name = self.fields["product"].typed()
        product = None if name is None else self._desk.policy.product(name)
        self.grade.follow(product)
        self.features.ask(product.asked_features if product else [])

    def start_afresh(self, name: str = "") -> None:
        policy = self._desk.policy
        product = policy.products[0]
        middling = policy.grade_names[policy.grade_names.index(product.limits.cut_off) * 2 // 3]
        blank = {key: "" for key, field in self.fields.items() if isinstance(field, Entry) and key != "officer"}
        with self._as_one_change():
            self.grade.put_answers(())
            self.features.put({})
            self.put(blank | {"name": name, "sector": policy.sectors[0], "grade": middling, "product": product.name})
            self._examples = {}
            self._take_usual_terms()

    def _take_usual_terms(self) -> None:
        """A product brings its conventions. Its example figures replace only what the officer has not typed."""
        if self.fields["product"].typed() is None:
            return
        usual, style = self._desk.policy.product(self.fields["product"].typed()).usual, self._desk.style
        examples = {
            "amount": style.short(usual.amount),
            "term": f"{usual.term} months",
            "collateral": usual.collateral,
            "collateral_value": style.short(usual.collateral_value) if usual.collateral else "",
        }
        before, typed = self._examples, self.typed()
        untouched = {name: value for name, value in examples.items() if not before or typed[name] in ("", before[name])}
        if "amount" not in untouched and "collateral_value" in untouched:
            untouched["collateral_value"] = ""
        conventions = {
            name: getattr(usual, name) for name in ("repayment", "frequency", "day_count", "rounding", "fee_treatment")
        }
        self._examples = examples
        self.hint("fee", f"{style.short(usual.fee)}% (usual)" if usual.fee else "None")
        self.put(untouched | conventions)

    def _show_collateral(self) -> None:
        self.fields["collateral_value"].setHidden(self.fields["collateral"].typed() is None)

    def typed(self) -> dict[str, Any]:
        return {name: field.typed() for name, field in self.fields.items()}

    def put(self, typed: Mapping[str, Any]) -> None:
        with self._as_one_change():
            # The product goes first, since choosing it resets the terms that follow.
            for name in sorted(typed, key=lambda name: name != "product"):
                self.fields[name].put(typed[name])
            self._show_collateral()

    def put_answer(self, request: Request, name: str) -> None:
        style = self._desk.style
        self.put(
            {
                "approver": "",
                name: f"{request.term} months" if name == "term" else style.short(getattr(request, name), 12),
            }
        )

    def request(self) -> Request | None:
        """None if a field cannot be read; it is then marked."""
        in_use = dict(self.fields)
        if self.fields["collateral"].typed() is None:
            del in_use["collateral_value"]
        values, features = read_fields(in_use), self.features.answers()
        if values is None or features is None:
            self._reveal_faults()
            return None
        return Request(
            factors=self.grade.answers,
            features=features,
            **{name: value for name, value in values.items() if value is not None},
        )

    def mark(self, error: InputError) -> None:
        if field := (self.fields | {"payment": self.payment}).get(error.field or ""):
            field.mark(str(error))
            self._reveal_faults()

    def _reveal_faults(self) -> None:
        if self._more.isHidden() and any(self.fields[name].error.text() for name in _MORE):
            self.more_button.click()

    def show_internal(self, *, shown: bool, needs_approval: bool) -> None:
        is_overridden = bool(self.grade.answers) and self.grade.typed() != AS_RATED
        for name, applies in (("grade", True), ("override_reason", is_overridden), ("approver", needs_approval)):
            self.fields[name].setHidden(not (shown and applies))
        self.features.setHidden(not (shown and self.features.fields))
        if not shown:
            self.grade.hide_form()
