"""The customer's schedule: dated, and exact to the currency's minor unit.

One rule sizes every instalment. It brings the unrounded balance to zero, or to the balloon, given the draws, skipped
payments and steps still to come, as if the rate then in force held and nothing extra were paid. It is sized at the
start, at each change of rate, and after an extra payment that keeps the term.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from domain.errors import InputError
from domain.loan.money import divide, exact, from_minor, to_minor
from domain.loan.profile import equivalent_rate
from domain.loan.structure import Keeps
from domain.loan.terms import MAX_AMOUNT, Repayment, Terms
from domain.loan.timeline import Role

_FINE_DECIMALS = 40


class Row(NamedTuple):
    """One due date, in money. `principal` is negative where interest joins the balance."""

    number: int
    date: date
    payment: Decimal
    interest: Decimal
    principal: Decimal
    balance: Decimal  # after the payment
    advance: Decimal  # drawn in the period; what is paid out at the start is in no row
    rate: Decimal  # a fraction a year; under a flat rate, the equivalent on the balance
    extra: Decimal  # the part of the payment, and of the principal, that is paid on top


@dataclass(frozen=True)
class Schedule:
    """The amount and the interest always sum to the payments."""

    payment: Decimal  # the one at `Terms.first_regular`, without any extra payment
    rows: tuple[Row, ...]

    @property
    def total_interest(self) -> Decimal:
        return sum((row.interest for row in self.rows), Decimal(0))

    @property
    def total_paid(self) -> Decimal:
        return sum((row.payment for row in self.rows), Decimal(0))


class _Step(NamedTuple):
    """A row in minor units. `principal` leaves out `extra`."""

    interest: int
    principal: int
    extra: int
    advance: int
    balance: int
    rate: Decimal


@lru_cache(maxsize=256)
def _growth(rate: Decimal, top: int, bottom: int, compounding: int) -> tuple[int, int]:
    if not compounding:
        rate_top, rate_bottom = rate.as_integer_ratio()
        return rate_top * top, rate_bottom * bottom
    with localcontext(prec=50):
        return ((1 + rate / compounding) ** (Decimal(compounding * top) / bottom) - 1).as_integer_ratio()


def growth(rate: Decimal, years: Fraction, compounding: int) -> Fraction:
    """The interest on one unit of money over `years`, at a nominal rate given as a fraction."""
    return Fraction(*_growth(rate, years.numerator, years.denominator, compounding))


def _steps_up(terms: Terms) -> list[Fraction]:
    """What the instalment is multiplied by in each year of payments."""
    step = 1 + Fraction(terms.structure.step_up)
    return [step**year for year in range(terms.sized_payments // terms.frequency.per_year + 1)]


def _sized(terms: Terms, start: int, owed: Decimal, rate: Decimal) -> Fraction:
    """The instalment before any step, unrounded. In a loan that is no annuity, it is the principal alone."""
    is_level, per_year, compounding = (
        terms.repayment is Repayment.ANNUITY,
        terms.frequency.per_year,
        terms.structure.compounding,
    )
    even = (1, per_year) if terms.textbook_payment and is_level else None
    with localcontext(prec=70):
        steps = [Decimal(step.numerator) / step.denominator for step in _steps_up(terms)]
        discount, annuity = Decimal(1), Decimal(0)
        factors: dict[tuple[int, int], Decimal] = {}

        def grown(span: tuple[int, int]) -> Decimal:
            if span not in factors:
                top, bottom = _growth(rate, *span, compounding)
                factors[span] = 1 + Decimal(top) / bottom
            return factors[span]

        instalment, nothing = Role.INSTALMENT, Role.NOTHING  # an enum's member is slow to look up
        for place, (_, fraction, role, _, draws) in enumerate(terms.timeline[start:], start):
            is_instalment = role is instalment
            accrues = is_level if is_instalment else role is nothing
            if accrues:
                discount /= grown(even or fraction.as_integer_ratio())
            for amount, left in draws:
                owed += amount * (grown(left.as_integer_ratio()) if accrues else 1) * discount
            if is_instalment:
                annuity += steps[place // per_year] * discount
        # Dropping the last digits puts a payment that is exactly on a cent back on it.
        return max(Fraction(Decimal(f"{(owed - terms.balloon * discount) / annuity:.55e}")), Fraction(0))


def _flat(terms: Terms) -> tuple[Fraction, int, Decimal]:
    """The instalment, all the interest in minor units, and the rate on the balance that gives the same payments."""
    periods, per_year, steps = terms.timeline, terms.frequency.per_year, _steps_up(terms)
    years = sum((period.fraction for period in periods), Fraction(0))
    interest = to_minor(Fraction(terms.amount) * Fraction(terms.rate) * years, terms.decimals)
    lent = to_minor(terms.amount, terms.decimals)
    weights = [steps[place // per_year] * (period.role is Role.INSTALMENT) for place, period in enumerate(periods)]
    instalment = Fraction(lent + interest, 10**terms.decimals) / sum(weights)
    paid = [to_minor(instalment * weight, terms.decimals, terms.rounding) for weight in weights[:-1]]
    shares = np.array([[*paid, lent + interest - sum(paid)]], dtype=float) / lent
    rate = equivalent_rate(shares, np.array([[period.fraction for period in periods]], dtype=float))[0]
    return instalment, interest, exact(round(rate, 12)) if interest else Decimal(0)


def _walk(terms: Terms) -> Iterator[_Step]:
    structure, decimals, per_year = terms.structure, terms.decimals, terms.frequency.per_year
    rates, steps, is_level = terms.rates(), _steps_up(terms), terms.repayment is Repayment.ANNUITY
    balance, undrawn = (to_minor(amount, decimals) for amount in (terms.opening_balance, structure.drawn_later))
    resized = {*rates, *(extra.number for extra in structure.extras if extra.keeps is Keeps.TERM)}
    extras: dict[int, int] = {}
    for number, amount, _ in structure.extras:
        extras[number - 1] = extras.get(number - 1, 0) + to_minor(amount, decimals)
    agreed, flat_interest = structure.kept_payment and Fraction(structure.kept_payment), None
    if structure.flat:
        agreed, flat_interest, rates[0] = _flat(terms)
    rate, instalment, units, charged = rates[0], Fraction(0), 0, 0

    for place, (_, fraction, role, _, draws) in enumerate(terms.timeline[: terms.payments]):
        if place in resized:
            rate = rates.get(place, rate)
            instalment = agreed if agreed and not place else _sized(terms, place, from_minor(balance, decimals), rate)
        if place in resized or (structure.step_up and not place % per_year):
            stepped = instalment * steps[place // per_year]
            units = to_minor(stepped, decimals, terms.rounding) if is_level else to_minor(stepped, decimals)
        top, bottom = _growth(rate, *fraction.as_integer_ratio(), structure.compounding)
        top, advance = balance * top, 0
        if draws:
            on_draws = sum(Fraction(amount) * growth(rate, left, structure.compounding) for amount, left in draws)
            top, bottom = (Fraction(top, bottom) + on_draws * 10**decimals).as_integer_ratio()
            advance = to_minor(sum((amount for amount, _ in draws), Decimal(0)), decimals)
        interest, balance, undrawn = divide(top, bottom), balance + advance, undrawn - advance
        if place == terms.payments - 1:
            principal = balance
            if flat_interest is not None and not extras:
                interest = flat_interest - charged
        elif role is Role.INSTALMENT:
            principal = max(units - interest if is_level else units, -interest)
        else:
            principal = -interest if role is Role.NOTHING else 0
        if principal > balance and undrawn:
            words = f"Payment {place + 1} would repay more than is drawn by then. Add an interest-only time."
            raise InputError(words, "draw")
        principal = min(principal, balance)
        if undrawn and extras.get(place, 0) > balance - principal:
            asked = next(n for n, extra in enumerate(structure.extras) if extra.number == place + 1)
            raise InputError(
                "This extra payment is more than is drawn by then. Make it less, or later.", "extra", asked
            )
        extra = min(extras[place], balance - principal) if place in extras else 0
        balance, charged = balance - principal - extra, charged + interest
        yield _Step(interest, principal, extra, advance, balance, rate)
        if not balance and not undrawn:
            return


def build_schedule(terms: Terms) -> Schedule:
    """Rounding or an extra payment can end it before `terms.payments` rows."""
    decimals, rows = terms.decimals, []
    largest, nothing = 100 * MAX_AMOUNT * 10**decimals, from_minor(0, decimals)
    steps = list(_walk(terms))
    for number, (period, step) in enumerate(zip(terms.timeline, steps, strict=False), start=1):
        if step.balance > largest:
            raise InputError("At this rate the balance grows without limit. Lower it, or shorten the term.", "rate")
        principal = step.principal + step.extra
        rows.append(
            Row(
                number,
                period.due,
                from_minor(principal + step.interest, decimals),
                from_minor(step.interest, decimals),
                from_minor(principal, decimals),
                from_minor(step.balance, decimals),
                from_minor(step.advance, decimals) if step.advance else nothing,
                step.rate,
                from_minor(step.extra, decimals) if step.extra else nothing,
            )
        )
    if terms.structure.flat and not terms.structure.extras and (len(rows) < terms.payments or rows[-1].interest < 0):
        raise InputError("At a flat rate so small a loan cannot be split to the cent over so many payments.", "flat")
    regular = steps[min(terms.first_regular, len(steps) - 1)]
    return Schedule(from_minor(regular.principal + regular.interest, decimals), tuple(rows))


def regular_payment(terms: Terms) -> Decimal:
    """`build_schedule(terms).payment`, without the later rows."""
    *_, regular = islice(_walk(terms), terms.first_regular + 1)
    return from_minor(regular.principal + regular.interest, terms.decimals)


def payment_from(terms: Terms, number: int) -> Decimal | None:
    """The first regular payment from that number on, without any extra. None if the loan is repaid by then."""
    onward = islice(zip(terms.timeline, _walk(terms), strict=False), max(number - 1, terms.first_regular), None)
    due = (
        from_minor(step.principal + step.interest, terms.decimals) for period, step in onward if not period.is_skipped
    )
    return next(due, None)


def unrounded_payment(terms: Terms) -> Fraction:
    """The regular payment before rounding."""
    return Fraction(regular_payment(replace(terms, decimals=_FINE_DECIMALS)))
