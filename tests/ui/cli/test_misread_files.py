"""Files modelled on lenders' exports. Each gives its clean twin's figures, or a message that names the cause."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

from ui.launch import launch

FILES = Path(__file__).parents[2] / "fixtures" / "misread"
PRICE, RATE, SCORECARD = "price {} --out out.csv", "rate {} --out out.csv", "fit scorecard {} --folds 2"
ALLOCATE = "allocate {} --investable 500 --other-assets 700 --liabilities 1130 --max-share 30"
NO_HEADINGS = " ".join(
    f"--column '{name}=column {at}'" for at, name in enumerate(("amount", "term", "rate", "grade"), 2)
)
# The command; the file and its options; what must be said; the options that answer it; the clean twin.
CASES = [
    (PRICE, "pd_fraction.csv", "look more like fractions", "--unit pd=fraction", "tape_pd_clean"),
    (PRICE, "pd_fraction_option.csv --rates-as fraction", "read as fractions", "", "tape_pd_clean"),
    (PRICE, "lgd_fraction_with_one.csv", "1% or 100%", "--rates-as fraction", "tape_lgd_clean"),
    (PRICE, "rate_heading_unknown.csv", 'from "Note Rate"', "", "tape_clean"),
    ("book {}", "balance_heading_unknown.csv", 'from "Principal Balance"', "", "book_clean"),
    (PRICE, "term_years_bare.csv", "look more like years", "--unit term=years", "tape_clean"),
    (PRICE, "term_years_camel.csv --column term=TermYears", "read as years", "", "tape_clean"),
    (PRICE, "rate_per_month.csv", "not a yearly rate", "", ""),
    (PRICE, "amount_in_1000s.csv", "read as thousands", "", "tape_clean"),
    (PRICE, "units_row_tape.csv", "row 2, the columns' units", "", "tape_clean"),
    (PRICE, "total_unlabelled.csv", "row 7, a total", "", "tape_pd_clean"),
    ("book {}", "currency_column.csv", "Use one currency", "", ""),
    (PRICE, "subgrades_as_moodys.csv", "another scale", "", ""),
    (PRICE, "html_as_xls.xls", "", "", "tape_clean"),
    (PRICE, "fixed_width.txt", "by spaces", "", "tape_clean"),
    (PRICE, "no_headings_pipe.txt", "has no headings", NO_HEADINGS, "tape_clean"),
    (PRICE, "month_year_dates.csv", '"maturity" (2026-03-01)', "", ""),
    ("book {}", "branch_heading_rows.csv", "a section heading", "", "tape_clean"),
    ("fit scorecard {} --folds 2 --target defaulted", "two_header_rows.csv", "two rows of", "", "history_clean"),
    ("fit copula {}", "copula_summary_rows.csv", "Skipped 5 row", "", "losses_clean"),
    (
        "book tape_clean.csv --history {}",
        "loss_history_fraction.csv",
        "like fractions",
        "--unit loss=fraction",
        "losses_clean",
    ),
    (ALLOCATE, "allocate_risk_weight_fraction.csv", "0.85% or 85%", "--unit risk_weight=fraction", "assets_clean"),
    ("apr {} --rule eu", "units_row_flows.csv", "the columns' units", "", "flows_clean"),
    (SCORECARD + " --factors margin,outlook", "category_accent_forms.csv", "", "", "history_category_clean"),
    (RATE, "rate_minus_999.csv", "far outside", "", ""),
    (RATE, "rate_empty_borrower.csv", "no answers", "", ""),
    (SCORECARD, "target_inverted.csv --target Loan_Status", "Loan_Status", "--bad-value N", "history_clean"),
    (SCORECARD, "bad_value_two_words.csv --bad-value 'Charged Off'", "Warning", "--bad-value Default", "history_clean"),
    ("fit curves {}", "curves_borrower_age.csv", 'from "Loan Age"', "", "lives_clean"),
    ("fit curves {}", "curves_charged_off.csv", "Charged Off", "", "lives_clean"),
    ("fit curves {}", "curves_codes.csv", "", "--bad-value 1 --prepaid-value 2", "lives_clean"),
    ("fit takeup {}", "takeup_declined.csv", "Declined", "", "offers_clean"),
]


def figures(value):
    if isinstance(value, dict):
        return figures([item for key, item in value.items() if key != "skipped"])
    if isinstance(value, list):
        return [figure for item in value for figure in figures(item)]
    return [value] if isinstance(value, int | float) else []


@pytest.mark.parametrize(("command", "file", "said", "answer", "twin"), CASES, ids=[c[1].split(".")[0] for c in CASES])
def test_a_file_gives_its_twins_figures_or_says_why_not(
    command, file, said, answer, twin, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RATEDESK_HOME", str(tmp_path / "home"))

    def run(given, *json_flag):
        words = [str(FILES / word) if (FILES / word).is_file() else word for word in shlex.split(command.format(given))]
        return launch([*json_flag, *words]), capsys.readouterr()

    def result(given):
        status, output = run(given, "--json")
        assert status == 0, output.err
        written = None
        if "--out" in command:  # with the separator of the file that was read
            table = pd.read_csv("out.csv", sep="|" if "_pipe" in given else ",")
            written = table.filter(["payment", "clv", "floor_rate", "score"])
        return figures(json.loads(output.out)) + ([] if written is None else written.to_numpy().ravel().tolist())

    if said:
        assert said in "".join(run(file)[1])
    if twin:
        expected = result(f"{twin}.csv")
        assert expected
        assert result(f"{file} {answer}") == pytest.approx(expected, rel=1e-6)
