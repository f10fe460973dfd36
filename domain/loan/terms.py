"""A loan's terms, checked when built."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency, add_months
from domain.loan.money import Rounding, rounded
from domain.loan.structure import PLAIN_LOAN, Between, Structure
from domain.loan.timeline import Period, dated, resolved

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
    SINGLE = "single"  # one payment, of the amount and its simple interest


def check_money(amount: Decimal, decimals: int, field: str, *, may_be_zero: bool = False, place: int = 0) -> None:
    """Raises InputError on `field` unless the amount is above 0, at most MAX_AMOUNT and in whole minor units."""
    name = field.replace("_", " ")
    if not amount.is_finite() or not 0 <= amount <= MAX_AMOUNT or not (amount or may_be_zero):
        least = "0 or more" if may_be_zero else "above 0"
        raise InputError(f"The {name} must be {least}, and at most {MAX_AMOUNT:,}.", field, place)
    if amount.adjusted() < -30 or rounded(amount, decimals) != amount:
        raise InputError(f"The {name} can have at most {decimals} decimals in this currency.", field, place)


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
    structure: Structure = PLAIN_LOAN

    def __post_init__(self) -> None:
        check_money(self.amount, self.decimals, "amount")
        if not self.rate.is_finite() or not 0 <= self.rate <= MAX_RATE:
            raise InputError(f"The rate must be from 0% to {MAX_RATE:.0%}.", "rate")
        if not 1 <= self.payments <= self.most_payments:
            raise InputError(f"The term must be at least one payment and at most {MAX_YEARS} years.", "term")
        self._check_dates()
        self._check_shape()
        if self.structure:
            self._check_structure()
            self._check_combinations()

    def _check_dates(self) -> None:
        if not FIRST_YEAR <= self.start.year <= LAST_YEAR:
            raise InputError(f"The start must be in the years {FIRST_YEAR} to {LAST_YEAR}.", "start")
        latest = add_months(
            self.start, 12 * MAX_YEARS if self.repayment is Repayment.SINGLE else MAX_FIRST_PERIOD_MONTHS
        )
        if self.first_payment is not None and not self.start <= self.first_payment <= latest:
            raise InputError(
                f"The first payment must be on or after the start ({self.start}) and no later than {latest}.",
                "first_payment",
            )
        if self.first_payment == self.start and self.payments == 1:
            raise InputError("The only payment must be after the start.", "first_payment")

    def _check_shape(self) -> None:
        check_money(self.balloon, self.decimals, "balloon", may_be_zero=True)
        if not 0 <= self.interest_only < self.payments:
            raise InputError("The interest-only time must be 0 or more, and shorter than the term.", "interest_only")
        if self.repayment is Repayment.SINGLE and self.payments > 1:
            raise InputError("A single payment and a number of payments cannot go together.", "repayment")
        if self.balloon >= self.amount:
            raise InputError("The balloon must be less than the amount.", "balloon")
        if self.amortised_over is not None and not self.payments <= self.amortised_over <= self.most_payments:
            raise InputError(
                f"Payments can be spread over no less than the term and no more than {MAX_YEARS} years.",
                "amortised_over",
            )
        if self.balloon and self.amortised_over is not None:
            raise InputError("Give a balloon or a longer spread of payments, not both.", "balloon")
        if self.repayment in (Repayment.BULLET, Repayment.SINGLE) and (self.balloon or self.amortised_over is not None):
            raise InputError(
                "This loan repays everything at the end. Leave this empty, or change the repayment.",
                "balloon" if self.balloon else "amortised_over",
            )

    def _check_structure(self) -> None:
        structure, drawn = self.structure, Decimal(0)
        structure.check_numbers(self.payments)
        for place, change in enumerate(structure.rate_changes):
            if not change.rate.is_finite() or not -MAX_RATE * change.is_relative <= change.rate <= MAX_RATE:
                raise InputError(f"The later rate must be from 0% to {MAX_RATE:.0%}.", "rate_change", place)
        for place, extra in enumerate(structure.extras):
            check_money(extra.amount, self.decimals, "extra", place=place)
        maturity = self.maturity
        for place, (day, amount) in enumerate(structure.draws):
            check_money(amount, self.decimals, "draw", place=place)
            if not self.start < day < maturity:
                words = f"A draw must be after the start ({self.start}) and before the last payment ({maturity})."
                raise InputError(words, "draw", place)
            if (drawn := drawn + amount) > self.amount:
                raise InputError(f"The draws come to {drawn:,}, which is more than the amount.", "draw", place)
        if structure.season and not any(
            due.month in structure.season.months for due in self.periods()[0][: self.payments]
        ):
            raise InputError(
                "No payment falls due in those months. Change them, or the first payment's date.", "pay_in"
            )

    def _check_combinations(self) -> None:
        structure = self.structure
        between = {skip.between for skip in (*structure.holidays, structure.season) if skip}
        against_flat = {
            "a rate change": structure.rate_changes,
            "draws": structure.draws,
            "compounding": structure.compounding,
            "interest-only payments": self.interest_only or Between.INTEREST in between,
            "a balloon": self.balloon or self.amortised_over,
            "a repayment other than level payments": self.repayment is not Repayment.ANNUITY,
            "a kept payment": structure.kept_payment,
        }
        if structure.flat and (other := next((name for name, has in against_flat.items() if has), "")):
            raise InputError(f"A flat rate and {other} cannot go together.", "flat")
        if structure.step_up and self.repayment in (Repayment.BULLET, Repayment.SINGLE):
            raise InputError("Stepped instalments and repayment all at the end cannot go together.", "step_up")
        if structure.kept_payment and self.repayment is not Repayment.ANNUITY:
            raise InputError(
                "A kept payment and a repayment other than level payments cannot go together.", "keep_payment"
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
    def opening_balance(self) -> Decimal:
        """What is owed from the start: the amount, less the later draws."""
        return self.amount - self.structure.drawn_later

    @property
    def first_regular(self) -> int:
        """The place, from 0, of the payment that stands for them all: the first instalment, or a bullet's interest.

        Where each payment carries its own period's interest, an odd first period is passed over.
        """
        periods, last = self.timeline[: self.payments], self.payments - 1
        usual = (place for place in range(self.interest_only, last) if not periods[place].is_skipped)
        first = next(usual, last)
        if first or self.repayment is Repayment.ANNUITY or self.first_payment is None:
            return first
        is_odd = self.periods(DayCount.THIRTY_360)[1][0] != Fraction(1, self.frequency.per_year)
        return next(usual, first) if is_odd else first

    def periods(self, day_count: DayCount | None = None) -> tuple[tuple[date, ...], tuple[Fraction, ...]]:
        """Due dates and year fractions, for all of `sized_payments`."""
        count, country = day_count or self.day_count, self.structure.working_days
        return dated(self.start, self.first_payment, self.frequency, self.sized_payments, count, country)

    @property
    def timeline(self) -> tuple[Period, ...]:
        """A period for each of `sized_payments`."""
        waiting = self.payments - 1 if self.repayment is Repayment.BULLET else self.interest_only
        dates = (self.start, self.first_payment, self.frequency, self.sized_payments, self.day_count)
        return _timeline(dates, waiting, self.structure)

    @property
    def rate_range(self) -> tuple[Decimal, Decimal]:
        """The opening rates at which every later one is possible too."""
        moves = [Decimal(0), *(change.rate for change in self.structure.rate_changes if change.is_relative)]
        return abs(min(moves)), MAX_RATE - max(moves)

    def rates(self) -> dict[int, Decimal]:
        """The nominal rate in force from each place, from 0, at which it changes."""
        found, now = {0: self.rate}, self.rate
        for place, change in sorted(enumerate(self.structure.rate_changes), key=lambda item: item[1].number):
            rate = change.rate + self.rate * change.is_relative
            if not 0 <= rate <= MAX_RATE:
                words = (
                    f"From payment {change.number} the rate would be {rate:.2%}; it must be from 0% to {MAX_RATE:.0%}."
                )
                raise InputError(words, "rate_change", place)
            if rate != now:
                found[change.number - 1] = now = rate
        return found


@lru_cache(maxsize=32)
def _timeline(
    dates: tuple[date, date | None, Frequency, int, DayCount], waiting: int, structure: Structure
) -> tuple[Period, ...]:
    return resolved(*dated(*dates, structure.working_days), dates[-1], waiting, structure)
