"""The sample teaches what a banker knows to be so."""

import numpy as np
import pandas as pd
import pytest

from services.desk.quoting.make import make_quote
from services.desk.quoting.request import example_request
from services.office.capital_plan.inputs import ASSETS, PlanFiles
from services.office.capital_plan.planner import PlanSettings
from services.office.capital_plan.report import plan_findings
from services.office.models.take_up import OFFERS, TakeUpSettings, fit_take_up
from services.pricing.reasons import UnlikelyToWin
from services.reports.findings import Work
from services.samples.plan import BALANCE_SHEET, asset_classes
from tests.support import TODAY, edited, quote_for, table_of


def test_better_security_lowers_the_rate_and_cash_beats_the_best_grade(policy):
    def rate(grade, kind=None):
        pledged = {"collateral": kind, "collateral_value": 250_000} if kind else {}
        return quote_for(policy, amount=250_000, grade=grade, **pledged).rates.recommended

    assert rate("B1", "Cash deposit") < rate("Aaa") < rate("B1", "Commercial property") < rate("B1")


@pytest.mark.parametrize("place", range(8))
def test_every_example_loan_earns_a_believable_return(policy, place):
    product = policy.products[place]
    grades = policy.grade_names[: policy.cut_off_place(product) + 1][::-1][::3][::-1]
    quotes = [make_quote(example_request(product, grade), policy, TODAY) for grade in grades]
    assert [quote.offer.rate for quote in quotes] == sorted(quote.offer.rate for quote in quotes)
    for quote in quotes:
        assert 12 < quote.profit.raroc < 33
        assert product.takeup_model is None or 30 < quote.response.take_up < 65
        assert UnlikelyToWin(10) not in quote.cautions


def test_the_officer_is_told_when_no_rate_is_likely_to_win(policy, cli):
    cli.run("quote --amount 2000 --term 60 --grade Ba2")
    assert "No rate is likely to win" in cli.out + cli.err
    floor = quote_for(policy).rates.floor / 100
    for at_floor in (0.099, 0.101):
        curve = {"takeup": "exponential", "b": -np.log(at_floor) / floor}
        quote = quote_for(edited(policy, {"products.0.pricing": curve}))
        assert (UnlikelyToWin(10) in quote.cautions) == (at_floor < 0.1)


@pytest.mark.parametrize(
    ("heading", "source"),
    [("expected_loss_pct", "expected_loss"), ("Expected loss (%)", "expected_loss"), ("expected_loss", "asked")],
)
def test_an_expected_loss_comes_from_the_loan_only_if_it_is_said_to_be_in_percent(policy, heading, source):
    draw = np.random.default_rng(0)
    rows = pd.DataFrame({"rate": draw.uniform(4, 9, 200).round(2), heading: draw.uniform(0, 3, 200).round(2)})
    table = table_of(rows.assign(accepted=draw.integers(0, 2, 200)), OFFERS)
    assert fit_take_up(table, TakeUpSettings((heading,)), Work(policy)).features[0].source == source


def test_the_sample_plan_passes_its_tests_and_explains_its_worst_path(policy):
    files = PlanFiles(table_of(asset_classes(policy), ASSETS))
    plan = plan_findings(files, PlanSettings(**BALANCE_SHEET, max_share=30), Work(policy))
    shares = [asset["share"] for asset in plan.data["assets"]]
    assert shares == pytest.approx([23, 15, 30, 12, 5, 15])
    assert plan.data["breach_probability"] < 1
    lost = 5e6 * sum(asset["share"] * (1 - asset["worst_value"]) for asset in plan.data["assets"])
    (warning,) = plan.warnings
    assert f"loses {lost:,.0f} against capital of 70,000,000" in warning
    assert any("not a forecast" in note for note in plan.notes)
