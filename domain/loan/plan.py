"""The pricing schedule: contractual balances of a batch of loans, as floats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from domain.arrays import Array, Curves, PerLoan, following, per_loan, previous, ratio, remaining_sum
from domain.loan.profile import Profile
from domain.loan.structure import Keeps, RateChange
from domain.loan.terms import MAX_RATE, Repayment, Terms
from domain.loan.timeline import Role
from domain.roots import rising_root

# At this growth a period, the annuity formula gives exact straight-line balances without dividing by zero.
_NO_GROWTH = 1e-200
_DUST = 1e-14  # of the amount: what float error leaves of a balance that is cleared
_MANY = 300  # loans: from here a loop over the periods is quicker than a power for each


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
    profile: Profile | None = None  # None: one advance, one rate and even instalments
    periods_a_payment: PerLoan | float = 1.0  # more where a single payment ends a loan of many periods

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
        is_single = kind == Repayment.SINGLE.value
        spans = np.where(is_single, calendar.length[:, 0] * frequency, 1.0) if calendar and is_single.any() else 1.0
        return cls(amounts, counts, frequency, level, waiting, sized, balloons, calendar, None, spans)

    @classmethod
    def of(cls, terms: Terms, solving: int | None = None) -> "Plan":
        """A plan of one loan. The rate that it is then given is the opening one, or that from payment `solving`."""
        accrual = length = _as_curve(terms.periods()[1])
        if terms.day_count.passing is not terms.day_count:
            length = _as_curve(terms.periods(terms.day_count.passing)[1])
        per_year = terms.frequency.per_year
        is_regular = np.all(accrual == 1 / per_year) and length is accrual
        plan = cls.regular(
            float(terms.amount),
            terms.payments,
            per_year,
            terms.repayment,
            terms.interest_only,
            terms.sized_payments,
            float(terms.balloon),
            None if is_regular else Calendar(accrual, length, terms.textbook_payment),
        )
        return replace(plan, profile=_profile_of(terms, solving)) if terms.structure else plan

    def changing_rate(self, after: PerLoan, rate: PerLoan, floats: PerLoan) -> "Plan":
        """This plain plan, with each loan bearing `rate` once it has made `after` payments; 0 for no change."""
        period = np.arange(int(self.sized_periods.max()))
        is_later = (period >= after[:, None]) & (after[:, None] > 0)
        repaying = (period >= self.interest_only[:, None]) & (period < self.sized_periods[:, None])
        profile = Profile(
            follows=1.0 - is_later,
            offset=np.where(is_later, rate[:, None], 0),
            floats=np.where(is_later, floats[:, None], np.nan),
            instalments=1.0 * repaying,
            accrues=repaying & self.level[:, None],
            changes=(period == 0) | (period == after[:, None]),
            refits=np.zeros((1, 1), dtype=bool),
            extras=np.zeros((1, 1)),
        )
        return replace(self, profile=profile)

    @cached_property
    def at_one_rate(self) -> "Plan":
        """With the rate that it is given in force on the balance throughout."""
        if self.profile is None:
            return self
        follows = np.ones(self.profile.follows.shape)
        return replace(self, profile=replace(self.profile, follows=follows, offset=0 * follows, flat=False))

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
        exponent = -per_year * np.log1p(rate / per_year) * self.years
        return np.exp(exponent, out=exponent)

    def worth(self, flows: Curves) -> Callable[[PerLoan], PerLoan]:
        """The present value of each loan's `flows`, as a function of the rate that `discount` takes."""
        if self.calendar is not None or len(flows) < _MANY:
            return lambda rate: np.vecdot(flows, self.discount(rate))
        last_first = np.ascontiguousarray(flows.T[::-1])

        def by_horner(rate: PerLoan) -> PerLoan:
            factor, total = 1 / (1 + rate / self.per_year), np.zeros(len(flows))
            for flow in last_first:
                total += flow
                total *= factor
            return total

        return by_horner

    @cached_property
    def _sized_accrual(self) -> Curves:
        even = np.ones(int(self.sized_periods.max())) / self.per_year[:, None]
        return even if self.calendar is None else self.calendar.accrual

    def nominal_rates(self, rate: PerLoan) -> Curves:
        """The rate on the balance in each period, as the contract states it."""
        if self.profile is None:
            return rate[:, None]
        return self.profile.nominal_rates(rate, self._sized_accrual)[:, : self.width]

    def rates(self, rate: PerLoan) -> Curves:
        """The simple yearly rate that each period earns on its `accrual`."""
        nominal = self.nominal_rates(rate)
        if self.profile is None or not self.profile.compounding:
            return nominal
        return ratio(self.profile.growth(nominal, self.accrual), self.accrual, 0.0)

    def floats(self, at_first: PerLoan) -> Curves:
        """Where the rate is tied to an index, given whether the opening rate is."""
        if self.profile is None:
            return at_first[:, None]
        later = self.profile.floats[:, : self.width]
        return np.where(np.isnan(later), at_first[:, None], later == 1)

    @cached_property
    def _draws(self) -> tuple[Curves, Curves] | None:
        """What is drawn in each period, and that times the share of the period for which it is out."""
        if self.profile is None or not self.profile.draws:
            return None
        drawn, out = np.zeros((2, 1, self.width))
        for place, amount, left in self.profile.draws:
            drawn[0, place] += amount
            out[0, place] += amount * left / self._sized_accrual[0, place] if left else 0
        return drawn, out

    @property
    def opening(self) -> PerLoan:
        """What is lent at the start."""
        return self.amount if self._draws is None else self.amount - self._draws[0].sum()

    @property
    def extras(self) -> Curves | None:
        """Extra payments, where there are any. They may end the loan before its last period."""
        return self.profile.extras[:, : self.width] if self.profile and self.profile.extras.any() else None

    def in_use(self, balances: Curves) -> Curves:
        """The average out over each period: its opening balance, and each draw from its day."""
        return balances if self._draws is None else balances + self._draws[1]

    def exposure(self, balances: Curves, conversion: float) -> Curves:
        """What is in use, and the share `conversion` of what is committed and not yet drawn."""
        if self._draws is None:
            return balances
        drawn, out = self._draws
        return balances + (out + conversion * (remaining_sum(drawn) - out))

    @cached_property
    def _instalments_left(self) -> Curves:
        left = np.maximum(np.arange(self.width, dtype=float), self.interest_only[:, None])
        np.subtract(self.sized_periods[:, None], left, out=left)
        left *= self.running
        return left

    def balances(self, rate: PerLoan) -> Curves:
        """The contractual balance at the start of each period, and 0 after a loan's last."""
        if self.profile is not None:
            balances = self._structured(self.profile, rate)
            return np.where(balances > _DUST * self.amount[:, None], balances, 0)
        if self.calendar is not None and self.level.any():
            return self._dated(rate, self.calendar)
        return self._even(rate)

    def _dated(self, rate: PerLoan, calendar: Calendar) -> Curves:
        if self.level.all():
            return self._dated_annuity(rate, calendar)
        annuities, balances = self._dated_annuities, self._without_interest.copy()
        own_rate = np.broadcast_to(rate, self.level.shape)[self.level]
        balances[self.level, : annuities.width] = annuities.balances(own_rate)
        return balances

    @cached_property
    def _without_interest(self) -> Curves:
        """The balances of the loans that are not annuities, which do not depend on the rate."""
        return self._even(np.zeros(1))

    @cached_property
    def _dated_annuities(self) -> "Plan":
        assert self.calendar is not None
        rows, calendar = self.level, self.calendar
        if len(calendar.accrual) > 1:
            calendar = replace(calendar, accrual=calendar.accrual[rows], length=calendar.length[rows])
        terms = (self.amount, self.periods, self.per_year, self.level, self.interest_only, self.sized_periods)
        amount, periods, per_year, level, interest_only, sized = (values[rows] for values in terms)
        return Plan(amount, periods, per_year, level, interest_only, sized, self.balloon[rows], calendar)

    @cached_property
    def _last_worked(self) -> dict[float, Curves]:
        return {}

    def _structured(self, profile: Profile, rate: PerLoan) -> Curves:
        """A quote asks about one loan at one rate several times running, so the last such answer is kept."""
        if np.size(rate) > 1 or len(self.amount) > 1:
            return self._worked(profile, rate)
        key = np.asarray(rate).item()
        if (balances := self._last_worked.get(key)) is None:
            self._last_worked.clear()
            balances = self._last_worked[key] = self._worked(profile, rate)
        return balances

    def _worked(self, profile: Profile, rate: PerLoan) -> Curves:
        accrual, is_textbook = self._sized_accrual, self.calendar is not None and self.calendar.textbook_payment
        rates = profile.nominal_rates(np.broadcast_to(rate, np.broadcast(rate, self.amount).shape), accrual)
        sizing = 1 / self.per_year[:, None] if is_textbook and not profile.flat and self.level.any() else None
        return profile.balances(rates, accrual, self.opening, self.balloon, sizing)[:, : self.width] * self.running

    def extras_paid(self, rate: PerLoan) -> Curves:
        """Each extra payment, or as much of it as is owed after that period's instalment."""
        if self.profile is None or (extras := self.extras) is None:
            return np.zeros((1, 1))
        balances = self._structured(self.profile, rate)
        return np.clip(extras + following(balances), 0, extras) * self.is_open(np.maximum(balances, 0))

    def is_open(self, balances: Curves) -> Curves:
        """Where anything is owed, or still to be drawn."""
        return self.exposure(balances, 1) > 0

    def _shrink(self, rate: PerLoan) -> PerLoan:
        growth = np.log1p(rate / self.per_year) * self.level
        return -np.where(np.abs(growth) < _NO_GROWTH, _NO_GROWTH, growth)

    @cached_property
    def _are_alike(self) -> bool:
        """Many loans, each with an instalment in every period of the batch."""
        is_whole = (self.periods == self.width) & (self.sized_periods == self.width) & (self.interest_only == 0)
        return len(self.amount) >= _MANY and bool(is_whole.all())

    def _even(self, rate: PerLoan) -> Curves:
        shrink = self._shrink(rate)
        scale = (self.amount - self.balloon) / np.expm1(shrink * (self.sized_periods - self.interest_only))
        if self._are_alike:
            balances = _scaled_growths(shrink, scale, self.width)
        else:
            balances = shrink[:, None] * self._instalments_left
            np.expm1(balances, out=balances)
            balances *= scale[:, None]
        if self.balloon.any():
            balances += self.balloon[:, None] * self.running
        return balances

    def _dated_sizing(self, rate: PerLoan, calendar: Calendar) -> tuple[Curves, Curves, Curves, Curves]:
        """The level payment, the discount factors, and the worth of the instalments left and of the balloon."""
        period = np.arange(calendar.accrual.shape[1])
        repaying = (period >= self.interest_only[:, None]) & (period < self.sized_periods[:, None])
        discount = 1 / np.cumprod(1 + np.maximum(rate[:, None] * calendar.accrual, -0.99) * repaying, axis=1)
        annuity = remaining_sum(discount * repaying)
        balloon = self.balloon[:, None] * discount[:, -1:]
        return (self.amount[:, None] - balloon) / annuity[:, :1], discount, annuity, balloon

    def _dated_annuity(self, rate: PerLoan, calendar: Calendar) -> Curves:
        payment, discount, annuity, balloon = self._dated_sizing(rate, calendar)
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

    def level_payment(self, rate: PerLoan) -> PerLoan:
        """An annuity's instalment, unrounded, if the rate held throughout."""
        if self.calendar is None or self.calendar.textbook_payment:
            return self.even_payment(rate)
        return self._dated_sizing(rate, self.calendar)[0][:, 0]

    def payments(self, rate: PerLoan) -> Curves:
        """Unrounded, for each period."""
        balances = self.balances(rate)
        payments = balances * (1 + self.rates(rate) * self.accrual) - following(balances)
        if self.profile is not None and self.profile.draws:
            nominal = self.nominal_rates(rate)
            for place, amount, left in self.profile.draws:
                payments[:, place] += amount * (1 + self.profile.growth(nominal[:, place], left))
        return payments


def _scaled_growths(shrink: PerLoan, scale: PerLoan, count: int) -> Curves:
    """`scale * expm1(shrink * k)` for k from `count` down to 1. The terms have one sign, so no digits cancel."""
    factor, by_period = np.exp(shrink), np.empty((count, len(scale)))
    by_period[-1] = first = scale * np.expm1(shrink)
    for period in range(count - 1, 0, -1):
        earlier = np.multiply(by_period[period], factor, out=by_period[period - 1])
        earlier += first
    return np.ascontiguousarray(by_period.T)


def _as_curve(fractions: Sequence[Fraction]) -> Curves:
    return np.array([[fraction.numerator / fraction.denominator for fraction in fractions]])


def _profile_of(terms: Terms, solving: int | None) -> Profile:
    structure, periods = terms.structure, terms.timeline
    follows, offset, extras = np.zeros((3, 1, len(periods)))
    changes, refits = np.zeros((2, 1, len(periods)), dtype=bool)
    floats = np.full((1, len(periods)), np.nan)
    opening = RateChange(1, Decimal(0), is_relative=True)
    for number, rate, is_relative, is_indexed in sorted([opening, *structure.rate_changes]):
        onward = np.s_[0, number - 1 :]
        moves = is_relative if solving is None else number == solving
        agreed = 0 if number == solving else rate + terms.rate * (is_relative and not moves)
        follows[onward], offset[onward], floats[onward] = moves, float(agreed), np.nan if is_relative else is_indexed
        changes[0, number - 1] = True
    for number, amount, keeps in structure.extras:
        extras[0, number - 1] += float(amount)
        refits[0, number] |= keeps is Keeps.TERM
    is_instalment = np.array([[period.role is Role.INSTALMENT for period in periods]])
    pays_nothing = np.array([[period.role is Role.NOTHING for period in periods]])
    return Profile(
        follows,
        offset,
        floats,
        instalments=is_instalment
        * float(1 + structure.step_up) ** (np.arange(len(periods)) // terms.frequency.per_year),
        accrues=pays_nothing | (is_instalment & (terms.repayment is Repayment.ANNUITY)),
        changes=changes,
        refits=refits,
        extras=extras,
        draws=tuple(
            (place, float(amount), float(left)) for place, period in enumerate(periods) for amount, left in period.draws
        ),
        compounding=structure.compounding,
        flat=structure.flat,
    )


def rate_worth(plan: Plan, discount: Array, value: float, guess: float, charges: Array | float = 0.0) -> float:
    """The rate at which one loan's payments, discounted so, are worth `value`; infinite if there is none.

    `charges` come with each payment until the loan is repaid.
    """

    def surplus(rate: PerLoan) -> PerLoan:
        due = charges * plan.is_open(plan.balances(rate)) if plan.profile and np.any(charges) else charges
        return (plan.payments(rate) + due) @ discount - value

    return float(rising_root(surplus, np.array([guess]), 0, MAX_RATE)[0])
