"""Work back from a payment to the amount, term or rate. Each solver ignores the figure that it solves for."""

from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor

from domain.errors import InputError
from domain.loan.money import from_minor, rounded
from domain.loan.schedule import regular_payment, unrounded_payment
from domain.loan.terms import MAX_AMOUNT, MAX_RATE, MAX_YEARS, Repayment, Terms, check_money

_FINEST_RATE = 14  # decimals of a fraction


def solve_amount(terms: Terms, payment: Decimal) -> Decimal:
    """The largest amount that `payment` repays."""
    check_money(payment, terms.decimals, "payment")
    # The payment is a straight line in the amount, so two points fix it.
    low = terms.balloon + 1
    at_low = unrounded_payment(replace(terms, amount=low))
    slope = unrounded_payment(replace(terms, amount=low + 1)) - at_low
    if slope == 0:
        raise InputError("A bullet loan at 0% has no regular payment to work back from.", "payment")
    solved = Fraction(low) + (Fraction(payment) - at_low) / slope + Fraction(1, 10**20)
    amount = from_minor(floor(solved * 10**terms.decimals), terms.decimals)
    if not terms.balloon < amount <= MAX_AMOUNT:
        raise InputError("No amount gives this payment on these terms.", "payment")
    # Principal and interest are rounded apart in a loan that is no annuity, which can add a cent.
    while regular_payment(replace(terms, amount=amount)) > payment:
        amount -= from_minor(1, terms.decimals)
    return amount


def solve_payments(terms: Terms, payment: Decimal) -> int:
    """The fewest payments of at most `payment` that repay the loan."""
    check_money(payment, terms.decimals, "payment")
    if terms.repayment is Repayment.BULLET or terms.amortised_over is not None:
        raise InputError("On these terms the payment does not depend on the term.", "payment")
    counts = range(terms.interest_only + 1, terms.most_payments + 1)
    position = bisect_left(counts, True, key=lambda n: regular_payment(replace(terms, payments=n)) <= payment)
    if position == len(counts):
        least = regular_payment(replace(terms, payments=counts[-1]))
        raise InputError(f"The payment must be at least {least} to repay the loan in {MAX_YEARS} years.", "payment")
    return counts[position]


def solve_rate(terms: Terms, payment: Decimal) -> Decimal:
    """The rate with the fewest decimals that gives `payment`."""
    check_money(payment, terms.decimals, "payment")

    def payment_at(rate: Decimal) -> Decimal:
        return regular_payment(replace(terms, rate=rate))

    least, most = payment_at(Decimal(0)), payment_at(Decimal(MAX_RATE))
    if not least <= payment <= most:
        raise InputError(f"The payment must be from {least} (at 0%) to {most} (at {MAX_RATE:,.0%}).", "payment")
    steps = range(MAX_RATE * 10**_FINEST_RATE + 1)
    first = bisect_left(steps, True, key=lambda n: payment_at(from_minor(n, _FINEST_RATE)) >= payment)
    beyond = bisect_left(steps, True, first, key=lambda n: payment_at(from_minor(n, _FINEST_RATE)) > payment)
    middle = from_minor(max(0, first + beyond - 1) // 2, _FINEST_RATE)
    candidates = (rounded(middle, decimals) for decimals in range(2, _FINEST_RATE))
    return next((rate for rate in candidates if payment_at(rate) == payment), middle)
