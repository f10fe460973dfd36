import numpy as np
import pandas as pd
import pytest

from domain.errors import InputError
from domain.rating.power import auc
from services.office.models.factors import is_hindsight
from services.office.models.scorecards import HISTORY, ScorecardSettings
from services.office.models.validation import scorecard_findings
from services.policy.file import read_policy
from services.pricing.scoring import LoanFacts, rate_borrower
from services.reports.findings import Work
from tests.support import table_of


def crossed_history(rows=3000):
    """A long loan is risky for the self-employed, and a short one for the rest."""
    draw = np.random.default_rng(0)
    term, job = draw.choice([36, 60], rows), draw.choice(["Clerk", "Own", "Sales"], rows)
    late = np.where(draw.random(rows) < 0.1, 9999, draw.integers(0, 30, rows))
    log_odds = -4 + 2 * ((term == 60) == (job == "Own")) + np.where(late == 9999, 3 * (job == "Clerk"), late / 20)
    lost = draw.random(rows) < 1 / (1 + np.exp(-log_odds))
    return pd.DataFrame({"term": term, "job": job, "late": late, "defaulted": 1 * lost})


def test_a_card_with_pairs_rates_alike_at_the_desk_in_a_file_and_in_monitoring(cli, tmp_path):
    history, file, draft = crossed_history(), tmp_path / "h.csv", tmp_path / "p.json"
    history.to_csv(file, index=False)
    fitted = cli.json(f"fit scorecard {file} --pairs 2 --caption job=Work --out {draft} --report {tmp_path}/r.xlsx")
    assert sorted(map(sorted, fitted["pairs"])) == [["job", "late"], ["job", "term"]]
    assert fitted["auc"] > fitted["plain_auc"] + 0.02
    assert "term" in fitted["not_monotone"]
    cli.json(f"rate {file} --policy {draft} --out {tmp_path}/rated.csv")
    rated, policy = pd.read_csv(tmp_path / "rated.csv"), read_policy(draft)
    for row in rated.groupby(["term", "job", rated.late == 9999]).head(1).itertuples():
        answers, loan = (("job", row.job), ("late", float(row.late))), LoanFacts(1e4, row.term, None, "")
        rating = rate_borrower(answers, policy.products[0], policy, loan)
        assert (rating.score, rating.pd) == pytest.approx((row.score, row.pd), abs=0.006)
        assert rating.base + sum(factor.points for factor in rating.points) == pytest.approx(rating.score, abs=1e-10)
        assert {factor.label for factor in rating.points} == {"Term", "Work", "Late"}
        assert ("Term" in {factor.label for factor in rating.reasons}) or (row.term == 60) != (row.job == "Own")
    watched = cli.json(f"monitor {file} --policy {draft}")
    assert watched["auc"] == pytest.approx(auc(rated.score.to_numpy(), history.defaulted.to_numpy()), abs=1e-3)
    assert watched["verdict"] == "keep"


def test_the_plain_card_beside_the_pairs_is_the_one_fitted_alone(cli, tmp_path):
    crossed_history(1500).to_csv(tmp_path / "h.csv", index=False)
    for name, flags in (("alone", ""), ("beside", "--pairs 1 --model plain")):
        cli.json(f"fit scorecard {tmp_path}/h.csv --outcome-months term {flags} --out {tmp_path}/{name}.json")
    assert read_policy(tmp_path / "alone.json") == read_policy(tmp_path / "beside.json")


def test_with_no_pair_to_find_it_says_so(policy):
    table = table_of(crossed_history()[["late", "defaulted"]], HISTORY)
    findings = scorecard_findings(table, ScorecardSettings(pairs=3), Work(policy))
    assert "No pair" in findings.headline
    assert list(findings.adoptions) == ["Plain"]
    with pytest.raises(InputError, match="from 0 to 30"):
        ScorecardSettings(pairs=-1)


@pytest.mark.parametrize("heading", ["event", "Status", "loan_status"])
def test_the_outcome_is_guessed(heading):
    assert table_of(pd.DataFrame({"x": [1], heading: ["default"]}), HISTORY).heading("outcome") == heading


def test_hindsight_is_told_by_the_heading():
    after = ["total_rec_int", "Recoveries", "last_pymnt_d", "months", "member_id", "LoanID", "event"]
    before = ["total_acc", "total_receivables", "months_in_job", "inq_last_6mths", "term", "paid_up_capital", "status"]
    assert list(filter(is_hindsight, after + before)) == after
