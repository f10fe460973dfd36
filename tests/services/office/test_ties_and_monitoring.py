"""Factors that the loan gives, the time over which defaults were counted, and monitoring."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import log

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.errors import InputError
from domain.rating.card import Block, Calibration, Coding, Term
from domain.rating.exposure import over, yearly_rate
from domain.rating.stability import auc_error, binomial_p, stability_index
from services.desk.quoting.make import make_quote
from services.desk.quoting.options import ways_to_work
from services.desk.quoting.work_back import work_back
from services.office.models.borrowers import rate_table
from services.office.models.captions import recaptioned, tie_of, usual_caption
from services.office.models.monitoring import MonitorSettings, monitor_findings
from services.office.models.scorecards import HISTORY, ScorecardSettings, fit_scorecard
from services.office.models.take_up import OFFERS, TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from services.policy.file import read_policy
from services.policy.rating import Baseline, Caption, Mix, Scorecard
from services.policy.ties import Tie
from services.pricing.scoring import Ratings
from services.pricing.take_up import value_for
from services.reports.findings import Work
from tests.support import quote_for, request, table_of

TODAY, GOOD = date(2027, 1, 15), (("x", 0.0),)


def with_card(policy, coding, tie=Tie.ASKED, **more):
    """The log-odds are -4, less the evidence of "y". "x" is asked for and counts for nothing."""
    terms = (Term("x", Coding(evidence=(0.0,)), 1), Term("y", coding, 1))
    ends = (-8.0, 8.0)
    calibration = Calibration(tuple(100 / (1 + np.exp(-end)) for end in ends), tuple(end - 4 for end in ends))
    captions = (Caption(factor="y", label="Why", tie=tie),)
    blocks = (Block(False, terms, 0, 0, 1),)
    card = Scorecard(name="By hand", blocks=blocks, calibration=calibration, captions=captions, **more)
    return policy.with_product(None, scorecard=card)


def step(edge, evidence=-1.0):
    return Coding(edges=(edge,), evidence=(0.0, evidence))


def pd_at(log_odds):
    return pytest.approx(100 / (1 + np.exp(-log_odds)))


@pytest.mark.parametrize(
    ("tie", "edge", "beyond"),
    [
        (Tie.TERM, 48, {"term": 60}),
        (Tie.YEARS, 4, {"term": 60}),
        (Tie.AMOUNT, 60_000, {"amount": 70_000}),
        (Tie.THOUSANDS, 60, {"amount": 70_000}),
        (Tie.MILLIONS, 0.06, {"amount": 70_000}),
        (Tie.LTV, 60, {"collateral_value": Decimal(70_000)}),
        (Tie.LTV_FRACTION, 0.6, {"collateral_value": Decimal(70_000)}),
    ],
)
def test_a_tied_factor_follows_the_loan_whatever_is_answered(policy, tie, edge, beyond):
    policy = with_card(policy, step(edge), tie)
    loan = {"term": 36, "grade": "", "collateral": policy.collateral[0].name, "collateral_value": Decimal(100_000)}
    assert quote_for(policy, **loan, factors=(*GOOD, ("y", 1e9))).rating.pd == pd_at(-4)
    rating = quote_for(policy, **loan | beyond, factors=GOOD).rating
    assert (rating.pd, rating.warnings) == (pd_at(-3), ())


def test_a_card_with_no_ties_asks_as_before(policy):
    assert quote_for(with_card(policy, step(48)), term=60, grade="", factors=(*GOOD, ("y", 36.0))).rating.pd == pd_at(
        -4
    )


def test_the_product_and_the_grade_chosen_are_factors(policy):
    products = Coding(categories=("Other", policy.products[0].name.upper()), evidence=(0.0, -1.0))
    assert quote_for(with_card(policy, products, Tie.PRODUCT), grade="", factors=GOOD).rating.pd == pd_at(-3)
    graded = with_card(policy, Coding(categories=("A1", "B1"), evidence=(1.0, -1.0)), Tie.GRADE)
    quotes = [quote_for(graded, grade=grade, factors=GOOD) for grade in ("A2", "B2")]
    assert [quote.rating.pd for quote in quotes] == [pd_at(-5), pd_at(-3)]
    assert not any(quote.is_overridden for quote in quotes)
    with pytest.raises(InputError, match="starts from it"):
        quote_for(graded, grade="", factors=GOOD)


def test_options_and_working_back_rate_each_term_afresh(policy):
    tied = with_card(policy, step(37, -4.0), Tie.TERM)
    declined = make_quote(request(term=60, grade="", factors=GOOD), tied, TODAY, "R")
    assert (declined.decision, declined.rating.pd) == ("decline", pd_at(0))
    assert 36 in [option.quote.request.term for option in ways_to_work(declined, tied, TODAY)]
    tied = with_card(policy, step(37), Tie.TERM)
    found = work_back(replace(declined.request, term=24), tied, TODAY, Decimal(1300), "term").request
    quote = make_quote(found, tied, TODAY, "R")
    assert (quote.rating.pd, quote.offer.payment <= 1300) == (pd_at(-3), True)


def test_a_table_gives_a_tied_factor_under_its_usual_heading(policy):
    work = Work(with_card(policy, step(4), Tie.YEARS))
    table = table_of(pd.DataFrame({"x": [0, 0], "Tenor (months)": [36, 36]}))
    assert rate_table(table, None, work).data["mean_pd"] == pd_at(-4)


@pytest.mark.parametrize(
    ("heading", "values", "tie"),
    [
        ("funded_amnt", [500, 900], Tie.AMOUNT),
        ("Amount (000s)", [5, 9], Tie.THOUSANDS),
        ("term", [36, 60], Tie.TERM),
        ("Term (years)", [3, 5], Tie.YEARS),
        ("term", [15, 30], Tie.ASKED),
        ("LTV", [0.5, 0.9], Tie.LTV_FRACTION),
        ("loan_to_value", [50, 90], Tie.LTV),
        ("balance", [500, 900], Tie.ASKED),
    ],
)
def test_headings_are_recognised(policy, heading, values, tie):
    assert tie_of(heading, np.array(values, dtype=float), policy) is tie


def test_captions_are_words_and_a_bad_one_is_refused(policy):
    assert [usual_caption(name, Tie.ASKED).label for name in ("annual_inc", "numLate12mths", "EBITDA")] == [
        "Annual income",
        "Number of late 12 months",
        "EBITDA",
    ]
    card = with_card(policy, step(4), Tie.YEARS).products[0].scorecard
    for change, cause in (
        ({"label": " "}, "caption needs"),
        ({"tie": "product"}, "a number"),
        ({"tie": "ltv"}, "left for"),
    ):
        with pytest.raises(InputError, match=cause):
            recaptioned(card, {"x": change}, policy)


@pytest.fixture(scope="module")
def lives():
    """The yearly PD is 3% or 9% by "late", whatever the term."""
    draw = np.random.default_rng(5)
    late, term = draw.integers(0, 2, 20_000), draw.choice([24, 84], 20_000)
    lost = draw.random(20_000) > np.where(late, 0.91, 0.97) ** (term / 12)
    return pd.DataFrame({"late": late, "term": term, "defaulted": 1 * lost})


@pytest.mark.parametrize("coding", ["binned", "linear"])
def test_lifetime_defaults_give_the_true_yearly_pd_at_each_term(policy, lives, coding):
    chosen = ScorecardSettings(window="term", folds=2, coding=coding, max_grade_share=100)
    card = fit_scorecard(table_of(lives, HISTORY), chosen, Work(policy)).card
    values = {"late": np.array([0.0, 0, 1, 1]), "term": np.array([24.0, 84, 24, 84])}
    assert Ratings(card, values, policy).pd == pytest.approx([3, 3, 9, 9], rel=0.12)
    later = monitor_findings(
        table_of(lives, HISTORY), MonitorSettings(window="term"), Work(policy.with_product(None, scorecard=card))
    )
    assert later.data["predicted"] == pytest.approx(100 * lives.defaulted.mean(), rel=0.05)
    assert later.data["stability"] == pytest.approx({"late": 0, "term": 0}, abs=1e-9)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.001, 0.4), st.lists(st.integers(1, 120), min_size=1, max_size=6))
def test_the_yearly_rate_undoes_compounding(rate, months):
    months = np.array(months, dtype=float)
    assert yearly_rate(over(rate, months).mean(), months) == pytest.approx(rate)


def test_the_command_asks_words_and_monitors(cli, lives, tmp_path):
    lives[:3000].to_csv(file := tmp_path / "h.csv", index=False)
    line = f"fit scorecard {file} --folds 2 --out {tmp_path}/p.json"
    assert "over each loan's life" in " ".join(cli.json(line)["warnings"])
    result = cli.json(f"{line} --outcome-months term --caption late=Arrears --caption-unit late=times")
    assert (result["ties"], "life" in " ".join(result["warnings"])) == ({"term": "term"}, False)
    caption = read_policy(tmp_path / "p.json").products[0].scorecard.caption("late")
    assert (caption.label, caption.unit) == ("Arrears", "times")
    watch = f"monitor {file} --target defaulted --policy {tmp_path}/p.json --product SME"
    assert [cli.json(watch + more)["verdict"] for more in ("", " --outcome-months term")] == ["refit", "keep"]
    assert "no effect" not in cli.err
    assert cli.json(f"{line} --tie term=asked")["ties"] == {}
    assert "Use asked" in cli.refusal(f"{line} --tie term=weeks")
    assert "no column" in cli.refusal(f"{line} --caption lat=Arrears")


def test_the_lenders_lifetime_defaults_are_near_its_first_years(cli, real_data):
    line = "fit scorecard --target event --bad-value default --factors loan_amnt,term,dti --folds 2"
    result = cli.json(f"{line} --outcome-months term", real_data / "lending_club_2007_2011.csv")
    assert result["mean_pd"] == pytest.approx(4.9465, rel=0.1)  # the incidence at month 12
    assert result["ties"] == {"loan_amnt": "amount", "term": "term"}


def test_take_up_takes_what_the_quote_knows(policy):
    draw = np.random.default_rng(2)
    offers = pd.DataFrame(
        {
            "rate": draw.uniform(5, 15, 400).round(2),
            "loan_amnt": draw.integers(10, 90, 400) * 1000,
            "Term (years)": draw.integers(1, 8, 400),
            "ltv": draw.uniform(0.2, 0.9, 400).round(2),
        }
    )
    offers["accepted"] = 1 * (draw.logistic(size=400) < 5 - offers.rate / 2)
    work, features = Work(policy), TakeUpSettings(("loan_amnt", "Term (years)", "ltv"))
    adopt = take_up_findings(table_of(offers, OFFERS), features, work).adoptions["Joint"]
    product, facts = adopt(policy, None, work.progress).products[0], {"amount": 5e4, "term": 60.0, "ltv": 80.0}
    assert product.asked_features == []
    assert [value_for(feature, policy, facts) for feature in product.takeup_model.features] == [5e4, 5, 0.8]


def later(low, low_bad, high, high_bad):
    outcome = [1] * low_bad + [0] * (low - low_bad) + [1] * high_bad + [0] * (high - high_bad)
    return table_of(pd.DataFrame({"x": 0, "y": [0] * low + [9] * high, "defaulted": outcome}), HISTORY)


def watched(policy, table, auc=0.62, **chosen):
    baseline = auc and Baseline(auc=auc, mixes=(Mix(factor="y", shares=(0, 0.5, 0.5)),))
    return monitor_findings(table, MonitorSettings(**chosen), Work(with_card(policy, step(5), baseline=baseline)))


def test_monitoring_against_a_hand_worked_file(policy):
    data = watched(policy, later(400, 10, 600, 30), window=24).data
    assert data["stability"] == {"y": pytest.approx(-0.1 * log(0.8) + 0.1 * log(1.2))}
    assert data["auc"] == pytest.approx((30 * 390 + (30 * 570 + 10 * 390) / 2) / (40 * 960))
    assert [grade["predicted"] for grade in data["grades"]] == pytest.approx([3.5649, 9.2603], abs=1e-4)
    assert [grade["actual"] for grade in data["grades"]] == [2.5, 5]


def test_the_statistics_against_known_values():
    assert binomial_p(2, 10, 0.5) == pytest.approx(2 * 56 / 1024)
    assert binomial_p(0, 3, 0.1) == 1
    assert auc_error(0.893, 51, 58) == pytest.approx(0.032, abs=1e-3)  # Hanley and McNeil's example
    assert np.isfinite(stability_index(np.array([0, 1.0]), np.array([1.0, 0])))


@pytest.mark.parametrize(
    ("counts", "verdict", "cause"),
    [
        ((5000, 90, 5000, 237), "keep", "as predicted"),
        ((5000, 180, 5000, 474), "refit", "654 loans defaulted where it predicted 327"),
        ((5000, 160, 5000, 167), "refit", "AUC fell"),
        ((2000, 36, 8000, 379), "refit", "changed much in Why"),
        ((3200, 58, 6800, 322), "watch", "changed somewhat"),
        ((50, 0, 50, 2), "unknown", "20 defaults"),
    ],
)
def test_the_verdict(policy, counts, verdict, cause):
    findings = watched(policy, later(*counts))
    assert (findings.data["verdict"], cause in findings.headline) == (verdict, True)


def test_an_older_card_is_monitored_as_far_as_it_can_be(policy):
    findings = watched(policy, later(5000, 90, 5000, 237), auc=None)
    assert (findings.data["stability"], findings.data["verdict"]) == (None, "keep")
    assert "kept no record" in findings.warnings[0]
