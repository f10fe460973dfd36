"""The pricing schedule: contractual balances of a batch of loans, as floats."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from domain.arrays import Array, Curves, PerLoan, following, per_loan, previous, remaining_sum
from domain.loan.dates import DayCount
from domain.loan.terms import MAX_RATE, Repayment, Terms
from domain.roots import rising_root

# At this growth a period, the annuity formula gives exact straight-line balances without dividing by zero.
_NO_GROWTH = 1e-200


@dataclass(frozen=True)
class Calendar:
    """Periods that are not all 1/q of a year. Both curves run to the last payment that sizes the instalment."""

    accrual: Curves  # the share of a year's interest earned, by the contract's day count
    length: Curves  # years that really pass, for funding, capital, hazards and discounting
    textbook_payment: bool = False


@dataclass(frozen=True)
class Plan:
    """How each loan repays, at whatever rate. A plan of one loan may be taken at many rates."""

    amount: PerLoan
    periods: PerLoan
    per_year: PerLoan
    level: PerLoan  # True for an annuity
    interest_only: PerLoan  # periods; a bullet is interest-only until its last
    sized_periods: PerLoan
    balloon: PerLoan
    calendar: Calendar | None = None

    @classmethod
    def regular(
        cls,
        amount: PerLoan | float,
        periods: PerLoan | int,
        per_year: PerLoan | int = 12,
        repayment: PerLoan | Repayment = Repayment.ANNUITY,
        interest_only: PerLoan | int = 0,
        sized_periods: PerLoan | int = 0,
        balloon: PerLoan | float = 0.0,
        calendar: Calendar | None = None,
    ) -> "Plan":
        kind = np.asarray(repayment)
        columns = per_loan(
            np.asarray(amount, dtype=float),
            periods,
            per_year,
            kind == Repayment.ANNUITY.value,
            np.where(kind == Repayment.BULLET.value, periods - 1, interest_only),
            np.maximum(sized_periods, periods),
            balloon,
        )
        amounts, counts, frequency, level, waiting, sized, balloons = columns
        return cls(amounts, counts, frequency, level, waiting, sized, balloons, calendar)

    @classmethod
    def of(cls, terms: Terms) -> "Plan":
        accrual = np.array([terms.periods()[1]], dtype=float)
        length = accrual
        if terms.day_count is not DayCount.THIRTY_360:
            length = np.array([terms.periods(DayCount.ACTUAL_ACTUAL)[1]], dtype=float)
        is_regular = np.all(accrual == 1 / terms.frequency.per_year) and length is accrual
        return cls.regular(
            float(terms.amount),
            terms.payments,
            terms.frequency.per_year,
            terms.repayment,
            terms.interest_only,
            terms.sized_payments,
            float(terms.balloon),
            None if is_regular else Calendar(accrual, length, terms.textbook_payment),
        )

    @cached_property
    def width(self) -> int:
        return int(self.periods.max())

    @cached_property
    def running(self) -> Curves:
        return np.arange(self.width) < self.periods[:, None]

    @cached_property
    def accrual(self) -> Curves:
        return self.length if self.calendar is None else self.calendar.accrual[:, : self.width]

    @cached_property
    def length(self) -> Curves:
        return 1 / self.per_year[:, None] if self.calendar is None else self.calendar.length[:, : self.width]

    @cached_property
    def years(self) -> Curves:
        """Time from the start to the end of each period."""
        if self.calendar is None:
            same = np.all(self.per_year == self.per_year[0])
            return np.arange(1, self.width + 1) / self.per_year[: 1 if same else None, None]
        return np.cumsum(self.length, axis=1)

    def discount(self, rate: PerLoan | Curves) -> Curves:
        """Discount factors at a nominal annual rate, compounded at each loan's own frequency."""
        per_year = self.per_year[:, None]
        rate = rate[:, None] if rate.ndim == 1 else rate
        return np.exp(-per_year * np.log1p(rate / per_year) * self.years)

    @cached_property
    def _instalments_left(self) -> Curves:
        left = np.maximum(np.arange(self.width, dtype=float), self.interest_only[:, None])
        np.subtract(self.sized_periods[:, None], left, out=left)
        left *= self.running
        return left

    def balances(self, rate: PerLoan) -> Curves:
        """The contractual balance at the start of each period, and 0 after a loan's last."""
        if self.calendar is not None and self.level.any():
            return np.where(self.level[:, None], self._dated_annuity(rate, self.calendar), self._even(0 * rate))
        return self._even(rate)

    def _shrink(self, rate: PerLoan) -> PerLoan:
        growth = np.log1p(rate / self.per_year) * self.level
        return -np.where(np.abs(growth) < _NO_GROWTH, _NO_GROWTH, growth)

    def _even(self, rate: PerLoan) -> Curves:
        shrink = self._shrink(rate)
        scale = (self.amount - self.balloon) / np.expm1(shrink * (self.sized_periods - self.interest_only))
        balances = shrink[:, None] * self._instalments_left
        np.expm1(balances, out=balances)
        balances *= scale[:, None]
        if self.balloon.any():
            balances += self.balloon[:, None] * self.running
        return balances

    def _dated_annuity(self, rate: PerLoan, calendar: Calendar) -> Curves:
        period = np.arange(calendar.accrual.shape[1])
        repaying = (period >= self.interest_only[:, None]) & (period < self.sized_periods[:, None])
        discount = 1 / np.cumprod(1 + np.maximum(rate[:, None] * calendar.accrual, -0.99) * repaying, axis=1)
        annuity = remaining_sum(discount * repaying)
        balloon = self.balloon[:, None] * discount[:, -1:]
        payment = (self.amount[:, None] - balloon) / annuity[:, :1]
        # Counting back from the end keeps the digits that a forward sum would cancel at high rates.
        owed = payment * annuity + balloon
        if calendar.textbook_payment:
            owed = owed + (payment - self.even_payment(rate)[:, None]) * (annuity[:, :1] - annuity)
        return np.maximum(owed / previous(discount, 1), 0)[:, : self.width] * self.running

    def even_payment(self, rate: PerLoan) -> PerLoan:
        """The first payment that repays principal, unrounded, if every period were 1/q of a year."""
        shrink, count = self._shrink(rate), self.sized_periods - self.interest_only
        share = np.exp(shrink * (count - 1)) * np.expm1(shrink) / np.expm1(shrink * count)
        return (self.amount - self.balloon) * share + self.amount * rate / self.per_year

    def payments(self, rate: PerLoan) -> Curves:
        balances = self.balances(rate)
        return balances * (1 + rate[:, None] * self.accrual) - following(balances)


def rate_worth(plan: Plan, discount: Array, value: float, guess: float) -> float:
    """The rate at which one loan's payments, discounted so, are worth `value`; infinite if there is none."""
    return float(rising_root(lambda rate: plan.payments(rate) @ discount - value, np.array([guess]), 0, MAX_RATE)[0])
