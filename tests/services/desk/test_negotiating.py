from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.errors import InputError
from domain.loan.dates import Frequency
from services.desk.quoting.make import make_quote
from services.desk.quoting.options import ways_to_work
from services.desk.quoting.request import Fee
from services.desk.quoting.work_back import work_back
from services.desk.views.option_words import option_words
from services.desk.views.sheets import quote_sheet
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from tests.support import TODAY, edited, quote_for, request, words_of


@pytest.fixture
def plain(policy):
    """No costs, tax, discounting or prepayment; flat PD and capital; funding at 3%, or 2% for three months."""
    curve = [{"years": 0.25, "rate": 2}, {"years": 0.5, "rate": 3}]
    changes = {
        "funding.curve": curve,
        "returns": {"hurdle": 10, "discount_rate": 0, "deposit_margin": 2},
        "capital": {"method": "flat", "flat_ratio": 8},
    }
    for place in (0, 4):
        changes |= {
            f"products.{place}.{name}": value
            for name, value in {
                "costs": {},
                "risk.prepay": 0,
                "risk.pd_timing": "flat",
                "usual.fee": 0,
                "risk_limits": [],
            }.items()
        }
    return edited(policy, changes)


def yearly(policy, **terms):
    return quote_for(policy, amount=100_000, term=12, frequency=Frequency.ANNUAL, grade="Ba2", rate=7, **terms)


def test_a_floating_loan_is_funded_at_its_reset_and_shows_a_rise(plain):
    fixed, floating = yearly(plain), yearly(plain, floating=True, rate_cap=Decimal(8))
    assert [quote.profit.lines["funding_cost"] for quote in (fixed, floating)] == pytest.approx(
        [3000 * 0.9844, 2000 * 0.9844]
    )
    assert floating.offer.floating.raised_payment == 108_000
    mortgage = quote_for(plain, amount=20_000, term=48, rate=6, floating=True)
    assert "At 8.00% the payment would be USD\u00a0488.26" in quote_sheet(mortgage).html
    assert "plus 2.15%" in quote_sheet(mortgage).html


def test_a_credit_line_by_hand(plain):
    quote = yearly(plain, product="Business credit line")
    drawn, exposure, alive = 60_000, 60_000 + 0.75 * 40_000, 0.9844
    capital = 0.08 * exposure * alive
    assert quote.profit.clv == pytest.approx(
        alive * (drawn * 0.05 + 200) + capital * (0.02 - 0.1) - 0.0156 * 0.45 * exposure
    )
    assert (quote.offer.payment, Summary(quote, PLAIN).amount, quote.exposure.lgd) == (
        64_400,
        100_000,
        pytest.approx(45),
    )


def test_relationship_income_is_shown_apart(plain):
    alone, brought = yearly(plain), yearly(plain, deposits=Decimal(50_000), other_income=Decimal(300))
    assert brought.profit.clv - alone.profit.clv == pytest.approx(1300 * 0.9844)
    assert brought.profit.raroc_alone == pytest.approx(alone.profit.raroc)


def test_affordability(policy):
    loan = {
        "amount": 20_000,
        "term": 48,
        "rate": 8,
        "product": "Personal loan",
        "grade": "A1",
        "other_payments": Decimal("2140.88"),
    }
    assert quote_for(policy, **loan, income=Decimal(20_000)).decision == "approve"  # 12 x 488.26 + 2,140.88 = 8,000
    assert "take 40.20% of income" in words_of(quote_for(policy, **loan, income=Decimal(19_900))).reasons[0]


def test_the_approval_level_follows_the_distance_under_the_floor(policy):
    floor = quote_for(policy, grade="Ba2").rates.floor
    levels = [quote_for(policy, grade="Ba2", rate=round(floor - gap, 2)).approval_level for gap in (-3, 0.4, 1.4, 1.6)]
    assert levels == ["", "Branch manager", "Regional head", "Credit committee"]
    with pytest.raises(InputError, match="needs its reason"):
        quote_for(policy, rate=4, approver="Branch manager")


def test_above_the_legal_cap_nothing_prints(policy):
    with pytest.raises(InputError, match="no offer"):
        quote_sheet(quote_for(policy, rate=40), internal=True)


@settings(max_examples=25)
@given(
    st.integers(0, 4),
    st.integers(30, 140),
    st.sampled_from([24, 60, 72]),
    st.sampled_from(["A1", "Ba1", "B1"]),
    st.floats(0.05, 2),
    st.booleans(),
)
def test_applying_any_option_meets_the_hurdle_and_the_caps(policy, place, thousands, term, grade, under, has_income):
    product = policy.products[place]
    loan = {
        "product": product.name,
        "amount": 1000 * thousands,
        "term": term,
        "grade": grade,
        "income": Decimal(45_000) if has_income else None,
    }
    loan |= {"collateral": product.usual.collateral, "collateral_value": 100_000 if product.usual.collateral else 0}
    quote = quote_for(policy, **loan, rate=round(quote_for(policy, **loan).rates.floor - under, 2))
    for option in ways_to_work(quote, policy, TODAY):
        applied = make_quote(option.quote.request, policy, TODAY)
        assert (applied.decision, applied.profit.raroc >= 12 - 1e-9, applied.offer.apr <= 36) == ("approve", True, True)
        moved = {name for name, value in vars(applied.request).items() if value != getattr(quote.request, name)}
        assert len(moved - {"collateral"}) == 1


def test_each_option_is_the_smallest_step_that_works(policy):
    quote = quote_for(policy, amount=250_000, term=120, grade="Ba1", rate=6.6)
    rate, fee, security, term, *_, deposits = (option.quote.request for option in ways_to_work(quote, policy, TODAY))
    smaller = [
        replace(rate, rate=rate.rate - Decimal("0.05")),
        replace(fee, fee=Fee(fee.fee.size - Decimal("0.05"), True)),
        replace(term, term=term.term + 1),
        replace(security, collateral_value=security.collateral_value - 1000),
        replace(deposits, deposits=deposits.deposits - 1000),
    ]
    assert [make_quote(request, policy, TODAY).decision for request in smaller] == ["refer"] * 5


def test_a_loan_over_its_security_is_offered_less_or_more_security(policy):
    quote = quote_for(policy, product="Mortgage", amount=400_000, term=360, collateral="Home", collateral_value=400_000)
    assert [option_words(option, PLAIN) for option in ways_to_work(quote, policy, TODAY)] == [
        "Take security: Home, worth 445,000",
        "Lend 360,000",
    ]


def test_the_most_for_a_payment(policy):
    answer = work_back(request(term=48, rate=8), policy, TODAY, Decimal(500), "amount")
    assert answer.request.amount == np.floor(500 * (1 - (1 + 0.08 / 12) ** -48) / (0.08 / 12))


def test_a_floating_cap_cannot_be_above_the_products(policy):
    assert (
        words_of(quote_for(policy, floating=True, rate_cap=Decimal(45)))
        .reasons[0]
        .startswith("The highest floating rate is 45.00%")
    )
