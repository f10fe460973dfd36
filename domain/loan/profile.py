"""A structure as curves, and the schedule's sizing rule in floats, for many loans or many rates at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from domain.arrays import Curves, PerLoan, previous, ratio, remaining_sum
from domain.roots import rising_root

_MOST_EQUIVALENT = 1e4  # a fraction a year


class _Stretch(NamedTuple):
    """From one sizing of the instalment to the end, in what no rate changes."""

    start: PerLoan  # period from 0
    is_refit: Curves
    fills: Curves  # True where this sizing decides the opening balance
    accrues: Curves
    instalments: Curves
    extras: Curves | None
    draws: tuple[tuple[int, float, float], ...]


@dataclass(frozen=True)
class Profile:
    """Each curve runs to the last payment that sizes the instalment. Only a single loan has draws."""

    follows: Curves  # 1 where the period's rate moves with the rate given, and 0 where it is agreed
    offset: Curves  # the agreed rate, or what is added to the one given
    floats: Curves  # 1 where a change has tied the rate to an index, 0 where one has fixed it, else NaN
    instalments: Curves  # as a multiple of the first; 0 where none is due
    accrues: Curves  # True where interest is not paid on top of any instalment
    changes: Curves  # True at the start, and where the rate may change
    refits: Curves  # True after an extra payment that keeps the term
    extras: Curves  # money
    draws: tuple[tuple[int, float, float], ...] = ()  # period from 0, money, and the year fraction left in the period
    compounding: int = 0
    flat: bool = False

    def growth(self, rate: Curves, years: Curves | float) -> Curves:
        """The interest on one unit of money."""
        if not self.compounding:
            return np.maximum(rate * years, -0.99)
        return np.expm1(self.compounding * years * np.log1p(np.maximum(rate / self.compounding, -0.99)))

    def nominal_rates(self, rate: PerLoan, accrual: Curves) -> Curves:
        """The rate on the balance in each period, as the contract states it."""
        if self.flat:
            total = np.maximum(1 + rate * accrual.sum(axis=1), 1e-6)
            rate = equivalent_rate(total[:, None] * self.instalments / self.instalments.sum(axis=1)[:, None], accrual)
        return rate[:, None] * self.follows + self.offset

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        sizings, found = np.cumsum(self.changes | self.refits, axis=1) - 1, []
        for number in range(sizings.max() + 1):
            onward = sizings >= number
            start = onward.argmax(axis=1)
            found.append(
                _Stretch(
                    start,
                    is_refit=np.broadcast_to(self.refits, onward.shape)[np.arange(len(start)), start, None],
                    fills=np.arange(onward.shape[1]) >= start[:, None] + (number > 0),
                    accrues=self.accrues & onward,
                    instalments=self.instalments * onward,
                    extras=self.extras * onward if self.extras.any() else None,
                    draws=tuple(draw for draw in self.draws if onward[0, draw[0]]),
                )
            )
        return found

    def balances(
        self, rates: Curves, accrual: Curves, opening: PerLoan, balloon: PerLoan, sizing: Curves | None
    ) -> Curves:
        """At the start of each period; under 0 by as much as was paid too much, where that ends the loan early.

        `sizing` is the accrual that a textbook payment is sized on.
        """
        loans = np.arange(len(rates))
        found, balances = np.zeros(rates.shape), np.broadcast_to(opening[:, None], rates.shape)
        payment, rate_before = np.zeros((2, len(rates), 1))
        for number, stretch in enumerate(self._stretches):
            rate, owed = rates[loans, stretch.start, None], np.maximum(balances[loans, stretch.start, None], 0)
            exact, discount, annuity, ahead = self._sized(rate, accrual, stretch, owed, balloon)
            sized = exact if sizing is None else self._sized(rate, sizing, stretch, owed, balloon)[0]
            if number:  # an extra payment may have left less than the balloon
                sized = np.maximum(sized, 0)
                sized = np.where((np.abs(rate - rate_before) > 1e-14) | stretch.is_refit, sized, payment)
            payment = sized
            # Counting back from the end keeps the digits that a forward sum would cancel at high rates.
            worth = exact * annuity + ahead
            if (payment != exact).any():
                worth += (exact - payment) * (annuity[:, :1] - annuity)
            if stretch.extras is not None:
                worth -= previous(np.cumsum(stretch.extras * discount, axis=1), 0)
            balances, rate_before = worth / previous(discount, 1), rate
            np.copyto(found, balances, where=stretch.fills)
        return found

    def _sized(
        self, rate: Curves, accrual: Curves, stretch: _Stretch, owed: Curves, balloon: PerLoan
    ) -> tuple[Curves, Curves, Curves, Curves]:
        """The instalment and the discount factors; then, from each period on, the worth of the instalments of one
        unit, and of the balloon less the draws."""
        accrues = stretch.accrues
        discount = 1 / np.cumprod(1 + self.growth(rate, accrual) * accrues, axis=1)
        annuity = remaining_sum(discount * stretch.instalments)
        ahead = balloon[:, None] * discount[:, -1:]
        if stretch.draws:
            lent = np.zeros(discount.shape)
            for place, amount, left in stretch.draws:
                lent[:, place] += amount * (1 + self.growth(rate[:, 0], left)) if accrues[0, place] else amount
            ahead = ahead - remaining_sum(lent * discount)
        return ratio(owed - ahead[:, :1], annuity[:, :1], 0.0), discount, annuity, ahead


def equivalent_rate(payments: Curves, accrual: Curves) -> PerLoan:
    """The rate on the balance at which these payments, as shares of the amount, just repay it."""

    def shortfall(rate: PerLoan) -> PerLoan:
        growth = np.log1p(np.maximum(rate[:, None] * accrual, -0.99))
        return 1 - np.vecdot(payments, np.exp(np.minimum(-np.cumsum(growth, axis=1), 600)))

    guess = ratio(
        payments.sum(axis=1) - 1, np.vecdot(payments / payments.sum(axis=1)[:, None], np.cumsum(accrual, axis=1)), 0.0
    )
    return np.clip(rising_root(shortfall, guess, -0.9, _MOST_EQUIVALENT), -0.9, _MOST_EQUIVALENT)
