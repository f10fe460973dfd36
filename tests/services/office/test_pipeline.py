"""A list of applications on the policy's scenarios."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from domain.portfolio.draws import NewLoan, Placing, on_common_columns
from domain.portfolio.factors import draw_factors
from domain.portfolio.measures import Gauge, Measure
from services.office.optimise.pipeline import pipeline_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings
from services.office.optimise.rate_ladders import APPLICATIONS
from services.reports.findings import Work
from services.tables.reader import frame_table
from tests.bullet_book import loans, policy_with_book
from tests.support import edited, quote_for, words_of

LOAN = {"amount": 800, "term": 60, "grade": "Baa2", "sector": "Three"}
TINY = {"amount": 1, "term": 60, "grade": "Aaa", "sector": "One"}


@pytest.fixture(scope="module")
def limited():
    return edited(policy_with_book("BB", count=4096, marginal=6), {"rules.tick": 0.02})


def selected(policy, rows, **settings):
    table = frame_table(pd.DataFrame(rows), APPLICATIONS)
    return pipeline_findings(table, None, PipelineSettings(**settings), Work(policy))


def rates(policy, rows, **settings):
    return [loan["rate"] for loan in selected(policy, rows, **settings).data["loans"]]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"portfolio.measure": "var", "products.0.risk_limits": [{"marginal": 2}]},
        {"products.0.pricing.adverse_selection": 0.05},
        {"products.0.pricing.max_margin": 0.5},
        {"products.0.pricing.loan_worth": 5},
        {"products.0.risk_limits": [{"standalone": 49.4}]},
    ],
    ids=str,
)
def test_a_list_of_one_gets_the_desks_rate_where_a_limit_binds(limited, changes):
    policy = edited(limited, changes)
    quote = quote_for(policy, **LOAN)
    assert "risk limit adds" in words_of(quote).basis
    assert rates(policy, [LOAN]) == [float(quote.rates.recommended)]
    # Beside a loan too small to matter its default is drawn, and the rate is within a tick.
    assert rates(policy, [LOAN, TINY])[0] == pytest.approx(float(quote.rates.recommended), abs=0.021)


def test_a_list_of_one_pursues_volume_as_the_desk_does(limited):
    plain = edited(limited, {"products.0.risk_limits": []})
    keen = edited(plain, {"products.0.pricing.loan_worth": 20})
    assert rates(keen, [LOAN]) == [float(quote_for(keen, **LOAN).rates.recommended)] < rates(plain, [LOAN])


@pytest.mark.parametrize("measure", Measure)
def test_ids_and_order_change_nothing(limited, measure):
    rows = loans(10, seed=2).assign(id=list("abcdefghij"), borrower=list("PQRPSTUVWX"))
    other = rows.assign(id=list("zqyrxswtvu"), borrower=list("kjikhgfedc"))[::-1]
    one, two = (selected(limited, each, measure=measure, marginal_limit=2).data for each in (rows, other))
    assert [loan["rate"] for loan in one["loans"]] != rates(limited, rows, marginal_limit=99)
    assert [(loan["rate"], loan["marginal_risk"]) for loan in one["loans"]] == [
        (loan["rate"], loan["marginal_risk"]) for loan in two["loans"][::-1]
    ]


def test_a_borrowers_two_halves_carry_the_risk_of_the_whole(limited):
    def risks(*rows):
        return [loan["marginal_risk"] for loan in selected(limited, rows, marginal_limit=99).data["loans"]]

    (whole,), half = risks(LOAN | {"amount": 40_000}), LOAN | {"amount": 20_000}
    assert risks(half | {"borrower": "A"}, half | {"borrower": "a"}) == pytest.approx([whole] * 2, rel=0.02)
    assert max(risks(half, half)) < 0.85 * whole


def test_a_wide_gap_is_said_to_tell_nothing_and_the_error_is_shown(limited):
    rows, settings = loans(20, seed=1), {"measure": Measure.VAR, "marginal_limit": 99, "tick": 0.05}
    limit = selected(limited, rows, **settings).data["portfolio_risk"] - 0.1
    found = selected(limited, rows, portfolio_limit=limit, **settings)
    assert "tells nothing" in found.headline
    assert 0 < found.data["simulation_error"] < 0.02
    assert limit - 0.05 < found.data["portfolio_risk"] < limit
    assert "Simulation error, points" in dict(found.figures)


@pytest.mark.parametrize("measure", Measure)
def test_draws_give_the_risk_found_by_listing_every_outcome(measure):
    factors, gauge = draw_factors(np.array([[0.4]]), np.ones(1), 2000, 0, shift=1), Gauge(measure, 0.98)
    factor = factors.values[:, 0]
    book = 20 * np.random.default_rng(0).normal(size=2000) - 100 * factor
    new = [NewLoan(0, np.array([size, size / 2, -3]), np.array([0.02, 0.06])) for size in (60, 25)]
    chances = np.diff(norm.cdf((norm.ppf([0.02, 0.06]) - factor[:, None]) / 0.6**0.5), prepend=0, append=1)
    pairs = list(product(range(3), repeat=2))
    listed = gauge.risk(
        np.concatenate([book + new[0].losses[i] + new[1].losses[j] for i, j in pairs]),
        np.concatenate([factors.weights * chances[:, i] * chances[:, j] for i, j in pairs]),
    )
    draws = Placing.of(factors, book, new, gauge, 30_000, is_edge_limited=measure is Measure.VAR).drawn(0)
    weights = draws.factors.weights
    total = draws.book_losses + sum(loan.losses[draws.columns([loan], [n])[0]] for n, loan in enumerate(new))
    assert weights.sum() == pytest.approx(1)
    assert gauge.risk(draws.book_losses, weights) == pytest.approx(gauge.risk(book, factors.weights))
    assert gauge.risk(total, weights) == pytest.approx(listed, abs=0.5)


def test_common_columns_keep_each_rates_expected_loss():
    table, by_then = on_common_columns([np.array([50, 20, -5])] * 2, [np.array([0.01, 0.03]), np.array([0.1, 0.2])])
    assert table @ np.diff(by_then, prepend=0, append=1) == pytest.approx([0.5 + 0.4 - 4.85, 5 + 2 - 4])
