"""A quote in the words that the customer may see."""

from dataclasses import dataclass, replace
from decimal import Decimal

from domain.loan.terms import Repayment
from services.numbers import NumberStyle
from services.quoting.quote import Quote
from services.schedules import months_to_last_payment, schedule_report
from services.tables.report import Report, facts
from services.words import EACH_PERIOD, SAMPLE_NOTICE, counted, day_words, label, term_words


@dataclass(frozen=True)
class OfferWords:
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
        terms = self.quote.offer.terms
        each = EACH_PERIOD[terms.frequency]
        if terms.payments == 1:
            return "in one payment"
        if terms.repayment is Repayment.BULLET:
            return f"{each}, interest only"
        if terms.repayment is Repayment.EQUAL_PRINCIPAL:
            return f"{each}, falling"
        return f"{each} from no. {terms.interest_only + 1}" if terms.interest_only else each

    @property
    def payments(self) -> str:
        """All the payments in a phrase: "59 payments of 996.00, then a last one of 995.87"."""
        offer = self.quote.offer
        amounts = [row.payment + offer.periodic_fee for row in offer.schedule.rows]
        if len(amounts) == 1:
            return f"1 payment of {self.money(amounts[0])}"
        waiting = len(amounts) - 1 if offer.terms.repayment is Repayment.BULLET else offer.terms.interest_only
        rest = amounts[waiting:]
        last = [] if len(set(rest)) == 1 and len(rest) > 1 else [f"a last one of {self.money(rest.pop())}"]
        runs = []
        for run, noun in ((amounts[:waiting], "interest-only payment"), (rest, "payment")):
            if run:
                size = (
                    f"of {self.money(run[0])}"
                    if len(set(run)) == 1
                    else f"between {self.money(min(run))} and {self.money(max(run))}"
                )
                runs.append(f"{counted(len(run), noun)} {size}")
        return ", then ".join(runs + last)

    def terms(self) -> list[tuple[str, str]]:
        """What the customer is offered."""
        offer, request = self.quote.offer, self.quote.request
        rows = offer.schedule.rows
        fee = f"{self.money(offer.fee)}, {label(offer.fee_treatment).lower()}" if offer.fee else "None"
        security = (
            f"{offer.collateral}, valued at {self.money(request.collateral_value)}" if offer.collateral else "None"
        )
        running = [("Running fee", f"{self.money(request.periodic_fee)}, included in each payment")]
        return [
            *self._sums(),
            ("Cash you receive", self.money(offer.advance.cash_received)),
            (
                "Term",
                f"{term_words(months_to_last_payment(offer.terms, request.term))} from {day_words(offer.terms.start)}",
            ),
            *self._interest(),
            ("Payments", self.payments),
            ("Due", f"{label(offer.terms.frequency)}, from {day_words(rows[0].date)} to {day_words(rows[-1].date)}"),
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
        return notices + ([quote.policy.lapse.rstrip(".")] if quote.policy.lapse else [])
