"""The customer's schedule as a use case: from percent and months, to a table."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from domain.errors import InputError
from domain.loan.dates import Frequency, periods_in
from domain.loan.schedule import Schedule
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import MAX_AMOUNT, Terms
from services.tables.report import Report, Series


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


def schedule_report(schedule: Schedule, decimals: int, periodic_fee: Decimal = Decimal(0)) -> Report:
    """A running fee has a column of its own, and is part of the payment."""
    number, due, payment, interest, principal, balance = zip(*schedule.rows, strict=True)
    fees = periodic_fee * len(number)
    columns = [
        Series("No.", number, 0),
        Series("Date", due, total="Total"),
        Series("Payment", [amount + periodic_fee for amount in payment], decimals, schedule.total_paid + fees),
        Series("Interest", interest, decimals, schedule.total_interest),
        Series("Principal", principal, decimals, sum(principal)),
        *([Series("Fee", [periodic_fee] * len(number), decimals, fees)] if periodic_fee else []),
        Series("Balance", balance, decimals, meaning="Still owed after this payment."),
    ]
    return Report("Schedule", columns)


def schedule_warnings(schedule: Schedule, terms: Terms) -> list[str]:
    warnings = []
    if growing := [row.number for row in schedule.rows if row.principal < 0]:
        warnings.append(f"The balance grows at payment {growing[0]}: that period's interest is more than the payment.")
    if len(schedule.rows) < terms.payments:
        warnings.append(f"Rounding the payment ends the loan early, after {len(schedule.rows)} payments.")
    return warnings


def rate_in_percent(terms: Terms) -> Decimal:
    return 100 * terms.rate


def months_to_last_payment(terms: Terms, term: int) -> int:
    """The term, unless a late first payment stretches the loan by more than an ordinary odd period does."""
    months = (terms.periods()[0][terms.payments - 1] - terms.start).days * 12 / 365.25
    return round(months) if months > term + 1.5 else term
