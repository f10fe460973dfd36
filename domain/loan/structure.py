"""What a loan may have beyond one advance and one rate. Payments are numbered from 1, and rates are fractions."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from domain.errors import InputError

MOST_STEP = Decimal("0.5")  # a year, either way


class Between(StrEnum):
    """What is paid out of season or on holiday. With nothing, the interest joins the balance."""

    NOTHING = "nothing"
    INTEREST = "interest"


class Keeps(StrEnum):
    """What stays as it was after an extra payment; the other falls."""

    PAYMENT = "payment"
    TERM = "term"


class RateChange(NamedTuple):
    """From the period that ends in payment `number`. A relative rate is added to the opening one.

    One that floats is an index, held at today's value, and a spread.
    """

    number: int
    rate: Decimal
    is_relative: bool = False
    floats: bool = False


class Draw(NamedTuple):
    """This part of the amount is paid out on that day, and not at the start."""

    date: date
    amount: Decimal


class Season(NamedTuple):
    """Instalments fall only in these calendar months, 1 being January."""

    months: tuple[int, ...]
    between: Between = Between.NOTHING


class Holiday(NamedTuple):
    """Payments `first` to `last`, both included, are not instalments."""

    first: int
    last: int
    between: Between = Between.NOTHING


class Extra(NamedTuple):
    """Paid with payment `number`, on top of it."""

    number: int
    amount: Decimal
    keeps: Keeps = Keeps.PAYMENT


@dataclass(frozen=True)
class Structure:
    """False when it has nothing in it."""

    rate_changes: tuple[RateChange, ...] = ()
    draws: tuple[Draw, ...] = ()
    season: Season | None = None
    holidays: tuple[Holiday, ...] = ()
    step_up: Decimal = Decimal(0)  # of the instalment, after each year of payments
    extras: tuple[Extra, ...] = ()
    compounding: int = 0  # times a year; 0 is simple interest within each period
    flat: bool = False  # interest is amount x rate x years, whatever is owed
    working_days: str = ""  # the country whose working days the due dates move to
    kept_payment: Decimal | None = None  # the first instalment, in place of the one that fits the term

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def drawn_later(self) -> Decimal:
        return sum((draw.amount for draw in self.draws), Decimal(0))

    def check_numbers(self, payments: int) -> None:
        """That every part falls within a loan of this many payments."""
        for place, change in enumerate(self.rate_changes):
            if not 2 <= change.number <= payments:
                allowed = f"from payment 2 to payment {payments}, the last" if payments > 1 else "only between payments"
                raise InputError(f"The rate can change {allowed}.", "rate_change", place)
            if change.number in [earlier.number for earlier in self.rate_changes[:place]]:
                raise InputError(f"The rate changes twice at payment {change.number}.", "rate_change", place)
        for place, extra in enumerate(self.extras):
            if not 1 <= extra.number < payments:
                raise InputError(f"An extra payment must come before the last, no. {payments}.", "extra", place)
        skipped: set[int] = set()
        for place, (first, last, _) in enumerate(self.holidays):
            if not 1 <= first <= last <= payments:
                raise InputError(f"A holiday must run forward, within payments 1 to {payments}.", "holiday", place)
            if skipped.intersection(range(first, last + 1)):
                raise InputError("Two holidays overlap.", "holiday", place)
            skipped.update(range(first, last + 1))
            if len(skipped) == payments:
                raise InputError("A holiday cannot cover the whole term: the last payment is due.", "holiday", place)
        if self.season and not (self.season.months and set(self.season.months) <= set(range(1, 13))):
            raise InputError("The months of payment must be from 1 to 12.", "pay_in")
        if not self.step_up.is_finite() or abs(self.step_up) > MOST_STEP:
            raise InputError(f"Instalments can step up or down by at most {MOST_STEP:.0%} a year.", "step_up")


PLAIN_LOAN = Structure()
