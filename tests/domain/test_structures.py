"""What must hold for any mix of parts."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import InputError
from domain.loan.plan import Plan
from domain.loan.schedule import build_schedule, regular_payment
from domain.loan.solve import solve_payments, solve_rate
from domain.loan.structure import Between, Draw, Extra, Holiday, Keeps, RateChange, Season, Structure
from domain.loan.terms import Repayment, Terms
from tests.structured import by_the_rule, structured_terms

START = date(2027, 1, 15)


@st.composite
def any_repayment(draw):
    loan = draw(structured_terms())
    match draw(st.sampled_from(["level", "textbook", "equal", "bullet", "flat"])):
        case "textbook":
            return replace(loan, textbook_payment=True)
        case "equal":
            return replace(loan, repayment=Repayment.EQUAL_PRINCIPAL)
        case "bullet":
            loan = with_parts(loan, step_up=Decimal(0))
            return replace(loan, repayment=Repayment.BULLET, balloon=Decimal(0), amortised_over=None)
        case "flat":
            loan = replace(loan, interest_only=0, balloon=Decimal(0), amortised_over=None)
            holidays = tuple(holiday._replace(between=Between.NOTHING) for holiday in loan.structure.holidays)
            return with_parts(loan, flat=True, rate_changes=(), draws=(), compounding=0, season=None, holidays=holidays)
    return loan


def with_parts(loan, **parts):
    return replace(loan, structure=replace(loan.structure, **parts))


@given(structured_terms())
def test_every_row_is_the_one_that_the_rule_gives(loan):
    assert [(row.payment, row.interest, row.balance) for row in build_schedule(loan).rows] == by_the_rule(loan)


@given(any_repayment())
def test_advances_and_interest_sum_to_the_payments(loan):
    schedule, owed = build_schedule(loan), loan.opening_balance
    for row in schedule.rows:
        owed += row.advance + row.interest - row.payment
        assert row.balance == owed
        assert min(row.balance, row.payment, row.interest) >= 0
    assert owed == 0
    assert loan.amount + schedule.total_interest == schedule.total_paid


@given(any_repayment())
def test_the_pricing_plan_follows_the_schedule(loan):
    rows, plan, rate = build_schedule(loan).rows, Plan.of(loan), np.array([float(loan.rate)])
    after = [0] * (loan.payments - len(rows))
    owed = np.array([loan.opening_balance, *(row.balance for row in rows[:-1]), *after], float)
    growth = (1 + 1.05 * float(max(row.rate for row in rows)) / loan.frequency.per_year) ** loan.payments
    rounding = 0.02 * loan.payments * growth
    assert plan.balances(rate)[0] == pytest.approx(owed, abs=rounding)
    assert plan.payments(rate)[0] == pytest.approx(
        np.array([*(row.payment for row in rows), *after], float), abs=rounding
    )


@given(structured_terms(), st.integers(2, 27), st.booleans())
def test_a_change_to_the_same_rate_changes_nothing(loan, number, is_relative):
    plain = with_parts(loan, rate_changes=())
    same = with_parts(loan, rate_changes=(RateChange(number, Decimal(0) if is_relative else loan.rate, is_relative),))
    assert build_schedule(same) == build_schedule(plain)
    rate = np.array([float(loan.rate)])
    assert Plan.of(same).balances(rate) == pytest.approx(Plan.of(plain).balances(rate), abs=1e-5)


@pytest.mark.parametrize("repayment", [Repayment.ANNUITY, Repayment.EQUAL_PRINCIPAL])
def test_an_extra_payment_that_leaves_less_than_the_balloon_ends_the_instalments(repayment):
    parts = Structure(extras=(Extra(1, Decimal(600), Keeps.TERM),))
    loan = Terms(Decimal(1000), Decimal(0), 4, START, repayment=repayment, balloon=Decimal(600), structure=parts)
    assert [row.payment for row in build_schedule(loan).rows] == [700, 0, 0, 300]
    assert Plan.of(loan).payments(np.zeros(1))[0] == pytest.approx([700, 0, 0, 300])


def test_an_extra_payment_cannot_repay_what_is_still_to_be_drawn():
    parts = Structure(draws=(Draw(date(2027, 6, 1), Decimal(700)),), extras=(Extra(2, Decimal(400)),))
    with pytest.raises(InputError, match="more than is drawn") as refusal:
        build_schedule(Terms(Decimal(1000), Decimal("0.05"), 24, START, interest_only=6, structure=parts))
    assert refusal.value.field == "extra"


@pytest.mark.parametrize("parts", [Structure(season=Season((10, 11, 12))), Structure(holidays=(Holiday(7, 12),))])
def test_the_term_found_is_the_shortest_though_skipped_payments_make_some_longer_ones_dearer(parts):
    loan = Terms(Decimal(100_000), Decimal("0.0725"), 60, START, structure=parts)
    payments = {count: regular_payment(replace(loan, payments=count)) for count in range(12, 73)}
    for payment in list(payments.values())[::3]:
        assert solve_payments(loan, payment) == min(count for count in payments if payments[count] <= payment)


def test_no_opening_rate_is_found_for_a_payment_that_does_not_depend_on_it():
    parts = Structure(rate_changes=(RateChange(3, Decimal("0.08")),))
    loan = Terms(Decimal(100_000), Decimal("0.05"), 60, START, interest_only=6, structure=parts)
    with pytest.raises(InputError, match="does not depend on the opening rate"):
        solve_rate(loan, regular_payment(loan))
