from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from services.api import value_loans
from services.desk.quoting.make import make_quote
from services.office.models.take_up import OFFERS, TakeUpSettings, fit_take_up
from services.office.models.take_up_report import take_up_findings
from services.policy.file import sample_policy
from services.reports.findings import Work
from tests.support import TODAY, edited, quote_for, table_of, words_of


def offers(chance, count=8000):
    draw = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "rate": draw.uniform(4, 16, count).round(2),
            "segment": draw.choice(["A", "B"], count),
            "x": draw.normal(size=count),
        }
    )
    return table_of(
        rows.assign(accepted=(draw.random(count) < chance(rows.rate / 100, rows.segment == "B", rows.x)) * 1), OFFERS
    )


def test_logits_recover_known_parameters(policy):
    fit = fit_take_up(
        offers(lambda r, second, _: expit(2 + 2 * second - (20 + 25 * second) * r), 20_000),
        TakeUpSettings(),
        Work(policy),
    )
    for part, (a, b) in zip(fit.segments.values(), ((2, 20), (4, 45)), strict=True):
        assert abs(part.b.value - b) < 3 * part.b.error < 4
        assert part.a == pytest.approx(a, abs=0.3)
    per_segment, _, joint, _ = fit.candidates
    assert joint.log_loss == pytest.approx(per_segment.log_loss, abs=1e-9)


@cache
def stepped():
    table = offers(lambda r, _, x: 0.1 + 0.8 * expit(300 * (0.08 + 0.02 * np.abs(x) - r)))
    return fit_take_up(table, TakeUpSettings(("x",)), Work(sample_policy()))


def test_the_network_wins_where_take_up_is_no_logit():
    *logits, network = (model.log_loss for model in stepped().candidates)
    assert network < min(logits) - 0.03


@given(st.floats(-1, 1), st.floats(-30, 30))
def test_the_network_is_monotone_in_price(segment, x):
    log_odds = stepped().candidates[-1].fit.demand.log_odds(np.array([[1, segment, x]]), np.linspace(0, 1, 500))
    assert (np.diff(log_odds) <= 1e-12).all()


def test_a_wrong_slope_cannot_be_adopted_and_a_weak_one_is_flagged(policy):
    rising = take_up_findings(offers(lambda r, *_: expit(20 * r - 2), 2000), TakeUpSettings(), Work(policy))
    assert (rising.data["chosen"], rising.adoptions) == (None, {})
    assert "wrong sign" in rising.headline
    flat = take_up_findings(offers(lambda r, *_: 0.4, 2000), TakeUpSettings(), Work(policy))
    assert any("not significant" in warning for warning in flat.warnings)


def test_the_randomised_offers(cli, real_data):
    line = f"fit takeup {real_data}/loan_offers.csv --target tookup --price annual_rate"
    full, bare = cli.json(f"{line} --features risk,wave"), cli.json(line)
    assert full["models"][1]["b"] == pytest.approx(0.341, abs=1e-3)
    assert full["models"][1]["log_loss"] == pytest.approx(0.24556, abs=1e-5)
    assert bare["models"][1]["b"] == pytest.approx(0.953, abs=1e-3)
    assert ["No risk grade" in " ".join(result["warnings"]) for result in (full, bare)] == [False, True]


@pytest.mark.parametrize(
    "pricing",
    [
        {"takeup": "linear", "a": 1, "b": 8},
        {"takeup": "exponential", "b": 30},
        {"takeup": "logit", "a": 6, "b": 70, "adverse_selection": 0.4},
        {"takeup": "fitted"},
    ],
)
def test_the_recommended_rate_is_the_best_of_all_ticks(policy, pricing):
    policy = edited(
        policy,
        {
            "products.0.pricing": pricing,
            "rules.tick": 0.25,
            "products.0.risk_limits": [],
            "products.0.limits.max_rate": 16,
        },
    )
    best = quote_for(policy, grade="Ba2")
    others = [make_quote(replace(best.request, rate=Decimal(tick) / 4), policy, TODAY) for tick in range(16, 65)]
    assert best.offer.rate == max(others, key=lambda quote: quote.response.take_up * quote.profit.clv).offer.rate
    assert all(quote.response.given_up >= 0 for quote in others)


def test_a_flat_curve_is_held_by_the_margin_and_no_curve_gives_cost_plus(policy):
    for pricing, margin, words in (
        ({"takeup": "exponential", "b": 0.3, "max_margin": 2}, 2, "held down"),
        ({"target_margin": 1}, 1, "no take-up model"),
    ):
        quote = quote_for(edited(policy, {"products.0.pricing": pricing}))
        assert float(quote.rates.recommended) == pytest.approx(quote.rates.floor + margin, abs=0.05)
        assert words in words_of(quote).basis


def test_adverse_selection_raises_the_odds_above_the_floor(policy):
    quote = quote_for(edited(policy, {"products.0.pricing.adverse_selection": 0.2}), grade="Ba2", rate=12)
    assert quote.exposure.pd / (100 - quote.exposure.pd) == pytest.approx(
        1.56 / 98.44 * np.exp(0.2 * (12 - quote.rates.floor))
    )


def test_a_rate_card_equals_brute_force_over_priced_loans(cli, tmp_path):
    rows = pd.DataFrame(
        {
            "id": ["a", "b", "c"],
            "amount": 9000,
            "term": 36,
            "pd": [1, 3, 5],
            "applicants": [100, 50, 80],
            "min_rate": 6,
            "max_rate": 15,
        }
    )
    rows.assign(takeup=["linear", "exponential", "logit"], takeup_a=[1, 1, 5], takeup_b=[6, 25, 45]).to_csv(
        tmp_path / "s.csv", index=False
    )
    rates = np.arange(6, 15.1, 0.5)
    loans = np.array([100 * (1 - 0.06 * rates), 50 * np.exp(-0.25 * rates), 80 * expit(5 - 0.45 * rates)])
    profit = loans * np.array([value_loans(rows.assign(rate=rate)).clv for rate in rates]).T
    cards = np.array(list(product(range(len(rates)), repeat=3)))
    profits, volumes = (table[np.arange(3), cards].sum(axis=1) for table in (profit, loans))
    result = cli.json("ratecard --loans 100 --tick 0.5", tmp_path / "s.csv")
    assert result["profit"] == pytest.approx(profits[volumes >= 100].max())
    too_many = cli.json("ratecard --loans 500 --tick 0.5", tmp_path / "s.csv")
    assert (too_many["status"], too_many["most_loans"]) == ("infeasible", pytest.approx(volumes.max()))
