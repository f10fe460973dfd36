"""One loan has one price, whichever door it comes in by."""

from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from services.api import value_loans
from services.desk.quoting.make import make_quote
from services.desk.saved.events import Status
from services.desk.saved.record import Next, Record
from services.language.numbers import PLAIN
from services.office.optimise.pipeline import pipeline_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings
from services.office.optimise.rate_ladders import APPLICATIONS
from services.office.optimise.ratecard import SEGMENTS, CardSettings, rate_card_findings
from services.reports.findings import Work
from tests.support import TODAY, edited, quote_for, request, table_of, words_of

LARGE = {"grade": "B1", "sector": "Construction", "term": 60}


def card(policy, *loans, **settings):
    table = table_of(pd.DataFrame(loans).assign(applicants=100), SEGMENTS)
    return rate_card_findings(table, CardSettings(**settings), Work(policy)).data


def binding(policy, **loan):
    """The policy with a marginal limit a little under what this loan would take at its best rate."""
    free = quote_for(edited(policy, {"products.0.risk_limits": [{"marginal": 100}]}), **loan)
    (risk,) = [
        row.reading.risk for row in free.limits if getattr(row, "reading", None) and row.reading.name == "marginal"
    ]
    return edited(policy, {"products.0.risk_limits": [{"marginal": risk - 0.8}]}), free.offer.rate


@settings(max_examples=30)
@given(
    st.sampled_from([0, 0, 0, 1, 2, 3]),
    st.sampled_from([5_000, 40_000, 250_000, 4_000_000]),
    st.sampled_from([12, 60, 84, 360]),
    st.sampled_from(["A1", "Baa3", "Ba2", "B1", "B3", "Caa1"]),
    st.sampled_from(["Services", "Construction"]),
    st.sampled_from([None, 0.8, 1.6]),
    st.fixed_dictionaries(
        {
            "returns.hurdle": st.sampled_from([8, 12, 25]),
            "capital.method": st.sampled_from(["irb", "flat", "standardised", "economic"]),
            "portfolio.measure": st.sampled_from(["cvar", "var"]),
            "products.0.pricing.adverse_selection": st.sampled_from([0, 0, 0.08]),
            "products.0.risk_limits": st.sampled_from(
                [[], [{"marginal": 3}], [{"marginal": 12}], [{"standalone": 30}]]
            ),
        }
    ),
)
def test_every_door_gives_one_floor_rate_and_verdict(policy, product, amount, term, grade, sector, cover, changes):
    policy = edited(policy, changes)
    loan = {"product": policy.products[product].name, "amount": amount, "term": term, "grade": grade, "sector": sector}
    loan |= {"collateral": policy.collateral[1].name, "collateral_value": int(cover * amount)} if cover else {}
    quote = quote_for(policy, **loan, start=pd.Timestamp("2025-01-01").date())
    rate = None if quote.decision == "decline" else pytest.approx(float(quote.rates.recommended))
    floor = pytest.approx(quote.rates.floor, abs=1e-6)
    (segment,) = card(policy, loan)["segments"]
    assert (segment["floor_rate"], segment["rate"], segment["decision"]) == (floor, rate, quote.decision)
    assert value_loans(pd.DataFrame([loan]), policy)["floor_rate"][0] == floor
    table = table_of(pd.DataFrame([loan]), APPLICATIONS)
    (chosen,) = pipeline_findings(table, None, PipelineSettings(), Work(policy)).data["loans"]
    assert (chosen["granted"], chosen["rate"]) == (rate is not None, rate)


def test_the_card_declines_what_the_desk_does_and_says_why(policy):
    loans = [
        {
            "product": "Vehicle loan",
            "amount": 20_000,
            "term": 48,
            "grade": "Caa1",
            "collateral": "Vehicle",
            "collateral_value": 30_000,
        },
        {"product": "Personal loan", "amount": 900_000, "term": 48, "grade": "A1"},
        {"product": "Personal loan", "amount": 9_000, "term": 48, "grade": "A1"},
        {"product": "Mortgage", "amount": 200_000, "term": 240, "grade": "A1"},
        {"product": "Personal loan", "amount": 9_000, "term": 240, "grade": "A1"},
    ]
    segments = card(policy, *loans)["segments"]
    assert [each["rate"] is None for each in segments] == [True, True, False, True, True]
    for loan, segment in zip(loans, segments, strict=True):
        if segment["rate"] is None:
            assert segment["reason"].split(".")[0] in words_of(quote_for(policy, **loan)).verdict


def test_no_point_of_the_frontier_breaks_a_risk_limit(policy):
    loan = LARGE | {"amount": 250_000}
    limited, free_rate = binding(policy, **loan)
    desk = quote_for(limited, **loan).offer.rate
    assert desk > free_rate
    assert card(limited, loan, loans=100)["segments"][0]["rate"] == pytest.approx(float(desk))


def test_splitting_a_loan_does_not_dodge_the_limit(policy):
    limited, _ = binding(policy, amount=5_000_000, **LARGE)
    whole, half = (quote_for(limited, amount=amount, **LARGE) for amount in (5_000_000, 2_500_000))
    assert half.offer.rate < whole.offer.rate
    assert quote_for(limited, amount=2_500_000, existing=Decimal(2_500_000), **LARGE).offer.rate == whole.offer.rate
    record = Record(half.reference)
    record.save(half, Status.DRAFT, PLAIN)
    record.become(Next.LOAN, TODAY)
    second = make_quote(record.joined(request(2_500_000, **LARGE)), limited, TODAY, record.reference)
    record.save(second, Status.DRAFT, PLAIN)
    assert [record.current(each, limited, TODAY).offer.rate for each in record.standing()] == [whole.offer.rate] * 2
    assert ("Other loans with us", "2,500,000", "default together") in words_of(second).limit_rows
