"""A quote in the words that the customer may see."""

from dataclasses import dataclass, replace
from decimal import Decimal

from services.desk.quoting.contract import span_to
from services.desk.quoting.quote import Quote
from services.desk.views.limit_words import span_words
from services.desk.views.payment_words import payment_caption, payments_words
from services.desk.views.reason_words import sentences
from services.desk.views.schedule import schedule_report
from services.language.numbers import NumberStyle
from services.language.words import SAMPLE_NOTICE, counted, day_words, label
from services.tables.report import Report, facts


@dataclass(frozen=True)
class OfferWords:
    """Nothing here reads an internal figure, so all of it may go to the customer."""

    quote: Quote
    style: NumberStyle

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
        rows = offer.schedule.rows
        first, last = day_words(rows[0].date), day_words(rows[-1].date)
        fee = f"{self.money(offer.fee)}, {label(offer.fee_treatment).lower()}" if offer.fee else "None"
        security = (
            f"{offer.collateral}, valued at {self.money(request.collateral_value)}" if offer.collateral else "None"
        )
        running = [("Running fee", f"{self.money(request.periodic_fee)}, included in each payment")]
        return [
            *self._sums(),
            ("Cash you receive", self.money(offer.advance.cash_received)),
            ("Term", f"{self.term} from {day_words(offer.terms.start)}"),
            *self._interest(),
            ("Payments", self.payments),
            ("Due", f"On {first}" if len(rows) == 1 else f"{label(offer.terms.frequency)}, from {first} to {last}"),
            ("Upfront fee", fee),
            *(running if request.periodic_fee else []),
            ("Total interest", self.money(offer.schedule.total_interest)),
            ("Total cost of credit", self.money(offer.total_cost)),
            ("Total repayable", self.money(offer.total_repayable)),
            ("Security", security),
            *(
                [("Deposits", f"The rate assumes that you keep {self.money(request.deposits)} on deposit with us")]
                if request.deposits
                else []
            ),
            ("Early repayment", offer.early_repayment),
        ]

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
        offer = self.quote.offer
        return offer.terms.amount + (offer.line.undrawn if offer.line else 0)

    def _interest(self) -> list[tuple[str, str]]:
        offer, request, rate = self.quote.offer, self.quote.request, self.style.rate
        days = f"days counted {label(offer.terms.day_count)}"
        if (floating := offer.floating) is None:
            return [("Interest rate", f"{rate(offer.rate)} a year, fixed; {days}")]
        spread = offer.rate - floating.index_rate
        bounds = "".join(
            f", never {side} {rate(bound)}"
            for side, bound in (("under", request.rate_floor), ("over", request.rate_cap))
            if bound is not None
        )
        made_of = (
            f"{floating.index} (now {rate(floating.index_rate)}) {'less' if spread < 0 else 'plus'} {rate(abs(spread))}"
        )
        return [
            (
                "Interest rate",
                f"{rate(offer.rate)} a year now, floating: {made_of}, reset every "
                f"{counted(floating.reset, 'month')}{bounds}; {days}",
            ),
            (
                "If rates rise 2 points",
                f"At {rate(floating.raised_rate)} the payment would be {self.money(floating.raised_payment)}. "
                "All other figures assume no change",
            ),
        ]

    def schedule(self) -> Report:
        offer = self.quote.offer
        return schedule_report(offer.schedule, offer.terms.decimals, offer.periodic_fee)

    def workbook(self) -> list[Report]:
        """The schedule and the terms, with no internal figure."""
        quote = self.quote
        head = [("Reference", quote.reference), ("Borrower", quote.request.name), ("Product", quote.offer.product)]
        apr = (quote.policy.rules.apr_label, self.percent(quote.offer.apr))
        notes = ["Indicative, subject to credit approval.", *self.notices()]
        return [replace(self.schedule(), notes=notes), facts("Terms", [*head, apr, *self.terms()], notes)]

    def notices(self) -> list[str]:
        """What every page of paper must say."""
        quote = self.quote
        notices = ["Pending approval"] if quote.is_pending else []
        if quote.policy.is_sample:
            notices.append(SAMPLE_NOTICE)
        return notices + ([self.lapse.rstrip(".")] if self.lapse else [])
