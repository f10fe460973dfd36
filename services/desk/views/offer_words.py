"""A quote in the words that the customer may see."""

from dataclasses import dataclass, replace
from decimal import Decimal

from domain.loan.apr import AprRule
from services.desk.quoting.contract import span_to
from services.desk.quoting.quote import Quote
from services.desk.views.clause_words import ClauseWords
from services.desk.views.payment_words import payment_caption, payments_words
from services.desk.views.schedule import schedule_report, yearly_report
from services.language.numbers import NumberStyle
from services.language.words import SAMPLE_NOTICE, day_words, label
from services.reports.check_words import span_words
from services.reports.reason_words import sentences
from services.tables.report import Report, facts

STANDING = "Indicative, subject to credit approval. This is a quotation, not the statutory disclosure."


@dataclass(frozen=True)
class OfferWords:
    """Nothing here reads an internal figure, so all of it may go to the customer."""

    quote: Quote
    style: NumberStyle

    standing = STANDING

    def number(self, amount: Decimal | float) -> str:
        return self.style.number(amount, self.quote.policy.rules.decimals)

    def money(self, amount: Decimal | float) -> str:
        return f"{self.quote.policy.rules.currency}\u00a0{self.number(amount)}"

    def percent(self, value: float | Decimal | None, decimals: int = 2) -> str:
        return "none" if value is None else self.style.percent(value, decimals)

    @property
    def payment_caption(self) -> str:
        return payment_caption(self.quote.offer)

    @property
    def payments(self) -> str:
        return payments_words(self.quote.offer, self.money)

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.quote.warnings, self.style)

    @property
    def lapse(self) -> str:
        """Why the policy was not valid on the day; else nothing."""
        return "".join(sentences([self.quote.policy.lapse], self.style))

    @property
    def term(self) -> str:
        return span_words(span_to(self.quote.offer.terms, self.quote.offer.schedule.rows[-1].date))

    def terms(self) -> list[tuple[str, str]]:
        """What the customer is offered."""
        offer, request = self.quote.offer, self.quote.request
        rows, clauses = offer.schedule.rows, ClauseWords(offer, self.style, self.money)
        first, last = day_words(rows[0].date), day_words(rows[-1].date)
        fee = f"{self.money(offer.fee)}, {label(offer.fee_treatment).lower()}" if offer.fee else "None"
        running = f"{self.money(request.periodic_fee)}, included in each payment" if request.periodic_fee else ""
        due = f"On {first}" if len(rows) == 1 else f"{label(offer.terms.frequency)}, from {first} to {last}"
        deposits = f"The rate assumes that you keep {self.money(request.deposits)} on deposit with us"
        is_cut_short = offer.saving is not None and offer.saving.fewer_payments > 0
        agreed = f"; {span_words(span_to(offer.terms, offer.terms.maturity))} without the extra" * is_cut_short
        lines = [
            *self._sums(),
            ("Cash you receive", self.money(offer.advance.cash_received)),
            ("Paid out", clauses.draws()),
            ("Term", f"{self.term} from {day_words(offer.terms.start)}{agreed}"),
            *clauses.interest(request.rate_floor, request.rate_cap),
            ("Payments", ". ".join(filter(None, [self.payments, *clauses.payment_notes()]))),
            ("Due", due + clauses.working_days()),
            ("Extra payments", clauses.extras()),
            ("Upfront fee", fee),
            ("Running fee", running),
            *clauses.charges(),
            ("Total interest", self.money(offer.schedule.total_interest)),
            ("Total cost of credit", self.money(offer.total_cost)),
            ("Total repayable", self.money(offer.total_repayable)),
            ("Security", self.security),
            ("Guarantee", clauses.guarantee()),
            ("Deposits", deposits if request.deposits else ""),
            ("Early repayment", clauses.early_repayment()),
            ("To settle early", clauses.settlement()),
        ]
        return [(name, text) for name, text in lines if text]

    @property
    def security(self) -> str:
        offer = self.quote.offer
        main = [(offer.collateral, self.quote.request.collateral_value)] if offer.collateral else []
        pieces = (f"{name}, valued at {self.money(value)}" for name, value in (*main, *offer.further_collateral))
        return "; ".join(pieces) or "None"

    def apr_basis(self) -> list[tuple[str, str, str]]:
        """Name, figure and meaning of what the APR rests on, under the US rule; else nothing."""
        if self.quote.policy.rules.apr_rule is not AprRule.US:
            return []
        costs = self.quote.offer.costs
        return [
            (
                "Amount financed",
                self.money(costs.advance.amount_financed),
                "The loan, less the upfront charges in the APR",
            ),
            ("Finance charge", self.money(costs.finance_charge), "Interest, and the charges in the APR"),
            (
                "Total of payments",
                self.money(costs.total_of_payments),
                "Those two together. It leaves out fees paid at signing",
            ),
        ]

    @property
    def amount_caption(self) -> str:
        """A few words for under the amount. A credit line's other figures rest on what is drawn."""
        offer, currency = self.quote.offer, self.quote.policy.rules.currency
        return f"{currency}; {self.number(offer.terms.amount)} taken as drawn" if offer.line else currency

    @property
    def rate_kind(self) -> str:
        """A few words for under the rate."""
        offer = self.quote.offer
        kind = ", floating" if offer.floating else ", flat" if offer.terms.structure.flat else ""
        return f"a year{kind}" + (f", to payment {offer.later_rates[0].number - 1}" if offer.later_rates else "")

    def _sums(self) -> list[tuple[str, str]]:
        offer = self.quote.offer
        if offer.line is None:
            return [("Amount borrowed", self.money(offer.terms.amount))]
        fee = (
            f"{self.style.rate(offer.line.commitment_fee)} a year on what is not drawn: "
            f"{self.money(offer.line.fee)} in each payment"
        )
        drawn = f"The figures here assume that {self.money(offer.terms.amount)} is drawn throughout"
        return [("Credit limit", self.money(self.amount)), ("Drawing", drawn), ("Commitment fee", fee)]

    @property
    def amount(self) -> Decimal:
        """What is borrowed, or a credit line's limit."""
        return self.quote.offer.committed

    def schedule(self) -> Report:
        return schedule_report(self.quote.offer.costs)

    def years(self) -> Report:
        return yearly_report(self.quote.offer.costs)

    def full_terms(self) -> list[tuple[str, str]]:
        """With the reference, the APR and the conditions."""
        quote = self.quote
        head = [("Reference", quote.reference), ("Borrower", quote.request.name), ("Product", quote.offer.product)]
        apr = [(quote.policy.rules.apr_label, self.percent(quote.offer.apr)), *(row[:2] for row in self.apr_basis())]
        return [*head, *apr, *self.terms(), *(("Condition", text) for text in quote.offer.conditions)]

    def workbook_notes(self) -> list[str]:
        return [STANDING, *self.notices(), *self.warnings]

    def workbook(self) -> list[Report]:
        """The schedule, its yearly totals and the terms, with no internal figure."""
        notes = self.workbook_notes()
        return [replace(self.schedule(), notes=notes), facts("Terms", self.full_terms(), notes), self.years()]

    def notices(self) -> list[str]:
        """What every page of paper must say."""
        quote = self.quote
        notices = ["Pending approval"] if quote.is_pending else []
        if quote.policy.is_sample:
            notices.append(SAMPLE_NOTICE)
        return notices + ([self.lapse.rstrip(".")] if self.lapse else [])
