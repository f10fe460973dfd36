"""A contract from figures as people give them, and where its schedule is not what they would expect."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from domain.errors import InputError
from domain.loan.dates import Frequency, add_periods, periods_in
from domain.loan.pattern import is_like
from domain.loan.schedule import Schedule
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import MAX_AMOUNT, Repayment, Terms
from services.pricing.reasons import BalanceGrows, EndsEarly, Reason, Span, TermMoved, UnevenLastPayment


def terms_from(
    amount: Decimal | None,
    rate: Decimal | None,
    payments: int | None,
    payment: Decimal | None,
    start: date,
    frequency: Frequency,
    interest_only: int = 0,
    amortised_over: int | None = None,
    **shape: Any,
) -> Terms:
    """Terms from any three of amount, rate, payments and payment. The last two named arguments are months."""
    unknown = [
        name
        for name, value in (("amount", amount), ("rate", rate), ("term", payments), ("payment", payment))
        if value is None
    ]
    if len(unknown) != 1:
        raise InputError("Give exactly three of the amount, rate, term and payment; the fourth is worked out.")
    waiting = periods_in(interest_only, frequency, "interest_only")
    terms = Terms(
        Decimal(MAX_AMOUNT) if amount is None else amount,
        Decimal(0) if rate is None else rate / 100,
        max(waiting, 0) + 1 if payments is None else payments,
        start,
        frequency=frequency,
        interest_only=waiting,
        amortised_over=None if amortised_over is None else periods_in(amortised_over, frequency, "amortised_over"),
        **shape,
    )
    if payment is None:
        return terms
    if amount is None:
        return replace(terms, amount=solve_amount(terms, payment))
    if rate is None:
        return replace(terms, rate=solve_rate(terms, payment))
    return replace(terms, payments=solve_payments(terms, payment))


def span_to(terms: Terms, end: date) -> Span:
    """From the loan's start."""
    return Span(terms.start, end, in_weeks=terms.frequency.days is not None)


def schedule_warnings(schedule: Schedule, terms: Terms) -> list[Reason]:
    """Fit for the customer to read."""
    rows = schedule.rows
    growing = [row.number for row in rows if row.principal < 0]
    warnings: list[Reason] = [BalanceGrows(growing[0])] if growing else []
    if len(rows) < terms.payments:
        warnings.append(EndsEarly(len(rows)))
    elif abs((rows[-1].date - (usual_end := add_periods(terms.start, terms.payments, terms.frequency))).days) > 3:
        warnings.append(TermMoved(rows[0].date, span_to(terms, rows[-1].date), span_to(terms, usual_end)))
    is_level = terms.repayment is Repayment.ANNUITY and not terms.balloon and terms.sized_payments == terms.payments
    if is_level and not is_like(rows[-1].payment, schedule.payment):
        warnings.append(UnevenLastPayment(is_larger=rows[-1].payment > schedule.payment))
    return warnings


def rate_in_percent(terms: Terms) -> Decimal:
    """Terms hold it as a fraction."""
    return 100 * terms.rate
