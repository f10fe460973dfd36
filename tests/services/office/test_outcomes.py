from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from services.office.models.outcome_files import OUTCOMES
from services.office.models.outcome_report import outcome_findings
from services.policy.installed import current_policy
from services.reports.findings import Work
from services.samples.outcomes import branch_outcomes
from services.tables.reader import frame_table

FIRST_EXPORT = ["id", "accepted", "rate", "grade", "amount", "term", "product"]


def simulated(policy, count=4000, seed=6):
    return pd.DataFrame({each.heading: each.values for each in branch_outcomes(policy, count, seed).columns})


def found(policy, *frames):
    return outcome_findings([frame_table(frame, OUTCOMES) for frame in frames], Work(policy))


def weak(policy):
    """Pairs of like loans, of which the cheaper is won a little more often."""
    won = [1] * 27 + [0] * 23 + [1] * 24 + [0] * 26
    loan = {"grade": "Ba1", "amount": 50_000, "term": 36, "product": policy.products[0].name}
    return pd.DataFrame({"id": [f"W{n}" for n in range(100)], "accepted": won, "rate": [7.5] * 50 + [8.5] * 50, **loan})


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("is_first_export", [False, True])
def test_a_slope_of_70_is_recovered_within_its_error(policy, is_first_export):
    misses = []
    for seed in range(8):
        rows = simulated(policy, 3000, seed)
        models = found(policy, rows[FIRST_EXPORT] if is_first_export else rows).data["models"][:2]
        assert all(model["b_error"] < 15 for model in models)
        misses += [(model["b"] - 70) / model["b_error"] for model in models]
    assert abs(np.mean(misses)) < 3 / np.sqrt(len(misses))
    assert 0.5 < np.std(misses) < 1.5


def test_what_only_the_recommended_rate_knows_does_not_flatten_the_slope(policy):
    draw, rows = np.random.default_rng(0), simulated(policy).drop_duplicates("id")
    unsecured = 3 * draw.integers(0, 2, len(rows))
    rows = rows.assign(rate=rows.rate + unsecured, recommended_rate=rows.recommended_rate + unsecured)
    model = found(policy, rows).data["models"][0]
    assert abs(model["b"] - 70) < 2.5 * model["b_error"] < 25


def test_two_rates_give_the_log_odds_ratio_and_its_error(policy):
    model = found(policy, weak(policy)).data["models"][0]
    assert model["b"] == pytest.approx(100 * np.log(27 / 23 * 26 / 24), rel=1e-3)
    assert model["b_error"] == pytest.approx(100 * np.sqrt(1 / 27 + 1 / 23 + 1 / 24 + 1 / 26), rel=1e-3)


def test_rates_that_follow_the_grade_alone_give_no_slope(policy):
    rows = simulated(policy, 600)[FIRST_EXPORT]
    findings = found(
        policy, rows.assign(rate=rows.grade.map({name: 5 + n**1.5 / 4 for n, name in enumerate(policy.grade_names)}))
    )
    assert not findings.adoptions
    assert "all offered one rate" in " ".join(findings.warnings)


def test_the_later_decision_wins_and_the_tallies_are_as_by_hand(policy):
    names = [
        "id",
        "deal",
        "loan",
        "decided",
        "accepted",
        "rate",
        "recommended_rate",
        "exception",
        "branch",
        "lost_reason",
        "competitor_rate",
    ]
    loan = {"grade": "Ba1", "amount": 50_000, "term": 36, "product": "Gone"}
    early, late = (
        pd.DataFrame(rows, columns=names).assign(**loan)
        for rows in (
            [
                ("A", "A", 1, "2026-01-01", 1, 8, 8, 0, "East", "", None),
                ("B", "B", 1, "2026-01-01", 0, 9, 9, 0, "East", "Price", 7),
                ("D", "B", 2, "2026-01-01", 1, 7, 7.5, 0, "West", "", None),
            ],
            [
                ("A", "A", 1, "2026-02-01", 0, 8, 8, 0, "East", "Price", 7.25),
                ("C", "B", 1, "2026-02-01", 1, 8, 9, 1, "east", "", None),
            ],
        )
    )
    for files in ((early, late, early[FIRST_EXPORT]), (early[FIRST_EXPORT], late, early)):
        findings = found(policy, *files)
        east, west = (list(each.values())[1:] for each in findings.data["by_branch"])
        assert (findings.data["duplicates"], east, west) == (
            5,
            [2, 50, 8, 0.5, 50, 1, 0.75],
            [1, 100, 7, 0.5, 0, 0, None],
        )
        assert [list(each.values()) for each in findings.data["lost_reasons"]] == [["Price", 1, 100, 1, 7.25, 0.75]]
        assert "Gone: it is not in the policy" in findings.warnings[-1]


@pytest.mark.parametrize("command", ["outcomes", "fit takeup"])
def test_a_folder_is_refitted_by_product_with_no_options(cli, policy, command):
    rows = simulated(policy)
    Path("in").mkdir()
    for branch, part in rows.groupby("branch"):
        part.to_csv(f"in/{branch}.csv", index=False, **({"sep": ";", "decimal": ","} if branch == "East" else {}))
    result = cli.json(f"{command} in --out draft.json --report report.xlsx")
    assert (result["files"], result["offers"], result["duplicates"]) == (4, 4000, 120)
    assert abs(result["segments"]["all"]["b"] - 70) < 2.5 * result["segments"]["all"]["b_error"]
    assert "too few offers" in cli.err
    assert "no effect" not in cli.err
    draft = current_policy(Path("draft.json"))
    assert draft.products[2:] == policy.products[2:]
    counts = rows.drop_duplicates("id")["product"].value_counts()
    for product in draft.products[:2]:
        (origin,) = [model.origin for model in draft.models if model[:2] == ("take-up model", product.name)]
        assert (origin.file, origin.rows) == ("Central.csv and 3 more", counts[product.name])
    quote = cli.json("quote --amount 50000 --term 36 --grade Ba1 --rate 7 --policy draft.json")
    market = 5 + 0.6 * quote["pd"] + 0.015 * 36 + 0.5 * float(policy.products[0].usual.amount) / 50_000
    assert quote["take_up"] == pytest.approx(100 * expit(0.3 - 0.7 * (7 - market)), abs=8)


def test_chosen_features_are_fitted_on_one_product_without_duplicates(cli, policy):
    rows = simulated(policy, 500)
    rows.to_csv("a.csv", index=False)
    rows[FIRST_EXPORT].to_csv("b.csv", index=False)
    result = cli.json("fit takeup a.csv b.csv --target accepted --price rate --features grade,term --product SME")
    assert (len(result["models"]), list(result["segments"]), result["duplicates"]) == (4, ["all"], 530)
    assert f"Only the {(rows[:500]['product'] == 'SME term loan').sum()} of SME" in cli.err
    assert set(cli.json("fit takeup a.csv --by product")["segments"]) == set(rows["product"])


def test_plain_offers_in_two_files_are_fitted_as_in_one(cli, policy):
    rows = simulated(policy, 300)[["accepted", "rate", "grade", "branch"]]
    for name, part in (("whole", rows), ("a", rows[:100]), ("b", rows[100:])):
        part.to_csv(f"{name}.csv", index=False)
    one, two = (cli.json(f"fit takeup {files} --by branch --features grade") for files in ("whole.csv", "a.csv b.csv"))
    assert one | {"duplicates": 0} == two


@pytest.mark.parametrize("line", ["outcomes weak.csv", "fit takeup weak.csv", "fit takeup plain.csv"])
def test_a_weak_slope_is_adopted_only_by_decision(cli, policy, line):
    weak(policy).to_csv("weak.csv", index=False)
    weak(policy)[["accepted", "rate"]].to_csv("plain.csv", index=False)
    assert "--accept-weak" in cli.refusal(f"{line} --out draft.json")
    assert not Path("draft.json").exists()
    cli.json(f"{line} --out draft.json --accept-weak")
    assert current_policy(Path("draft.json")).products[0].takeup_model.highest_rate == 8.5


def test_a_bad_row_names_its_file_and_an_empty_folder_is_refused(cli, policy):
    weak(policy).to_csv("a.csv", index=False)
    weak(policy).replace({"id": {"W3": ""}}).to_csv("b.csv", index=False)
    assert "b.csv, row 5, column id" in cli.refusal("outcomes a.csv b.csv")
    assert "b.csv: 1 bad row" in cli.json("outcomes a.csv b.csv --skip-bad-rows")["warnings"][0]
    Path("empty").mkdir()
    assert "holds no CSV" in cli.refusal("outcomes empty")
