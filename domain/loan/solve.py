"""Work back from a payment to the amount, term or rate. Each solver ignores the figure that it solves for."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor

from domain.errors import InputError
from domain.loan.money import from_minor, rounded
from domain.loan.schedule import build_schedule, regular_payment, unrounded_payment
from domain.loan.terms import MAX_AMOUNT, MAX_YEARS, Repayment, Terms, check_money

_FINEST_RATE = 14  # decimals of a fraction


def solve_amount(terms: Terms, payment: Decimal) -> Decimal:
    """The largest amount that `payment` repays."""
    check_money(payment, terms.decimals, "payment")
    # The payment is a straight line in the amount, so two points fix it.
    low = Decimal(MAX_AMOUNT - 1)
    at_low = unrounded_payment(replace(terms, amount=low))
    slope = unrounded_payment(replace(terms, amount=low + 1)) - at_low
    if slope == 0:
        raise InputError("A bullet loan at 0% has no regular payment to work back from.", "payment")
    solved = Fraction(low) + (Fraction(payment) - at_low) / slope + Fraction(1, 10**20)
    amount = from_minor(floor(solved * 10**terms.decimals), terms.decimals)
    if not terms.balloon < amount <= MAX_AMOUNT or amount < terms.structure.drawn_later:
        raise InputError("No amount gives this payment on these terms.", "payment")
    # Principal and interest are rounded apart in a loan that is no annuity, which can add a cent.
    while regular_payment(replace(terms, amount=amount)) > payment:
        amount -= from_minor(1, terms.decimals)
    return amount


def solve_payments(terms: Terms, payment: Decimal) -> int:
    """The fewest payments of at most `payment` that repay the loan."""
    check_money(payment, terms.decimals, "payment")
    if terms.repayment in (Repayment.BULLET, Repayment.SINGLE) or terms.amortised_over is not None:
        raise InputError("On these terms the payment does not depend on the term.", "payment")
    counts = range(terms.interest_only + 1, terms.most_payments + 1)

    def payment_over(count: int) -> Decimal | None:
        try:
            return regular_payment(replace(terms, payments=count))
        except InputError:  # too short to hold its own draws, holidays and the like
            return None

    def fits(count: int) -> bool:
        return (needed := payment_over(count)) is not None and needed <= payment

    gaining = _gaining(terms, counts)
    position = bisect_left(gaining, True, key=fits)
    if position == len(gaining):
        least = regular_payment(replace(terms, payments=gaining[-1]))
        raise InputError(f"The payment must be at least {least} to repay the loan in {MAX_YEARS} years.", "payment")
    # A term that was passed over may still be the first that is long enough to hold its parts.
    passed = range(gaining[position - 1] + 1 if position else counts[0], gaining[position])
    first = next((count for count in passed if payment_over(count) is not None), None)
    return first if first and fits(first) else gaining[position]


def _gaining(terms: Terms, counts: range) -> Sequence[int]:
    """The terms with one more instalment than the term before. Ending later in a run of skipped payments adds none."""
    if not (terms.structure.season or terms.structure.holidays):
        return counts
    periods = replace(terms, payments=counts[-1]).timeline
    return [count for count in counts if count == counts[0] or not periods[count - 2].is_skipped]


def solve_rate(terms: Terms, payment: Decimal) -> Decimal:
    """The rate with the fewest decimals that gives `payment`."""
    check_money(payment, terms.decimals, "payment")

    def payment_at(rate: Decimal) -> Decimal:
        return regular_payment(replace(terms, rate=rate))

    lowest, highest = terms.rate_range
    least, most = payment_at(lowest), payment_at(highest)
    if least == most:
        raise InputError("On these terms the payment does not depend on the opening rate.", "payment")
    if not least <= payment <= most:
        raise InputError(
            f"The payment must be from {least} (at {lowest:.0%}) to {most} (at {highest:,.0%}).", "payment"
        )
    steps = range(int(highest * 10**_FINEST_RATE) + 1)
    start = int(lowest * 10**_FINEST_RATE)
    first = bisect_left(steps, True, start, key=lambda n: payment_at(from_minor(n, _FINEST_RATE)) >= payment)
    beyond = bisect_left(steps, True, first, key=lambda n: payment_at(from_minor(n, _FINEST_RATE)) > payment)
    middle = from_minor(max(2 * start, first + beyond - 1) // 2, _FINEST_RATE)
    candidates = (rounded(middle, decimals) for decimals in range(2, _FINEST_RATE))
    return next((rate for rate in candidates if lowest <= rate <= highest and payment_at(rate) == payment), middle)


def keeping(terms: Terms, payment: Decimal) -> Terms:
    """The terms on which `payment` itself is paid until the loan is repaid, with a last payment that is no larger."""
    kept = replace(terms, structure=replace(terms.structure, kept_payment=payment))
    count = solve_payments(terms, payment)
    # An instalment that only rounds down to `payment` leaves a little over, which is one more payment.
    exceeds = count < terms.most_payments and unrounded_payment(replace(terms, payments=count)) > payment
    kept = replace(kept, payments=count + exceeds)
    return kept if terms.structure.extras else replace(kept, payments=len(build_schedule(kept).rows))
