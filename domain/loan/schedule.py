"""The customer's schedule: dated, and exact to the currency's minor unit."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from domain.errors import InputError
from domain.loan.money import Rounding, divide, from_minor, rounded, to_minor
from domain.loan.terms import MAX_AMOUNT, Repayment, Terms


class Row(NamedTuple):
    number: int
    date: date
    payment: Decimal
    interest: Decimal
    principal: Decimal
    balance: Decimal  # after the payment


@dataclass(frozen=True)
class Schedule:
    """What the contract has the customer pay, before fees: a row for each due date, down to a balance of 0."""

    payment: Decimal  # the level payment; where payments vary, the one at `Terms.first_regular`
    rows: tuple[Row, ...]

    @property
    def total_interest(self) -> Decimal:
        return sum((row.interest for row in self.rows), Decimal(0))

    @property
    def total_paid(self) -> Decimal:
        return sum((row.payment for row in self.rows), Decimal(0))


def unrounded_payment(terms: Terms) -> Fraction:
    """The regular payment before rounding."""
    fractions = terms.periods()[1][terms.interest_only :]
    if terms.payments == terms.interest_only + 1:  # the one payment clears the loan, however it was sized
        return Fraction(terms.amount) * (1 + Fraction(terms.rate) * fractions[0])
    if terms.repayment is not Repayment.ANNUITY:
        place, principal = terms.first_regular, _instalment(terms)
        owed = Fraction(terms.amount) - (place - terms.interest_only) * principal
        return principal + owed * Fraction(terms.rate) * terms.periods()[1][place]
    if terms.textbook_payment:
        fractions = (Fraction(1, terms.frequency.per_year),) * len(fractions)
    with localcontext(prec=70):
        discount, annuity = Decimal(1), Decimal(0)
        for fraction in fractions:
            discount /= 1 + terms.rate * fraction.numerator / fraction.denominator
            annuity += discount
        # Dropping the last digits puts a payment that is exactly on a cent back on it.
        return Fraction(round((terms.amount - terms.balloon * discount) / annuity, 40))


def _instalment(terms: Terms) -> Fraction:
    """The principal in each payment of a loan that is not an annuity."""
    if terms.repayment is Repayment.BULLET:
        return Fraction(0 if terms.payments > terms.interest_only + 1 else terms.amount)
    return Fraction(terms.amount - terms.balloon) / (terms.sized_payments - terms.interest_only)


def build_schedule(terms: Terms) -> Schedule:
    """Rounds each period's interest to the minor unit, and lets the last payment clear what is left.

    It ends early if the balance reaches 0. Raises InputError if the balance grows without limit.
    """
    decimals = terms.decimals
    level = to_minor(unrounded_payment(terms), decimals, terms.rounding)
    instalment = to_minor(_instalment(terms), decimals)
    rate_top, rate_bottom = terms.rate.as_integer_ratio()
    balance, largest = to_minor(terms.amount, decimals), 100 * MAX_AMOUNT * 10**decimals
    rows: list[Row] = []
    for number, (due, fraction) in enumerate(zip(*terms.periods(), strict=True), start=1):
        interest = divide(balance * rate_top * fraction.numerator, rate_bottom * fraction.denominator)
        if number == terms.payments:
            principal = balance
        elif number <= terms.interest_only:
            principal = 0
        else:
            principal = min(balance, level - interest if terms.repayment is Repayment.ANNUITY else instalment)
        balance -= principal
        if balance > largest:
            raise InputError("At this rate the balance grows without limit. Lower it, or shorten the term.", "rate")
        amounts = (principal + interest, interest, principal, balance)
        rows.append(Row(number, due, *(from_minor(units, decimals) for units in amounts)))
        if balance == 0:
            break
    return Schedule(rows[min(terms.first_regular, len(rows) - 1)].payment, tuple(rows))


def regular_payment(terms: Terms) -> Decimal:
    """`build_schedule(terms).payment`, without the rows."""
    if terms.repayment is Repayment.ANNUITY and terms.payments > terms.interest_only + 1:
        return rounded(unrounded_payment(terms), terms.decimals, terms.rounding)
    is_last = terms.payments == terms.interest_only + 1
    principal = terms.amount if is_last else rounded(_instalment(terms), terms.decimals)
    owed = terms.amount - (terms.first_regular - terms.interest_only) * principal
    interest = Fraction(owed) * Fraction(terms.rate) * terms.periods()[1][terms.first_regular]
    return principal + rounded(interest, terms.decimals, Rounding.HALF_UP)
