"""A contract from figures as people give them, and where its schedule is not what they would expect."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from domain.errors import InputError
from domain.loan.dates import Frequency, add_periods, periods_in
from domain.loan.pattern import is_like
from domain.loan.schedule import Schedule
from domain.loan.solve import keeping, solve_amount, solve_payments, solve_rate
from domain.loan.terms import MAX_AMOUNT, MAX_YEARS, Repayment, Terms
from domain.loan.timeline import Role
from services.pricing.reasons import BalanceGrows, EndsEarly, ExtraCut, Reason, Span, TermMoved, UnevenLastPayment


def terms_from(
    amount: Decimal | None,
    rate: Decimal | None,
    payments: int | None,
    payment: Decimal | None,
    start: date,
    frequency: Frequency,
    interest_only: int = 0,
    amortised_over: int | None = None,
    *,
    keeps_payment: bool = False,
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
    if shape.get("repayment") is Repayment.SINGLE:
        payments, shape = 1, shape | {"first_payment": _single_date(start, payments, frequency, interest_only, shape)}
    waiting = periods_in(interest_only, frequency, "interest_only")
    terms = Terms(
        Decimal(MAX_AMOUNT) if amount is None else amount,
        Decimal(0) if rate is None else rate / 100,
        MAX_YEARS * frequency.per_year if payments is None else payments,
        start,
        frequency=frequency,
        interest_only=waiting,
        amortised_over=None if amortised_over is None else periods_in(amortised_over, frequency, "amortised_over"),
        **shape,
    )
    if keeps_payment and unknown != ["term"]:
        raise InputError("A payment can be kept only when the term is worked out from it.", "keep_payment")
    if payment is None:
        return terms
    if amount is None:
        return replace(terms, amount=solve_amount(terms, payment))
    if rate is None:
        return replace(terms, rate=solve_rate(terms, payment))
    return keeping(terms, payment) if keeps_payment else replace(terms, payments=solve_payments(terms, payment))


def _single_date(start: date, periods: int | None, frequency: Frequency, waiting: int, shape: dict[str, Any]) -> date:
    if waiting:
        raise InputError("A single payment and an interest-only time cannot go together.", "interest_only")
    if periods is None or not 1 <= periods <= MAX_YEARS * frequency.per_year:
        raise InputError(f"A single payment needs a term, of at most {MAX_YEARS} years.", "term")
    return shape.get("first_payment") or add_periods(start, periods, frequency)


def span_to(terms: Terms, end: date) -> Span:
    """From the loan's start."""
    return Span(terms.start, end, in_weeks=terms.frequency.days is not None)


def schedule_warnings(schedule: Schedule, terms: Terms) -> list[Reason]:
    """Fit for the customer to read."""
    rows = schedule.rows
    growing = [row.number for row in rows if row.principal < 0 and row.payment]
    warnings: list[Reason] = [BalanceGrows(growing[0])] if growing else []
    structure, paid = terms.structure, {row.number: row.extra for row in rows}
    for number in sorted({extra.number for extra in structure.extras}):
        if paid.get(number, 0) < sum(extra.amount for extra in structure.extras if extra.number == number):
            warnings.append(ExtraCut(number, paid.get(number, Decimal(0))))
    usual_end = add_periods(terms.start, terms.payments, terms.frequency)
    if len(rows) < terms.payments:
        warnings += [] if structure.extras else [EndsEarly(len(rows))]
    elif terms.first_payment and terms.repayment is not Repayment.SINGLE and abs((rows[-1].date - usual_end).days) > 3:
        warnings.append(TermMoved(rows[0].date, span_to(terms, rows[-1].date), span_to(terms, usual_end)))
    is_level = terms.repayment is Repayment.ANNUITY and not terms.balloon and terms.sized_payments == terms.payments
    instalments = [
        row.payment for row, period in zip(rows, terms.timeline, strict=False) if period.role is Role.INSTALMENT
    ]
    is_expected = structure.extras or structure.kept_payment or structure.step_up or len(instalments) < 2
    if is_level and not is_expected and not is_like(*instalments[-2:]):
        warnings.append(UnevenLastPayment(is_larger=instalments[-1] > instalments[-2]))
    return warnings


def rate_in_percent(terms: Terms) -> Decimal:
    """Terms hold it as a fraction."""
    return 100 * terms.rate
