import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from domain.errors import InputError
from domain.rating.power import auc
from services.desk.quoting.resolve import resolve
from services.office.models.migration import MATRIX, read_migration
from services.office.models.protected import is_protected
from services.office.models.scorecards import HISTORY, ScorecardSettings, fit_scorecard
from services.office.models.validation import scorecard_findings
from services.policy.file import read_policy
from services.pricing.ratios import ratios
from services.pricing.scoring import finite
from services.reports.findings import Work
from services.samples.histories import consumer_history
from tests.support import KNOWN, TODAY, edited, quote_for, request, table_of, words_of


@pytest.fixture
def history():
    return pd.DataFrame({column.heading: column.values for column in consumer_history(2500).columns})


@pytest.mark.parametrize(
    ("name", "target", "peer"), [("polish_companies", "bankrupt", 0.935), ("home_equity", "Default", 0.901)]
)
def test_real_data_is_ranked_as_well_as_by_optbinning(cli, real_data, tmp_path, name, target, peer):
    rows = pd.read_csv(real_data / f"{name}.csv")
    rows[rows.index % 4 != 3].to_csv(tmp_path / "train.csv", index=False)
    draft, out = tmp_path / "draft.json", tmp_path / "out.csv"
    result = cli.json(f"fit scorecard --target {target} --long-run-rate 3.09 --out {draft}", tmp_path / "train.csv")
    cli.json(f"rate --policy {draft} --out {out}", real_data / f"{name}.csv")
    rated, held = pd.read_csv(out), rows.index % 4 == 3
    assert auc(rated.pd[held].to_numpy(), rows[target][held].to_numpy()) >= peer - 0.01
    assert rated.pd[~held].mean() == pytest.approx(3.09, abs=1e-6)
    assert any("Attr21 nearly gives" in text for text in result["warnings"]) == (target == "bankrupt")


def test_an_old_workbook_fits_without_its_protected_columns(cli, real_data):
    result = cli.json("fit scorecard --target RESPONSE --bad-value 0", real_data / "german_credit.xls")
    assert (result["rows"], result["defaults"]) == (1000, 300)
    assert result["auc"] > 0.72
    assert not {"AGE", "MALE_SINGLE", "FOREIGN", "OBS#"} & set(result["factors"])


def test_the_lenders_incidence(cli, real_data):
    groups = cli.json(
        "fit curves --months months --outcome event --by grade", real_data / "lending_club_2007_2011.csv"
    )["groups"]
    groups |= cli.json("fit curves --months months --outcome event", real_data / "lending_club_2007_2011.csv")["groups"]
    for row in pd.read_csv(KNOWN / "lending_club_incidence.csv").itertuples():
        ours = [groups[row.grade][line][row.month - 1] for line in ("default", "prepaid")]
        assert ours == pytest.approx([row.default, row.prepaid], abs=6e-5)


def test_a_saved_model_scores_identically_and_without_a_fitting_library(cli, history, policy, tmp_path):
    history.to_csv(tmp_path / "h.csv", index=False)
    cli.json(f"fit scorecard {tmp_path}/h.csv --target defaulted --out {tmp_path}/p.json")
    fit = fit_scorecard(table_of(history, HISTORY), ScorecardSettings(), Work(policy))
    assert read_policy(tmp_path / "p.json").products[0].scorecard.blocks == fit.card.blocks
    script = "import sys; from ui.launch import launch; launch(sys.argv[1:]); print(*sys.modules)"
    arguments = f"rate {tmp_path}/h.csv --policy {tmp_path}/p.json --out {tmp_path}/r.csv".split()
    loaded = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, encoding="utf-8", check=True
    ).stdout.split()
    assert not {"scipy.optimize", "scipy.stats", "domain.logit"} & set(loaded)
    assert (pd.read_csv(tmp_path / "r.csv", converters={"score": float}).score == fit.score).all()


def test_columns_that_must_not_be_used_are_named(history, policy):
    extra = {
        "customer_id": np.arange(2500),
        "Gender": ["m", "f"] * 1250,
        "branch": 7,
        "written_off": history.defaulted * 900,
    }
    findings = scorecard_findings(table_of(history.assign(**extra), HISTORY), ScorecardSettings(), Work(policy))
    for name, cause in zip(extra, ("identifier", "protected", "constant", "perfect separation"), strict=True):
        assert any(name in warning and cause in warning for warning in findings.warnings)
        assert name not in findings.data["factors"]


@pytest.mark.parametrize(
    ("outcome", "cause"), [(0, "one class"), (np.arange(2500) < 5, "too few defaults"), (2, "not 1 or 0")]
)
def test_an_outcome_that_cannot_be_fitted(history, policy, outcome, cause):
    with pytest.raises(InputError, match=cause):
        fit_scorecard(table_of(history.assign(defaulted=outcome), HISTORY), ScorecardSettings(), Work(policy))


def test_the_window_is_annualised_and_dropped_rows_are_counted(history, policy):
    history.loc[:99, "income"] = np.nan
    settings = ScorecardSettings(window=24, drop_incomplete=True)
    data = scorecard_findings(table_of(history, HISTORY), settings, Work(policy)).data
    assert (data["dropped_rows"], data["mean_pd"]) == pytest.approx(
        (100, 100 - 100 * (1 - history.defaulted[100:].mean()) ** 0.5)
    )


def test_a_rating_flows_into_the_price_and_an_override_needs_a_reason(policy):
    weak, strong = (quote_for(policy, grade="", factors=(("debt_to_assets", debt),)) for debt in (90.0, 15.0))
    assert weak.exposure.pd == weak.rating.pd > strong.exposure.pd
    assert weak.rates.floor > strong.rates.floor
    assert words_of(weak).rating_reasons[0] == "Debt to assets is 90%"
    with pytest.raises(InputError, match="Say why"):
        quote_for(policy, grade="A1", factors=weak.request.factors)


def test_ratios_from_accounts():
    figures = {
        "total_assets": 800,
        "total_debt": 500,
        "sales": 1000,
        "net_income": -30,
        "last_net_assets": 250,
        "receivables": 0,
    }
    assert ratios(figures) == {
        "debt_to_assets": 62.5,
        "net_margin": -3,
        "asset_turnover": 1.25,
        "net_asset_growth": 20,
        "receivables_turnover": np.inf,
    }


def test_a_matrix_is_rid_of_its_not_rated_column():
    migration = read_migration(table_of(",A,B,D,NR\nA,72,6,2,20\nB,10,70,20,0\nD,0,0,100,0", MATRIX))
    assert migration.rows == ((90, 7.5, 2.5), (10, 70, 20))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,A,B,D\nA,72,6,2\nB,10,70,20", "A sums to 80"),
        ("from,A,D\nA,98,2\nZ,80,20", "Z has a row but no column"),
        ("from,A,B\nA,98,2\nB,1,99", "column for default"),
    ],
)
def test_a_bad_matrix_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read_migration(table_of(text, MATRIX))


def test_the_agencys_matrix_imports(cli, real_data):
    curves = cli.json("fit migration", real_data / "sp_migration.csv")["cumulative_default"]
    assert curves["B"][0] == pytest.approx(100 * 3.76 / 87.94)


def test_thin_or_impossible_answers_do_not_pass_unseen(policy):
    assert quote_for(policy, grade="", factors=(("industry_outlook", "Growing"),)).decision == "refer"
    for answer in (("industry_outlook", "Growin"), ("debt_to_assets", -50.0)):
        with pytest.raises(InputError, match=answer[0]):
            quote_for(policy, grade="", factors=(answer,))


def test_a_firm_with_no_debt_has_the_best_cover(policy):
    card = policy.products[0].scorecard
    cover = finite(ratios({"total_debt": 0, "operating_income": 5}), card)["income_cover_of_debt"]
    assert cover > next(term for term in card.terms if term.name == "income_cover_of_debt").coding.edges[-1]


def test_which_headings_are_protected():
    assert all(map(is_protected, ("credit_applicant_age", "Age", "MaritalStatus", "foreign worker")))
    assert not any(map(is_protected, ("foreign_sales_share", "Mortgage", "CLAGE", "firm_age")))


@pytest.mark.parametrize("model", ["standard", "initial_balance"])
def test_the_engine_follows_fitted_curves_at_the_borrowers_level(policy, model):
    """Monthly chances of 1% in year one and 3% after, with 2% prepaying. Past month 24 the last year's go on."""
    default, prepay = np.repeat([0.01, 0.03], 12), 0.02
    still_open = np.concatenate([[1], np.cumprod(1 - default - prepay)[:-1]])
    curve = {
        "default": (100 * np.cumsum(default * still_open)).tolist(),
        "prepaid": (100 * np.cumsum(prepay * still_open)).tolist(),
    }
    policy = edited(
        policy,
        {"products.0.curves": [curve], "products.0.risk.pd_timing": "history", "products.0.risk.prepay_model": model},
    )
    loans = resolve(request(term=36, grade="B1"), policy, TODAY).applicant.valuer.loans
    expected = 1 - np.repeat([0.99, 0.97, 0.97], 12) ** (np.log(1 - 0.0468) / (12 * np.log(0.99)))
    assert loans.default[0] == pytest.approx(expected)
    assert loans.prepay[0] == pytest.approx(0.02 / (1 - expected * (model == "initial_balance")))


def test_the_published_curve_and_linear_factors_are_options(history, policy):
    settings = ScorecardSettings(published_curve=True, coding="linear", capping="three_sd", long_run_rate=3.09)
    fit = fit_scorecard(table_of(history, HISTORY), settings, Work(policy))
    income = next(term.coding for term in fit.card.terms if term.name == "income")
    assert [block.weight for block in fit.card.blocks] == [0.485, 0.514]
    assert income.high == pytest.approx(history.income.mean() + 3 * history.income.std(ddof=0))
    assert fit.card.calibration.pd(fit.score).mean() == pytest.approx(0.0309)
