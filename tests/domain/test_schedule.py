from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency, due_dates, year_fraction
from domain.loan.money import Rounding
from domain.loan.payments import regular_payments
from domain.loan.plan import Plan
from domain.loan.schedule import build_schedule, regular_payment
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import Repayment, Terms

START = date(2027, 1, 15)


def terms(amount, percent, payments, **rest):
    return Terms(Decimal(str(amount)), Decimal(str(percent)) / 100, payments, rest.pop("start", START), **rest)


@st.composite
def any_terms(draw, regular=False):
    frequency, decimals = draw(st.sampled_from(Frequency)), draw(st.sampled_from([0, 2, 3]))
    payments = draw(st.integers(1, min(120, 20 * frequency.per_year)))
    start = draw(st.dates(date(2020, 1, 1), date(2032, 12, 31)))
    repayment = draw(st.sampled_from(Repayment))
    payments = 1 if repayment is Repayment.SINGLE else payments
    amount = Decimal(draw(st.integers(10**5, 10**9))).scaleb(-decimals)
    tails = [{}, {"balloon": amount // 3}, {"amortised_over": 2 * payments}]
    tail = {} if repayment in (Repayment.BULLET, Repayment.SINGLE) else draw(st.sampled_from(tails))
    dated = {
        "first_payment": draw(st.none() | st.integers(1, 100).map(lambda days: start + timedelta(days))),
        "day_count": draw(st.sampled_from(DayCount)),
        "textbook_payment": draw(st.booleans()),
    }
    return Terms(
        amount,
        Decimal(draw(st.integers(0, 3000))) / 10_000,
        payments,
        start,
        frequency=frequency,
        repayment=repayment,
        rounding=draw(st.sampled_from(Rounding)),
        interest_only=draw(st.just(0) | st.integers(0, payments - 1)),
        decimals=decimals,
        **tail,
        **({} if regular else dated),
    )


@given(any_terms())
def test_principal_sums_to_the_amount_and_nothing_goes_negative(loan):
    rows = build_schedule(loan).rows
    assert sum(row.principal for row in rows) == loan.amount
    assert rows[-1].balance == 0
    assert all(row.balance >= 0 and row.payment == row.interest + row.principal >= 0 for row in rows)
    assert all(row.payment.as_tuple().exponent == -loan.decimals for row in rows)


@given(any_terms())
def test_the_pricing_balances_follow_the_customers(loan):
    owed = [loan.amount, *(row.balance for row in build_schedule(loan).rows[:-1])]
    priced = Plan.of(loan).balances(np.array([float(loan.rate)]))[0]
    growth = (1 + 1.05 * float(loan.rate) / loan.frequency.per_year) ** loan.payments
    assert priced[: len(owed)] == pytest.approx(
        np.array(owed, float), abs=2 * loan.payments * growth / 10**loan.decimals
    )


@given(any_terms(regular=True))
def test_a_batchs_payment_is_the_schedules_to_the_cent(loan):
    batch = regular_payments(Plan.of(loan), np.array([float(100 * loan.rate) / 100]), loan.rounding, loan.decimals)
    assert batch[0] == float(build_schedule(loan).payment) == float(regular_payment(loan))


@pytest.mark.parametrize(
    ("loan", "payment", "last"),
    [
        (terms(24_000, "1e-10", 48), "500.00", "500.00"),
        (terms(20_000, 8, 48), "488.26", "488.19"),
        (terms(200_000, 7, 60, amortised_over=240), "1550.60", "174063.68"),
        (terms(1200, 0, 12, rounding=Rounding.UP), "100.00", "100.00"),
        (terms(1000, 12, 4, repayment=Repayment.EQUAL_PRINCIPAL), "260.00", "252.50"),
        (terms(1000, 12, 4, repayment=Repayment.BULLET), "10.00", "1010.00"),
        (terms(1000, 0, 4, balloon=Decimal(600)), "100.00", "700.00"),
        (terms(1000, 0, 3, decimals=0), "333", "334"),
        (terms(1000, 0, 3, decimals=3), "333.333", "333.334"),
    ],
)
def test_known_payments(loan, payment, last):
    schedule = build_schedule(loan)
    assert (str(schedule.payment), str(schedule.rows[-1].payment), len(schedule.rows)) == (payment, last, loan.payments)
    assert regular_payments(Plan.of(loan), np.array([float(loan.rate)]), loan.rounding, loan.decimals)[0] == float(
        payment
    )


def test_rounding_can_end_a_schedule_early():
    assert len(build_schedule(terms(1000, 17, 360)).rows) < 360


def test_a_textbook_payment_ignores_the_day_count_and_the_last_payment_makes_it_up():
    schedule = build_schedule(terms(20_000, 8, 48, day_count=DayCount.ACTUAL_360, textbook_payment=True))
    assert schedule.payment == Decimal("488.26")
    assert schedule.rows[-1].payment > 530


@pytest.mark.parametrize(
    ("start", "first", "frequency", "expected"),
    [
        ("2026-12-31", "2027-01-31", "monthly", "01-31 02-28 03-31 04-30"),
        ("2027-01-31", None, "monthly", "02-28 03-31 04-30 05-31"),
        ("2027-01-01", "2027-01-15", "semimonthly", "01-15 01-31 02-15 02-28"),
        ("2027-01-01", "2027-01-16", "semimonthly", "01-16 02-01 02-16 03-01"),
        ("2027-01-04", None, "biweekly", "01-18 02-01 02-15 03-01"),
        ("2026-08-31", "2026-11-30", "quarterly", "11-30 02-28 05-30 08-30"),
    ],
)
def test_due_dates(start, first, frequency, expected):
    dates = due_dates(date.fromisoformat(start), first and date.fromisoformat(first), Frequency(frequency), 4)
    assert " ".join(f"{day:%m-%d}" for day in dates) == expected


@pytest.mark.parametrize(
    ("begin", "end", "count", "expected"),
    [
        ("2027-02-28", "2027-03-31", "30/360", Fraction(30, 360)),
        ("2027-01-15", "2027-03-31", "30/360", Fraction(76, 360)),
        ("2003-11-01", "2004-05-01", "actual/actual", Fraction(61, 365) + Fraction(121, 366)),
    ],
)
def test_year_fractions(begin, end, count, expected):
    assert year_fraction(date.fromisoformat(begin), date.fromisoformat(end), DayCount(count)) == expected


@given(any_terms())
def test_any_figure_can_be_solved_from_the_other_three(loan):
    payment = regular_payment(loan)
    assume(payment > 10 and loan.rate > 0)
    assert regular_payment(replace(loan, rate=solve_rate(loan, payment))) == payment
    assert (
        0
        <= payment - regular_payment(replace(loan, amount=solve_amount(loan, payment)))
        <= Decimal(1).scaleb(-loan.decimals)
    )
    if loan.repayment not in (Repayment.BULLET, Repayment.SINGLE) and loan.amortised_over is None:
        count = solve_payments(loan, payment)
        assert count <= loan.payments
        assert regular_payment(replace(loan, payments=count)) <= payment


def test_solving_gives_the_plain_answer():
    loan, payment = terms(20_000, 8, 48), Decimal("488.26")
    assert (solve_rate(loan, payment), solve_payments(loan, payment)) == (Decimal("0.08"), 48)
    assert solve_amount(loan, payment) == Decimal("20000.06")
    with pytest.raises(InputError, match="at least"):
        solve_payments(loan, Decimal(100))
