"""The clauses of an offer in plain words, for the customer. One that does not apply is empty."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.errors import listed
from domain.loan.fees import Due
from domain.loan.timeline import Role
from services.desk.quoting.quote import Floating, Offer
from services.language.numbers import NumberStyle
from services.language.words import counted, day_words, label

COMPOUNDED = {1: "compounded yearly", 2: "compounded twice a year"}
_DUE = {Due.EACH: "on every due date, included in the payment", Due.YEARLY: "on top of the payment that ends each year"}


@dataclass(frozen=True)
class ClauseWords:
    """`money` writes a sum with its currency."""

    offer: Offer
    style: NumberStyle
    money: Callable[[Decimal], str]

    def _made_of(self, rate: Decimal, floating: Floating, least: Decimal | None, most: Decimal | None) -> str:
        shown, spread = self.style.rate, rate - floating.index_rate
        bounds = "".join(
            f", never {side} {shown(bound)}" for side, bound in (("under", least), ("over", most)) if bound is not None
        )
        return (
            f"{shown(rate)} a year now, floating: {floating.index} (now {shown(floating.index_rate)}) "
            f"{'less' if spread < 0 else 'plus'} {shown(abs(spread))}, reset every "
            f"{'month' if floating.reset == 1 else counted(floating.reset, 'month')}{bounds}"
        )

    def interest(self, least: Decimal | None, most: Decimal | None) -> Iterator[tuple[str, str]]:
        """`least` and `most` bound a floating rate."""
        offer, shown, terms = self.offer, self.style.rate, self.offer.terms
        dues, later = terms.periods()[0], offer.later_rates
        if terms.structure.flat:
            borne = self.style.percent(offer.rates_borne[0])
            kind = f"flat, on the whole amount. That is {borne} a year on what is still owed"
        else:
            kind = "fixed"
        opening = (
            self._made_of(offer.rate, offer.floating, least, most)
            if offer.floating
            else f"{shown(offer.rate)} a year, {kind}"
        )
        until = f" until {day_words(dues[later[0].number - 2])}" if later else ""
        how = [COMPOUNDED[terms.structure.compounding]] if terms.structure.compounding else []
        yield "Interest rate", "; ".join([opening + until, *how, f"days counted {label(terms.day_count)}"])
        for step in later:
            words = (
                self._made_of(step.rate, step.floating, least, most)
                if step.floating
                else f"{shown(step.rate)} a year, fixed"
            )
            yield f"From {day_words(dues[step.number - 2])}", f"{words}. It is first paid in payment {step.number}"
        if raised := offer.first_floating:
            number, floating = raised
            when = f" from no. {number}" * (number > 1)
            yield (
                "If rates rise 2 points",
                f"At {shown(floating.raised_rate)} the payment{when} would be {self.money(floating.raised_payment)}. "
                "All other figures assume no change",
            )

    def draws(self) -> str:
        offer, structure = self.offer, self.offer.terms.structure
        first = offer.advance.cash_received - structure.drawn_later
        sums = [*([(offer.terms.start, first)] if first else []), *sorted(structure.draws)]
        return "; ".join(f"{self.money(amount)} on {day_words(day)}" for day, amount in sums) if structure.draws else ""

    def payment_notes(self) -> Iterator[str]:
        terms, rows = self.offer.terms, self.offer.schedule.rows
        if step := terms.structure.step_up:
            moves = "rise" if step > 0 else "fall"
            yield f"Instalments {moves} by {self.style.short(100 * abs(step))}% after each year"
        for first, last, _ in sorted(terms.structure.holidays):
            if first <= len(rows):
                span = dict.fromkeys(day_words(rows[min(number, len(rows)) - 1].date) for number in (first, last))
                yield f"No instalment is due {'from' if len(span) > 1 else 'on'} {' to '.join(span)}"
        if (season := terms.structure.season) and rows[-1].date.month not in season.months:
            yield f"The last payment, on {day_words(rows[-1].date)}, is due although it is out of season"
        if any(period.role is Role.NOTHING for period in terms.timeline[: len(rows) - 1]):
            yield "Interest that is not paid is added to what you owe"

    def working_days(self) -> str:
        country = self.offer.terms.structure.working_days
        return f", on working days ({country})" if country else ""

    def extras(self) -> str:
        rows = [row for row in self.offer.schedule.rows if row.extra]
        paid = listed((f"{self.money(row.extra)} on {day_words(row.date)}" for row in rows), "and")
        return f"{paid}. This {self.saving()}. The APR and totals assume that you pay it" if rows else ""

    def saving(self) -> str:
        """Of the extra payments, beginning with its verb."""
        if (saving := self.offer.saving) is None:
            return ""
        sooner = (
            f", and ends the loan {counted(saving.fewer_payments, 'payment')} sooner" if saving.fewer_payments else ""
        )
        fee = f". An early repayment fee of {self.money(saving.fee)} is due with it" if saving.fee else ""
        return f"saves {self.money(saving.interest)} of interest{sooner}{fee}"

    def charges(self) -> Iterator[tuple[str, str]]:
        for charge in self.offer.charges:
            notes = [
                _DUE.get(charge.due) or label(charge.treatment).lower(),
                *(["it goes to a third party"] if charge.is_third_party else []),
                *([] if charge.in_apr else ["not counted in the APR"]),
            ]
            yield f"Charge: {charge.name}", f"{self.money(charge.amount)}, {'; '.join(notes)}"

    def guarantee(self) -> str:
        cover = self.offer.guarantee
        if cover is None:
            return ""
        return f"{self.style.short(cover.share)}% of the loan is guaranteed" + (
            f": {cover.guarantor}" if cover.guarantor else ""
        )

    def early_repayment(self) -> str:
        """An agreed fee takes the place of the product's wording, which may say that there is none."""
        fees = self.offer.prepayment_fees
        if not fees:
            return self.offer.early_repayment
        years = listed(
            (f"{self.style.short(100 * fee)}% in year {year}" for year, fee in enumerate(fees, start=1)), "and"
        )
        return f"You may repay early, for a fee on what you repay of {years}. After that there is none"

    def settlement(self) -> str:
        if (settlement := self.offer.settlement) is None:
            return ""
        parts = [
            f"{self.money(amount)} {name}"
            for amount, name in (
                (settlement.balance, "owed"),
                (settlement.interest, "interest"),
                (settlement.fee, "fee"),
            )
            if amount
        ]
        return f"{self.money(settlement.total)} on {day_words(settlement.date)}: {listed(parts, 'and')}"
