"""The customer's schedule as a use case: from percent and months, to a table."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from domain.errors import InputError
from domain.loan.dates import Frequency, add_periods, periods_in
from domain.loan.pattern import is_like, months_and_days
from domain.loan.schedule import Schedule
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import MAX_AMOUNT, Repayment, Terms
from services.language.words import counted, day_words, term_words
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
    """Where the rows are not what the terms would lead a reader to expect."""
    rows, warnings = schedule.rows, []
    if growing := [row.number for row in rows if row.principal < 0]:
        warnings.append(f"The balance grows at payment {growing[0]}: that period's interest is more than the payment.")
    if len(rows) < terms.payments:
        warnings.append(f"Rounding the payment ends the loan early, after {len(rows)} payments.")
    elif abs((rows[-1].date - (usual_end := add_periods(terms.start, terms.payments, terms.frequency))).days) > 3:
        warnings.append(
            f"With the first payment on {day_words(rows[0].date)}, the loan runs {length_words(terms, rows[-1].date)}, "
            f"to {day_words(rows[-1].date)}, and not {length_words(terms, usual_end)}."
        )
    is_level = terms.repayment is Repayment.ANNUITY and not terms.balloon and terms.sized_payments == terms.payments
    if is_level and not is_like(rows[-1].payment, schedule.payment):
        side = "larger" if rows[-1].payment > schedule.payment else "smaller"
        warnings.append(f"The last payment is much {side} than the others, since it settles what they leave.")
    return warnings


def length_words(terms: Terms, end: date) -> str:
    """From the start to `end`, exactly: "56 months and 14 days"."""
    (months, days), (weeks, odd_days) = months_and_days(terms.start, end), divmod((end - terms.start).days, 7)
    if not days:
        return term_words(months)
    if terms.frequency.days and not odd_days:
        return counted(weeks, "week")
    return f"{counted(months, 'month')} and {counted(days, 'day')}" if months else counted(days, "day")


def rate_in_percent(terms: Terms) -> Decimal:
    return 100 * terms.rate


def months_to_last_payment(terms: Terms, term: int) -> int:
    """The term, unless the first payment's date moves the end by more than an ordinary odd period does."""
    months = (terms.periods()[0][terms.payments - 1] - terms.start).days * 12 / 365.25
    return round(months) if abs(months - term) > 1.5 else term
