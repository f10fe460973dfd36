"""The form: what the officer types, read into a request."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from domain.errors import InputError, listed
from domain.loan.dates import DayCount, Frequency
from services.desk.quoting.quote import Quote
from services.desk.quoting.request import Request
from services.desk.quoting.work_back import Unknown, stand_in
from services.policy.products import Product
from ui.desk.feature_fields import FeatureFields
from ui.desk.form_fields import rate_kind, rate_kinds, request_fields, typed_of
from ui.desk.grade_field import AS_RATED, GradeField
from ui.desk.part_list import PartList
from ui.widgets.basics import Label, button, column, fold, notice, panel, row
from ui.widgets.fields import UNCHOSEN, Choice, Entry, MissingError
from ui.workspace import Workspace

_BORROWER = ("name", "sector", "grade", "override_reason")
_LOAN = (
    *("product", "amount", "term", "repayment", "drawn", "commitment_fee", "collateral", "collateral_value", "fee"),
    *("floating", "rate_floor", "rate_cap", "rate"),
)
_FOLDS = {
    "More terms": (
        *("frequency", "start", "first_payment", "interest_only", "balloon", "amortised_over"),
        *("fee_treatment", "periodic_fee", "day_count", "textbook_payment", "rounding", "officer", "branch"),
    ),
    "Income and deposits": ("income", "other_payments", "existing", "deposits", "other_income"),
}
_REMEMBERED = ("officer", "branch")
_NO_PART_OF_THE_TERMS = ("approver", "exception_reason", *_REMEMBERED)
_INTERNAL = ("grade", "override_reason", "exception_reason", "approver", "other_income")
_CONVENTIONS = (
    "repayment",
    "frequency",
    "day_count",
    "rounding",
    "fee_treatment",
    "floating",
    "collateral",
    "textbook_payment",
)
_BLANK = {"name": "", "sector": UNCHOSEN, "grade": UNCHOSEN, "amount": "", "term": "", "collateral_value": ""}


class QuoteForm(QWidget):
    changed = Signal()
    solve_asked = Signal(str)  # for the amount, term or rate
    request_asked, code_offered = Signal(), Signal()  # of an approval that needs a signed code

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._quiet = workspace, False
        self.examples: list[str] = []  # fields that still hold the example's made-up facts
        self.needed: list[str] = []  # captions of those that the last reading found empty
        self._touched: set[str] = set()  # fields that the officer has set
        self.fields = fields = request_fields(workspace)
        self.features = FeatureFields(workspace.style)
        self.parts = PartList(workspace, lambda: self._product, self._per_year)
        ask = button("Ask for approval…", self.request_asked.emit, "Save a file to send to the approver.", role="link")
        self._by_code = panel(row(ask, button("Enter the code…", self.code_offered.emit, role="link"), None))
        self.held = notice("muted")
        self.payment = Entry(
            "Payment", workspace.style.read_money, "What the customer can pay each period.", required=True
        )
        self.solve_buttons = {
            name: button(
                name.title(), partial(self.solve_asked.emit, name), f"Find the {name} that gives this payment."
            )
            for name in ("amount", "term", "rate")
        }
        self._folds = {
            title: panel(column(*(fields[name] for name in names), spacing=5)) for title, names in _FOLDS.items()
        }
        self._work_back = panel(
            column(
                self.payment,
                row(Label("Find the", "muted"), *self.solve_buttons.values(), spacing=4),
                self.held,
                spacing=5,
            )
        )
        self._folds["Work back from a payment"] = self._work_back
        self._switches = {title: fold(title, body) for title, body in self._folds.items()}
        self.setLayout(
            column(
                Label("Borrower", "section"),
                *(fields[name] for name in _BORROWER),
                self.features,
                row((Label("Loan", "section"), 1), self.parts.add_button),
                *(fields[name] for name in _LOAN),
                self.parts,
                fields["exception_reason"],
                fields["approver"],
                self._by_code,
                *(widget for title in self._folds for widget in (self._switches[title], self._folds[title])),
                None,
                spacing=5,
            )
        )
        assert isinstance(fields["grade"], GradeField)
        self.grade = fields["grade"]
        for name, field in fields.items():
            field.changed.connect(partial(self._note_edit, name))
        fields["product"].changed.connect(self._follow_product)
        fields["product"].changed.connect(self._take_usual_terms)
        for name in _REMEMBERED:
            fields[name].changed.connect(partial(self._remember, name))
        for name, field in fields.items():
            if name not in _NO_PART_OF_THE_TERMS:
                field.changed.connect(self._withdraw_approval)
            field.changed.connect(self._announce)
        for group in (self.features, self.parts):
            group.changed.connect(self._withdraw_approval)
            group.changed.connect(self._announce)
        self.offer_policy()
        self.start_afresh()

    def _note_edit(self, name: str) -> None:
        if self._quiet:
            return
        self._touched.add(name)
        if name == "name" and name in self.examples:  # a real customer must not inherit the example's facts
            with self._quietly():
                self.put({other: self._blank()[other] for other in self.examples if other != "name"})
            self.examples = []
        elif name in self.examples:
            self.examples.remove(name)

    def _remember(self, name: str) -> None:
        if not self._quiet:
            self._workspace.preferences.setValue(name, self.fields[name].typed())

    def _announce(self) -> None:
        if not self._quiet:
            self.held.show_text("")
            self.changed.emit()

    def _withdraw_approval(self) -> None:
        """An approval was given for the terms as they stood."""
        if not self._quiet:
            self.fields["approver"].put("")

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        was_quiet, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = was_quiet

    @contextmanager
    def _as_one_change(self) -> Iterator[None]:
        with self._quietly():
            yield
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
        policy, typed = self._workspace.policy, self.typed()
        self._choice("sector").offer({name: name for name in policy.sectors} | {None: "Not given"})
        self._choice("product").offer(product.name for product in policy.products)
        self._choice("collateral").offer({None: "None"} | {kind.name: kind.name for kind in policy.collateral})
        self._choice("floating").offer(rate_kinds(policy))
        with self._as_one_change():
            parts = self.parts.state()
            self.put(typed | {"approver": ""})
            self.parts.put_state(parts)
            self._follow_product()

    def _follow_product(self) -> None:
        product = self._product
        self.grade.follow(product)
        line, short = product.line if product else None, self._workspace.style.short
        self.hint("drawn", f"{short(line.drawn)} (usual)" if line else "")
        self.hint("commitment_fee", f"{short(line.commitment_fee)} (usual)" if line else "")
        self.fields["amount"].caption.setText("Limit" if line else "Amount")
        fee = product.usual.fee if product else 0
        self.hint("fee", f"{short(fee)}% (usual)" if fee else "None")
        self.features.ask(product.asked_features if product else [])

    def _blank(self) -> dict[str, Any]:
        sectors = self._workspace.policy.sectors
        return _BLANK | ({"sector": sectors[0]} if len(sectors) == 1 else {})

    def start_afresh(self) -> None:
        """Nothing is known of the customer. Only the first product, its conventions and a sole sector are chosen."""
        blank = {key: "" for key, field in self.fields.items() if isinstance(field, Entry)} | self._blank()
        self.examples, self._touched = [], set()
        with self._as_one_change():
            self.payment.put("")
            self.grade.put_answers(())
            self.features.put({})
            self.parts.put_state(())
            remembered = {name: self._workspace.preference(name) for name in _REMEMBERED}
            self.put(blank | remembered | {"product": self._workspace.policy.products[0].name})
            self._take_usual_terms()

    def start_loan(self) -> None:
        """A blank loan for the same borrower."""
        state = self.state()
        with self._as_one_change():
            self.start_afresh()
            self.grade.put_answers(state["answers"], state["accounts"])
            self.features.put(state["features"])
            self.put({name: state["typed"][name] for name in (*_BORROWER, "income", "other_payments", "existing")})

    def show_example(self) -> None:
        policy, short = self._workspace.policy, self._workspace.style.short
        usual = policy.products[0].usual
        example = {
            "name": "Example Trading Ltd",
            "sector": policy.sectors[0],
            "grade": policy.middling_grade(policy.products[0]),
            "amount": short(usual.amount),
            "term": f"{usual.term} months",
            **({"collateral_value": short(usual.collateral_value)} if usual.collateral else {}),
        }
        with self._as_one_change():
            self.start_afresh()
            self.put(example)
            self.examples = list(example)

    def _usual_terms(self) -> dict[str, Any]:
        if self._product is None:
            return {}
        usual = self._product.usual
        kind = rate_kind(usual.floating, usual.index, self._workspace.policy)
        return {name: getattr(usual, name) for name in _CONVENTIONS} | {"floating": kind}

    def _per_year(self) -> int:
        return (self.fields["frequency"].typed() or Frequency.MONTHLY).per_year

    def _take_usual_terms(self) -> None:
        """A product brings its conventions, except those that the officer has chosen."""
        usual, typed = self._usual_terms(), self.typed()
        chosen = self._touched | ({"collateral"} if typed["collateral_value"] and typed["collateral"] else set())
        kept = [
            f"“{self.fields[name].caption.text()}”" for name in usual if name in chosen and typed[name] != usual[name]
        ]
        with self._quietly():
            self.put({name: value for name, value in usual.items() if name not in chosen})
            self.parts.take_usual()
        if kept and not self._quiet:
            self._workspace.said.emit(
                f"Kept what you chose, though it is not this product's usual: {listed(kept, 'and')}."
            )

    @property
    def _product(self) -> Product | None:
        name = self.fields["product"].typed()
        return None if name is None else self._workspace.policy.product(name)

    def _unused(self) -> set[str]:
        """Fields that do not apply to the loan as it stands. What was typed in them is kept, and ignored."""
        product, typed = self._product, self.typed()
        unused = (
            {"repayment", "interest_only", "balloon", "amortised_over"}
            if product and product.line
            else {"drawn", "commitment_fee"}
        )
        unused |= set() if typed["collateral"] not in (None, UNCHOSEN) else {"collateral_value"}
        unused |= set() if typed["floating"] or self.parts.has_index else {"rate_floor", "rate_cap"}
        unused |= (
            {"textbook_payment"} if typed["day_count"] == DayCount.THIRTY_360 and not typed["first_payment"] else set()
        )
        return unused | (set() if self.grade.offers(AS_RATED) and typed["grade"] != AS_RATED else {"override_reason"})

    def typed(self) -> dict[str, Any]:
        return {name: field.typed() for name, field in self.fields.items()}

    def put(self, typed: Mapping[str, Any]) -> None:
        with self._as_one_change():
            # The product goes first, since choosing it resets the terms that follow.
            for name in sorted(typed, key=lambda name: name != "product"):
                self.fields[name].put(typed[name])

    def put_answer(self, request: Request, name: str) -> None:
        style = self._workspace.style
        self.examples = [other for other in self.examples if other != name]
        self.put(
            {
                "approver": "",
                name: f"{request.term} months" if name == "term" else style.short(getattr(request, name), 12),
            }
        )

    def request(self, unknown: Unknown | None = None) -> Request | None:
        """None if a field is still needed or cannot be read. One that the officer has not reached is not marked.

        An `unknown` that is about to be worked out may be empty.
        """
        unused, values, self.needed = self._unused(), {}, []
        in_use = [name for name in self.fields if name not in unused]
        for name in in_use:
            field, fault = self.fields[name], ""
            try:
                values[name] = field.value()
            except MissingError as error:
                if unknown and name == unknown and self._product:
                    values[name] = stand_in(self._product, unknown)
                    continue
                self.needed.append("collateral’s value" if name == "collateral_value" else field.caption.text().lower())
                fault = str(error) if name in self._touched else ""
            except InputError as error:
                fault = str(error)
            field.mark(fault)
        features, parts = self.features.answers(), self.parts.read()
        if len(values) < len(in_use) or features is None or parts is None:
            is_faulty = len(values) + len(self.needed) < len(in_use) or features is None or self.parts.needed is None
            self.needed = [] if is_faulty else [*self.needed, *dict.fromkeys(self.parts.needed or ())]
            self._reveal_faults()
            return None
        values |= values.pop("rate") or {}
        if (kind := values["floating"]) and (indices := self._workspace.policy.funding.indices):
            is_usual = kind == self._usual_terms()["floating"] or len(indices) == 1
            values |= {"floating": True, "index": None if is_usual else indices[0].name if kind is True else kind}
        return Request(
            parts=parts,
            takes_usual_parts=False,
            factors=self.grade.answers,
            accounts=self.grade.accounts,
            features=features,
            **{name: value for name, value in values.items() if value is not None},
        )

    def mark(self, error: InputError) -> None:
        if self.parts.mark(error):
            return
        if field := (self.fields | {"payment": self.payment}).get(error.field or ""):
            field.mark(str(error))
            self._reveal_faults()

    def marked(self) -> list[str]:
        """The captions of what has a fault, which may be scrolled out of sight."""
        fields = [*self.fields.values(), *self.features.fields.values()]
        captions = [field.caption.text() for field in fields if field.error.text() and not field.isHidden()]
        return [f"“{caption}”" for caption in (*captions, *self.parts.marked)] or ["the marked field"]

    def _reveal_faults(self) -> None:
        self._open_folds({name for name, field in self.fields.items() if field.error.text()})

    def _open_folds(self, fields: set[str]) -> None:
        for title, names in _FOLDS.items():
            if self._folds[title].isHidden() and fields.intersection(names):
                self._switches[title].click()

    def show_fields(self, *, for_customer: bool, needs_approval: bool, by_code: bool) -> None:
        hidden = self._unused() | set(
            _INTERNAL if for_customer else () if needs_approval else ("exception_reason", "approver")
        )
        self._by_code.setHidden("approver" in hidden or not by_code or bool(self.fields["approver"].typed()))
        hidden |= {"approver"} if by_code else set()
        if not self._workspace.policy.funding.indices and not self.fields["floating"].typed():
            hidden.add("floating")
        for name, field in self.fields.items():
            if field.isHidden() != (name in hidden):
                field.setHidden(name in hidden)
        self.features.setHidden(for_customer or not self.features.fields)
        if for_customer:
            self.grade.hide_form()

    def state(self) -> dict[str, Any]:
        """Everything typed, whether or not it can be read, in types that JSON holds."""
        return {
            "typed": self.typed(),
            "answers": self.grade.answers,
            "accounts": self.grade.accounts,
            "unread": self.grade.unread,
            "features": self.features.typed(),
            "parts": self.parts.state(),
            "examples": self.examples,
            "chosen": sorted(self._touched.intersection(_CONVENTIONS)),
        }

    def terms(self) -> tuple[object, ...]:
        """All that is typed which bears on the price."""
        typed = {name: value for name, value in self.typed().items() if name not in _NO_PART_OF_THE_TERMS}
        return typed, self.grade.answers, self.grade.accounts, self.features.typed(), self.parts.state()

    def put_state(
        self,
        typed: Mapping[str, Any],
        answers: Iterable[Any],
        features: dict[str, Any],
        examples: Iterable[str] = (),
        chosen: Iterable[str] = (),
        parts: Iterable[Mapping[str, Any]] = (),
        accounts: Iterable[Any] = (),
        unread: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        with self._as_one_change():
            self.put({"product": typed.get("product")})
            self.grade.put_answers(tuple(map(tuple, answers)), tuple(map(tuple, accounts)), unread)
            self.features.put(features)
            self.put({name: value for name, value in typed.items() if name in self.fields})
            self.parts.put_state(parts)
            self.examples = [name for name in examples if name in _BLANK]
            unusual = {name for name, value in self._usual_terms().items() if self.fields[name].typed() != value}
            self._touched = unusual | set(chosen)
            filled = {name for name, field in self.fields.items() if isinstance(field, Entry) and field.typed()}
            self._open_folds((unusual | filled) - set(_REMEMBERED))
            for field in self.fields.values():
                field.mark("")

    def put_quote(self, quote: Quote) -> None:
        style, request = self._workspace.style, quote.request
        features = {
            name: value if isinstance(value, str) else style.short(value, 12) for name, value in request.features
        }
        typed = typed_of(quote, self._workspace.policy, style)
        if typed["grade"] and not self.grade.offers(typed["grade"]):  # as the command line may spell it
            typed["grade"] = quote.exposure.grade
        floating = filter(None, (quote.offer.floating, *(later.floating for later in quote.offer.later_rates)))
        parts = self.parts.state_of(request.parts, next((each.index for each in floating), None))
        self.put_state(typed, request.factors, features, parts=parts, accounts=request.accounts)
