import numpy as np
import pandas as pd
import pytest

from domain.errors import InputError
from domain.rating.binning import categorised
from domain.rating.codes import special_codes
from services.office.models.borrowers import rate_table
from services.office.models.curves import LIVES
from services.office.models.outcome_words import accepted, defaulted, endings
from services.office.models.protected import is_protected
from services.office.models.scorecards import HISTORY, ScorecardSettings
from services.office.models.take_up import OFFERS
from services.office.models.validation import scorecard_findings
from services.policy.file import sample_policy
from services.policy.rating import Scorecard
from services.pricing.reasons import FarOutside
from services.pricing.scoring import Ratings, rate_borrower
from services.reports.findings import Work
from services.tables.columns import ReadOptions
from services.tables.reader import frame_table


def column(heading, values, columns=HISTORY):
    frame = pd.DataFrame({heading: values.split("|"), "months": 12, "rate": 7.5})
    return frame_table(frame, columns, ReadOptions(columns={"accepted" if columns is OFFERS else "outcome": heading}))


@pytest.mark.parametrize(
    ("heading", "values", "named"),
    [
        ("status", "Charged Off|written-off|Fully Paid|Current|Good", None),
        ("repaid", "N|N|Y|Y|Y", None),
        ("not.fully.paid", "1|1|0|0|0", None),
        ("Default (yes/no)", "yes|yes|no|no|no", None),
        ("status", "3|4.0|1|1|-3", "3, 4"),
        ("status", "Late, 90|Gone|Late|90|Fine", ["late, 90", "Gone"]),
    ],
)
def test_what_counts_as_a_default(heading, values, named):
    table = column(heading, values)
    assert defaulted(table, named).tolist() == [1, 1, 0, 0, 0]
    assert not table.problems


def test_a_bad_word_left_off_the_list_is_said():
    table = column("status", "Charged Off|Default|Paid|Paid")
    assert defaulted(table, "Charged Off").tolist() == [1, 0, 0, 0]
    assert 'Counted in "status": as default, "Charged Off" (1); as good, "Paid" (2) and "Default" (1).' in table.notes
    assert any('"Default" (1) counted as good' in text for text in table.warnings())


def test_a_majority_of_defaults_is_questioned():
    with pytest.raises(InputError, match="75% of the loans defaulted"):
        defaulted(column("Loan_Status", "Y|Y|Y|N"))
    table = column("defaulted", "1|1|1|0")
    assert defaulted(table).sum() == 3
    assert any("75% of the loans" in text for text in table.warnings())


def test_offers_and_lives():
    assert accepted(column("result", "Won|Declined|Rejected", OFFERS)).tolist() == [1, 0, 0]
    assert accepted(column("declined", "0|1|1", OFFERS)).tolist() == [1, 0, 0]
    for values, named in (("Charged Off|prepaid|repaid", (None, None)), ("1|2|0", ("1", "2"))):
        assert np.array(endings(column("status", values, LIVES), *named)).tolist() == [[1, 0, 0], [0, 1, 0]]
    with pytest.raises(InputError, match="--prepaid-value"):
        endings(column("status", "1|2|0", LIVES), None, None)


def test_protected_headings():
    yes = "DateOfBirth YOB CODE_GENDER CivilStatus national_origin AgeAtLoanStart account_holder_age maritalstatus age2"
    no = "LoanAge average_staff_age customer_account_age age_of_oldest_trade foreign_currency Essex usage"
    assert [name for name in f"{yes} {no}".split() if is_protected(name)] == yes.split()


@pytest.mark.parametrize("coding", ["binned", "monotone", "linear"])
def test_a_special_code_scores_its_own_rate(coding):
    rng, policy = np.random.default_rng(0), sample_policy()
    x = np.where(rng.random(12_000) < 0.15, 9999, rng.uniform(0, 100, 12_000).round(1))
    bad = rng.random(len(x)) < np.where(x == 9999, 0.031, 1 / (1 + np.exp(4.5 - 0.03 * np.minimum(x, 100))))
    table = frame_table(pd.DataFrame({"usage": x, "default": bad.astype(int)}), HISTORY)
    card = scorecard_findings(table, ScorecardSettings(folds=2, coding=coding, max_grade_share=100), Work(policy)).card
    rated = Ratings(
        Scorecard.model_validate_json(card.model_dump_json()), {"usage": np.array([9999, 99, 250.0])}, policy
    )
    assert rated.pd[0] == pytest.approx(100 * bad[x == 9999].mean(), abs=0.5)
    assert rated.pd[1] > 12
    assert rated.is_far[:, 0].tolist() == [False, False, True]


@pytest.mark.parametrize("codes", [[], [-999, 9998, 9999], [-9, -1], [365243], [999.9]])
def test_which_values_are_codes(codes):
    assert special_codes(np.repeat([*range(101), *codes], 25).astype(float)).tolist() == codes


def test_five_defaults_in_five_are_not_average():
    values = np.array(["usual"] * 1000 + ["dire"] * 5 + ["few"] * 5, dtype=object)
    coding = categorised(values, np.array([1.0] * 100 + [0] * 900 + [1] * 6 + [0] * 4))
    assert coding.evidence[0] < -1.5
    assert coding.evidence[1] == 0


def test_far_values_and_empty_borrowers_are_flagged():
    policy = sample_policy()
    product = policy.products[0]
    (far,) = rate_borrower((("net_margin", -999.0),), product, policy).warnings[1:]
    assert isinstance(far, FarOutside)
    blank = {term.name: "" for term in product.scorecard.terms} | {"name": "A firm"}
    rows = pd.DataFrame([blank | {"debt_to_assets": value} for value in ("50", "-999", "")])
    findings = rate_table(frame_table(rows, ()), None, Work(policy))
    added = {series.heading: series.values for series in findings.reports()[1].columns}
    assert [bool(grade) for grade in added["grade"]] == [True, True, False]
    assert ["-999" in text for text in added["warning"]] == [False, True, False]


def test_the_command_line_names_coded_endings(cli, tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text("months,outcome\n" + "1,1\n1,3\n1,2\n2,0\n" * 10)
    curve = cli.json("fit curves --bad-value 1,3 --prepaid-value 2", path)["groups"]["all"]
    assert (curve["default"][0], curve["prepaid"][0]) == (50, 25)
