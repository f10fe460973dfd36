"""A loan's terms, checked when built."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency, add_months, due_dates, year_fractions
from domain.loan.money import Rounding, rounded

MAX_AMOUNT = 10**13  # floats hold every cent up to here
MAX_YEARS = 50
MAX_RATE = 10  # 1,000% a year
FIRST_YEAR, LAST_YEAR = 1900, 2200
MAX_FIRST_PERIOD_MONTHS = 36


class Repayment(StrEnum):
    """How principal comes back: within level payments, in equal parts, or all at the end."""

    ANNUITY = "annuity"
    EQUAL_PRINCIPAL = "equal_principal"
    BULLET = "bullet"


def check_money(amount: Decimal, decimals: int, field: str, *, may_be_zero: bool = False) -> None:
    """Raises InputError on `field` unless the amount is above 0, at most MAX_AMOUNT and in whole minor units."""
    name = field.replace("_", " ")
    if not amount.is_finite() or not 0 <= amount <= MAX_AMOUNT or not (amount or may_be_zero):
        least = "0 or more" if may_be_zero else "above 0"
        raise InputError(f"The {name} must be {least}, and at most {MAX_AMOUNT:,}.", field)
    if amount.adjusted() < -30 or rounded(amount, decimals) != amount:
        raise InputError(f"The {name} can have at most {decimals} decimals in this currency.", field)


@dataclass(frozen=True)
class Terms:
    """All that fixes a loan's schedule. Building one that cannot be raises InputError, naming the field.

    The rate is a fraction (0.05 is 5%). `payments`, `interest_only` and `amortised_over` count payments, not months.
    `decimals` is the currency's.
    """

    amount: Decimal
    rate: Decimal  # nominal, a year
    payments: int
    start: date
    first_payment: date | None = None  # None: one period after the start
    frequency: Frequency = Frequency.MONTHLY
    day_count: DayCount = DayCount.THIRTY_360
    repayment: Repayment = Repayment.ANNUITY
    rounding: Rounding = Rounding.HALF_UP  # of the level payment; interest always rounds half up
    interest_only: int = 0  # payments at the start that repay nothing
    balloon: Decimal = Decimal(0)  # left owing by the instalments, and due with the last one
    amortised_over: int | None = None  # instalments are sized as if there were this many payments
    textbook_payment: bool = False  # size the level payment at rate / periods a year, whatever the day count
    decimals: int = 2

    def __post_init__(self) -> None:
        check_money(self.amount, self.decimals, "amount")
        if not self.rate.is_finite() or not 0 <= self.rate <= MAX_RATE:
            raise InputError(f"The rate must be from 0% to {MAX_RATE:.0%}.", "rate")
        if not 1 <= self.payments <= self.most_payments:
            raise InputError(f"The term must be at least one payment and at most {MAX_YEARS} years.", "term")
        self._check_dates()
        self._check_shape()

    def _check_dates(self) -> None:
        if not FIRST_YEAR <= self.start.year <= LAST_YEAR:
            raise InputError(f"The start must be in the years {FIRST_YEAR} to {LAST_YEAR}.", "start")
        latest = add_months(self.start, MAX_FIRST_PERIOD_MONTHS)
        if self.first_payment is not None and not self.start < self.first_payment <= latest:
            raise InputError(
                f"The first payment must be after the start ({self.start}) and no later than {latest}.",
                "first_payment",
            )

    def _check_shape(self) -> None:
        check_money(self.balloon, self.decimals, "balloon", may_be_zero=True)
        if not 0 <= self.interest_only < self.payments:
            raise InputError("The interest-only time must be 0 or more, and shorter than the term.", "interest_only")
        if self.balloon >= self.amount:
            raise InputError("The balloon must be less than the amount.", "balloon")
        if self.amortised_over is not None and not self.payments <= self.amortised_over <= self.most_payments:
            raise InputError(
                f"Payments can be spread over no less than the term and no more than {MAX_YEARS} years.",
                "amortised_over",
            )
        if self.balloon and self.amortised_over is not None:
            raise InputError("Give a balloon or a longer spread of payments, not both.", "balloon")
        if self.repayment is Repayment.BULLET and (self.balloon or self.amortised_over is not None):
            raise InputError(
                "A bullet loan repays everything at the end. Leave this empty, or change the repayment.",
                "balloon" if self.balloon else "amortised_over",
            )

    @property
    def most_payments(self) -> int:
        return MAX_YEARS * self.frequency.per_year

    @property
    def sized_payments(self) -> int:
        """The number of payments that the instalment is sized on."""
        return self.amortised_over or self.payments

    @property
    def maturity(self) -> date:
        """When the last payment falls due."""
        return self.periods()[0][self.payments - 1]

    @property
    def first_regular(self) -> int:
        """The place, from 0, of the payment that stands for them all: the first after any interest-only time.

        Where each payment carries its own period's interest, an odd first period is passed over.
        """
        if self.interest_only or self.repayment is Repayment.ANNUITY or self.payments < 3 or self.first_payment is None:
            return self.interest_only
        return int(self.periods(DayCount.THIRTY_360)[1][0] != Fraction(1, self.frequency.per_year))

    def periods(self, day_count: DayCount | None = None) -> tuple[tuple[date, ...], tuple[Fraction, ...]]:
        """Due dates and year fractions, for all of `sized_payments`."""
        count = day_count or self.day_count
        return _periods(self.start, self.first_payment, self.frequency, self.sized_payments, count)


@lru_cache(maxsize=32)
def _periods(
    start: date, first_payment: date | None, frequency: Frequency, count: int, day_count: DayCount
) -> tuple[tuple[date, ...], tuple[Fraction, ...]]:
    dues = due_dates(start, first_payment, frequency, count)
    return tuple(dues), tuple(year_fractions(start, dues, frequency, day_count))
