from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from domain.loan.dates import DayCount
from domain.loan.plan import Plan
from domain.loan.terms import Repayment, Terms
from domain.rating.migration import migration_hazards
from domain.roots import rising_root
from domain.value.capital import AssetClass, irb_risk_weight
from domain.value.collateral import Piece, secured_lgd
from domain.value.engine import Valuer
from domain.value.funding import FundingCurve
from domain.value.loans import Loans
from domain.value.returns import expected_yield, irr, one_year_raroc, rate_parts
from tests import recursion
from tests.support import KNOWN

SCALARS = "partial_prepay funding_rate discount_rate hurdle tax revenue_tax upfront_fee periodic_fee servicing_cost"
SCALARS = (SCALARS + " collection_cost origination_cost commission ancillary").split()
seeds = st.integers(0, 10**6)


def loans_on(plan, default=0.0, prepay=0.0, lgd=0.0, capital=0.0, initial_balance=False, phillips=False, **rest):
    curves = {"default": default, "prepay": prepay, "lgd": lgd, "capital": capital}
    return Loans(
        plan=plan,
        initial_balance=np.atleast_1d(initial_balance),
        phillips=np.atleast_1d(phillips),
        **{name: np.atleast_2d(value) for name, value in curves.items()},
        **{name: np.atleast_1d(rest.get(name, 0.0)) for name in SCALARS},
    )


def mixed_batch(seed, count=6):
    """Loans of different terms, frequencies and models, with curves that change every period."""
    draw = np.random.default_rng(seed)
    periods, q, amount = draw.integers(1, 40, count), draw.choice([1, 4, 12, 52], count), draw.uniform(5e3, 5e5, count)
    repayment, model = draw.choice(["annuity", "equal_principal", "bullet"], count), draw.integers(0, 3, count)
    shape = (count, periods.max())
    curves = {"prepay": 0.2 / q[:, None], "lgd": 1, "capital": 0.2, "pd": 0.08 / q[:, None]}
    figures = {name: draw.uniform(0.05, 1, shape) * top for name, top in curves.items()}
    tops = (0.2, 0.06, 0.15, 0.2, 0.4, 0.05, 20, 0.5, 1, 300, 300, 0, 0)
    figures |= {name: draw.uniform(0, top, count) for name, top in zip(SCALARS, tops, strict=True)}
    figures |= {"initial_balance": model == 1, "phillips": model == 2}
    loans = loans_on(Plan.regular(amount, periods, q, repayment), default=figures["pd"], **figures)
    figures |= {"periods": periods, "q": q, "amount": amount, "repayment": repayment}
    return (
        loans,
        [{name: values[n] for name, values in figures.items()} for n in range(count)],
        draw.uniform(0, 0.25, count),
    )


@given(seeds)
def test_a_mixed_batch_equals_the_plain_recursion(seed):
    loans, each, rate = mixed_batch(seed)
    assert Valuer(loans).lines(rate).clv == pytest.approx(list(map(recursion.clv, each, rate)), rel=1e-7, abs=1e-5)


@given(seeds)
def test_repaid_prepaid_and_defaulted_sum_to_the_amount(seed):
    loans, _, rate = mixed_batch(seed)
    expected = Valuer(loans).runoff.schedule(rate)
    assert (expected.repaid + expected.prepaid + expected.defaulted).sum(axis=1) == pytest.approx(loans.plan.amount)


@given(seeds)
def test_a_loan_at_its_floor_earns_the_hurdle_and_at_break_even_nothing(seed):
    loans, _, _ = mixed_batch(seed)
    # Under initial_balance an account's last servicing cost can appear at a stroke, so the value may jump over zero.
    valuer = Valuer(replace(loans, partial_prepay=loans.partial_prepay * ~loans.initial_balance))
    assert valuer.lines(valuer.floor_rate()).raroc == pytest.approx(loans.hurdle, abs=1e-8)
    assert valuer.lines(valuer.break_even_rate()).net_income == pytest.approx(0, abs=1e-5)


@given(seeds)
def test_with_no_risk_costs_or_capital_a_loan_at_its_funding_rate_is_worth_nothing(seed):
    loans, _, rate = mixed_batch(seed)
    valuer = Valuer(loans_on(loans.plan, funding_rate=rate, discount_rate=0.1, phillips=loans.phillips))
    assert valuer.lines(rate).clv == pytest.approx(0, abs=1e-7)
    assert expected_yield(valuer, rate) == pytest.approx(rate, abs=1e-9)


@given(seeds)
def test_the_value_discounted_at_the_irr_is_zero_and_the_parts_sum_to_the_rate(seed):
    loans, each, rate = mixed_batch(seed)
    valuer = Valuer(loans)
    for loan, at, root in zip(each, rate, irr(valuer, rate), strict=True):
        if np.isnan(root):
            assert recursion.clv(loan | {"discount_rate": 0}, at) * recursion.clv(loan | {"discount_rate": 10}, at) > 0
        else:
            assert recursion.clv(loan | {"discount_rate": root}, at) == pytest.approx(0, abs=1e-4)
    assert sum(vars(rate_parts(valuer.lines(rate), loans.tax)).values()) == pytest.approx(rate)


def test_one_loan_can_be_valued_at_many_rates():
    loans, (loan,), _ = mixed_batch(3, count=1)
    rates = np.linspace(0, 0.2, 9)
    assert Valuer(loans).lines(rates).clv == pytest.approx([recursion.clv(loan, rate) for rate in rates])


def test_one_year_raroc_by_hand():
    figures = {
        "funding_rate": 0.04,
        "upfront_fee": 1000,
        "revenue_tax": 0.05,
        "origination_cost": 500,
        "servicing_cost": 10,
    }
    loans = loans_on(Plan.regular(1e5, 60), default=1 - 0.98 ** (1 / 12), lgd=0.5, capital=0.1, **figures)
    assert one_year_raroc(loans, np.array([0.08])) == pytest.approx((9000 * 0.95 - 1000 - 4000 - 620) / 10_000)


def test_actual_360_earns_365_360_and_a_long_first_period_earns_its_days():
    def interest(**terms):
        loan = Terms(Decimal(36_000), Decimal(0), 12, date(2027, 1, 1), repayment=Repayment.BULLET, **terms)
        return Valuer(loans_on(Plan.of(loan))).lines(np.array([0.1])).interest[0]

    assert interest() == pytest.approx(3600)
    assert interest(day_count=DayCount.ACTUAL_360) == pytest.approx(3650)
    assert interest(first_payment=date(2027, 2, 16)) == pytest.approx(3750)


def test_no_root_is_never_an_end_of_the_range():
    roots = rising_root(lambda x: x**3 - np.array([-8, 0.001, 27, 2000]), np.full(4, 0.5), -1, 10)
    assert roots == pytest.approx([-np.inf, 0.1, 3, np.inf])


def test_the_funding_rate_reprices_the_plan_at_par():
    plan = Plan.regular(1000.0, np.array([20, 7]), np.array([4, 12]))
    flat = FundingCurve(np.array([1.0]), np.array([0.04]), np.zeros(1))
    assert flat.par_rate(plan, flat.reference_balances(plan)) == pytest.approx(0.04)
    bullet, sloped = (
        Plan.regular(1.0, 2, 1, "bullet"),
        FundingCurve(np.array([1, 2]), np.array([0.02, 0.05]), np.zeros(2)),
    )
    par = brentq(lambda coupon: coupon / 1.02 + (1 + coupon) / 1.05**2 - 1, 0, 1)
    assert sloped.par_rate(bullet, sloped.reference_balances(bullet)) == pytest.approx(par)


def test_the_covered_part_takes_the_secured_lgd():
    piece = Piece(*np.array([[60.0], [0.5], [0.1]]))
    lgd = secured_lgd(np.array([[100.0, 60, 10]]), np.array([[1.0, 2, 3]]), [piece], np.array([0.6]))
    assert lgd[0] == pytest.approx([0.6 * 0.1 + 0.4 * 0.6, 0.35, 0.1])


def test_basel_risk_weights():
    for row in pd.read_csv(KNOWN / "irb.csv").itertuples():
        arguments = np.array([row.pd / 100]), np.array([row.lgd / 100]), row.maturity_years, row.turnover_eur_m
        assert 100 * irb_risk_weight(AssetClass(row.asset_class), *arguments)[0] == pytest.approx(
            row.risk_weight, abs=0.01
        )


def test_a_ratings_own_pd_gives_back_the_matrix_powers():
    matrix = np.array([[0.9, 0.09, 0.01], [0.1, 0.8, 0.1], [0, 0, 1]])
    hazards = migration_hazards(matrix[:2], np.array([0.01, 0.1, 0.03]), np.arange(1, 37)[None, :] / 12)
    defaulted = 1 - np.cumprod(1 - hazards, axis=1)
    assert defaulted[:2, 35] == pytest.approx(np.linalg.matrix_power(matrix, 3)[:2, 2])
    assert defaulted[:, 11] == pytest.approx([0.01, 0.1, 0.03])


def test_a_straight_line_is_solved_in_a_few_steps_wherever_rounding_leaves_it():
    draw, calls = np.random.default_rng(0), []
    slope, height = draw.uniform(1e3, 1e5, 5000), draw.uniform(1e2, 9e2, 5000)

    def line(point):
        calls.append(point)
        return (slope * point + 1e3) - (height + 1e3)

    assert rising_root(line, np.full(5000, 0.07), -0.5, 10) == pytest.approx(height / slope, abs=1e-13, rel=0)
    assert len(calls) <= 5
