"""A verdict depends on the loan and its rate, never on how the rate was arrived at."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from services.desk.quoting.options import ways_to_work
from tests.support import TODAY, edited, quote_for


def test_a_rate_that_a_risk_limit_pushes_past_the_margin_is_referred_typed_or_not(policy):
    loan = {"product": "Personal loan", "amount": 15_000, "term": 84, "grade": "B2", "sector": "Construction"}
    advised = quote_for(policy, **loan)
    typed = quote_for(policy, **loan, rate=advised.offer.rate)
    assert advised.offer.rate > advised.rates.floor + 5
    assert (advised.decision, advised.approval_level) == (typed.decision, typed.approval_level)
    assert (typed.decision, typed.approval_level) == ("refer", "Credit committee")


def test_the_margin_over_the_floor_is_limited_for_a_typed_rate(policy):
    ceiling = quote_for(policy, grade="Aaa").rates.floor + 4
    rates = (round(ceiling - 0.01, 2), round(ceiling + 0.01, 2), 29)
    assert [quote_for(policy, grade="Aaa", rate=rate).decision for rate in rates] == ["approve", "refer", "refer"]


def test_neither_deposits_nor_the_lowest_rate_make_an_exception(policy):
    assert quote_for(policy, rate=7, deposits=Decimal(500_000)).decision == "approve"
    assert quote_for(edited(policy, {"products.0.limits.min_rate": 20})).decision == "approve"


@given(st.data(), st.integers(3, 140), st.sampled_from([12, 36, 60, 84]), st.sampled_from([0, 0, 40_000]))
def test_typing_the_recommended_rate_changes_nothing(policy, data, thousands, term, deposits):
    product = data.draw(st.sampled_from(policy.products))
    loan = {
        "product": product.name,
        "amount": 1000 * thousands,
        "term": term,
        "grade": data.draw(st.sampled_from(policy.grade_names[8:16])),
        "sector": data.draw(st.sampled_from(policy.sectors)),
        "deposits": Decimal(deposits),
        "collateral": product.usual.collateral,
        "collateral_value": 1400 * thousands if product.usual.collateral else 0,
    }
    advised = quote_for(policy, **loan)
    typed = quote_for(policy, **loan, rate=advised.offer.rate)
    assert (typed.decision, typed.approval_level) == (advised.decision, advised.approval_level)
    assert typed.reasons == advised.reasons or advised.decision == "decline"


def test_a_rate_that_is_too_dear_is_only_lowered(policy):
    quote = quote_for(policy, amount=200_000, rate=14)
    (option,) = ways_to_work(quote, policy, TODAY)
    assert quote.rates.ceiling - 0.05 < option.quote.offer.rate <= quote.rates.ceiling == quote.rates.floor + 4
