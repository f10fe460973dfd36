"""Whole quotes with any mix of parts, sensible or not."""

from dataclasses import fields, replace
from datetime import timedelta
from decimal import Decimal
from math import isfinite

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency
from domain.loan.terms import Repayment
from services.desk.quoting.make import make_quote
from services.desk.quoting.request import Request
from services.desk.quoting.resolve import resolve
from services.desk.saved.mapping import from_stored, to_stored
from services.language.numbers import PLAIN
from services.policy.parts import Kind
from tests.structured import bare_bank, parts_of
from tests.support import TODAY, edited, quote_for, request, words_of

SHAPES = [
    "draw 2027-03-02=20000",
    "draw 2027-06-15=30000",
    "pay_in 10,11,12",
    "pay_in 1,4,7,interest",
    "holiday 1-3",
    "holiday 7-9,interest",
    "step_up 5",
    "step_up -10",
    "extra 9=20000",
    "extra 14=9000,term",
    "extra 10=95000",
    "rate_change 7=+0",
]
PRICES = [
    "rate_change 13=9",
    "rate_change 4=+1.5",
    "rate_change 3=index+2.5",
    "rate_change 11=-2",
    "compounding semiannual",
    "flat",
    "working_days US",
    "charge Cover=22.50,each,third-party",
    "charge Review=1%,yearly",
    "charge Papers=900,financed",
    "charge Notary=700,deducted,third-party,not-in-apr",
    "guarantee 75=Aaa",
    "security Cash deposit=30000",
    "prepayment_fee 3,2,1",
    "settle 2027-09-20",
    "condition Signed accounts",
]
EDGES = ["draw 2027-02-01=100000", "holiday 1-11", "step_up -50", "step_up 50", "rate_change 2=0", "rival 6.1=2%"]
FIELDS = {field.name for field in fields(Request)} | set(Kind)


def some(lines):
    return st.lists(st.sampled_from(lines), max_size=5, unique=True).map(lambda chosen: parts_of(*chosen))


def requests(lines):
    def one_of(*choices):
        return st.sampled_from(choices)

    return st.builds(
        request,
        amount=st.just(100_000),
        term=one_of(12, 36, 60, 84),
        rate=one_of(None, None, 0, 7.25, 19),
        parts=some(lines),
        repayment=one_of(*[Repayment.ANNUITY] * 4, *Repayment),
        frequency=one_of(*[Frequency.MONTHLY] * 3, Frequency.QUARTERLY, Frequency.BIWEEKLY),
        day_count=one_of(*DayCount),
        interest_only=one_of(0, 0, 6),
        balloon=one_of(0, 0, 0, 0, 30_000),
        textbook_payment=st.booleans(),
        first_payment=one_of(None, None, None, TODAY, TODAY + timedelta(50)),
    )


def quoted(asked, policy):
    try:
        return make_quote(asked, policy, TODAY)
    except InputError as error:
        refusal = error
    assert refusal.field in FIELDS, refusal
    return reject()


@given(asked=requests(SHAPES + PRICES + EDGES), product=st.integers(0, 20))
def test_a_quote_is_finite_and_comes_back_from_the_store_or_else_is_refused_in_a_field(policy, asked, product):
    quote = quoted(replace(asked, product=policy.products[product % len(policy.products)].name), policy)
    profit, offer = quote.profit, quote.offer
    figures = [offer.apr, *profit.lines.values(), *profit.rate_parts.values(), *profit.expected_balances]
    assert all(map(isfinite, [*figures, quote.exposure.lgd, quote.exposure.capital]))
    assert offer.terms.amount + offer.schedule.total_interest == offer.schedule.total_paid
    stored = to_stored(quote, PLAIN)
    back = from_stored(stored)
    assert (back.request, back.offer, back.profit, back.rival) == (quote.request, offer, profit, quote.rival)
    assert to_stored(back, PLAIN) == stored
    assert words_of(back).reasons == words_of(quote).reasons


@settings(max_examples=30)
@given(some(SHAPES), st.sampled_from([Repayment.ANNUITY, Repayment.EQUAL_PRINCIPAL]), st.sampled_from([None, 120]))
def test_with_no_risk_or_cost_and_a_flat_curve_the_floor_is_the_funding_rate(parts, repayment, spread):
    asked = request(100_000, 60, parts=parts, repayment=repayment, interest_only=6, amortised_over=spread)
    assert quoted(asked, bare_bank()).rates.floor == pytest.approx(4, abs=1e-6)


@pytest.mark.parametrize(
    ("part", "floor"),
    [
        ("compounding semiannual", 200 * ((1 + 0.04 / 12) ** 6 - 1)),
        ("compounding annual", 100 * ((1 + 0.04 / 12) ** 12 - 1)),
        ("flat", 100 * (60 * (0.04 / 12) / (1 - (1 + 0.04 / 12) ** -60) - 1) / 5),
    ],
)
def test_a_rate_that_is_quoted_another_way_has_the_funding_rates_equivalent_as_its_floor(part, floor):
    assert quote_for(bare_bank(), parts=parts_of(part)).rates.floor == pytest.approx(floor)


@given(asked=requests(SHAPES + PRICES + EDGES), rule=st.sampled_from(["us", "eu"]))
def test_the_rate_found_for_an_apr_is_the_rate_that_has_it(asked, rule):
    """The legal cap on the APR, and the rate that matches a rival's offer, both rest on this."""
    bank, asked = edited(bare_bank(), {"rules.apr_rule": rule}), replace(asked, rate=Decimal("7.25"))
    apr, deal = quoted(asked, bank).offer.apr, resolve(asked, bank, TODAY)
    assume(deal.asked_rate > 0)  # no rate under 0 is looked for
    assert deal.rate_at_apr(apr) == pytest.approx(float(deal.asked_rate), abs=2e-3)


@pytest.mark.parametrize(
    "parts",
    [
        ["holiday 1-59"],
        ["extra 10=70000", "charge Cover=150,each,third-party"],
        ["draw 2027-02-01=100000"],
        ["draw 2027-02-01=100000", "charge Search=900,third-party"],
    ],
)
@pytest.mark.parametrize("rule", ["us", "eu"])
def test_a_rival_with_the_same_terms_is_matched_at_the_same_rate(parts, rule):
    bank = edited(bare_bank(), {"rules.apr_rule": rule})
    quote = quote_for(bank, amount=100_000, rate=9, parts=parts_of("rival 7.25", *parts))
    assert quote.rival.matching_rate == Decimal("7.25")


@pytest.mark.parametrize(
    ("parts", "terms", "names"),
    [
        (["flat", "rate_change 13=9"], {}, ["flat rate", "rate change"]),
        (["flat", "draw 2027-03-02=20000"], {}, ["flat rate", "draws"]),
        (["flat", "compounding annual"], {}, ["flat rate", "compounding"]),
        (["flat"], {"floating": True}, ["flat rate", "floating rate"]),
        (["flat"], {"balloon": 9000}, ["flat rate", "balloon"]),
        (["step_up 3"], {"repayment": Repayment.BULLET}, ["stepped instalments", "all at the end"]),
        (["working_days US"], {"frequency": Frequency.DAILY}, ["daily payments", "working days"]),
        (["charge Cover=9,each,financed"], {}, ["each", "financed"]),
        (["holiday 1-3"], {"product": "Business credit line"}, ["credit line", "holiday"]),
    ],
)
def test_parts_that_cannot_go_together_are_both_named(policy, parts, terms, names):
    with pytest.raises(InputError, match="cannot go together") as refusal:
        quote_for(policy, parts=parts_of(*parts), **terms)
    assert all(name in str(refusal.value).lower() for name in names)
    assert refusal.value.field in FIELDS
