import numpy as np
import openpyxl
import pandas as pd
import pytest

from services import api
from tests.support import KNOWN, edited, quote_for


def price(cli, tmp_path, text, *flags, status=0):
    (tmp_path / "tape.csv").write_text(text, encoding="utf-8")
    cli.json("price", tmp_path / "tape.csv", "--out", tmp_path / "out.csv", *flags, status=status)
    return pd.read_csv(tmp_path / "out.csv")


def test_every_line_of_the_reference_loans(cli, tmp_path):
    result, expected = (
        price(cli, tmp_path, (KNOWN / "clv_loans.csv").read_text()),
        pd.read_csv(KNOWN / "clv_expected.csv"),
    )
    pd.testing.assert_frame_equal(result[expected.columns], expected, atol=1e-6, rtol=0)


def test_a_row_that_gives_everything_does_not_depend_on_the_policy(policy):
    loans = pd.read_csv(KNOWN / "clv_loans.csv")
    other = edited(policy, {"returns.discount_rate": 3, "capital.leverage_floor": 50, "products.0.costs.commission": 5})
    pd.testing.assert_frame_equal(api.value_loans(loans, other), api.value_loans(loans, policy))


def test_a_tape_and_a_quote_agree(policy):
    loan = {
        "amount": 80_000,
        "term": 84,
        "grade": "B1",
        "rate": 9.5,
        "collateral": "Equipment",
        "collateral_value": 70_000,
    }
    valued, quote = api.value_loans(pd.DataFrame([loan])).iloc[0], quote_for(policy, **loan)
    assert (valued.payment, valued.clv, valued.floor_rate) == pytest.approx(
        (float(quote.offer.payment), quote.profit.clv, quote.rates.floor)
    )


def test_a_bad_row_is_named_and_does_not_stop_the_others(cli, tmp_path):
    rows = {
        "1000,12,Ba1,,monthly,": "",
        "0,12,Ba1,,monthly,": "amount: must be above 0",
        "lots,12,Ba1,,monthly,": '"lots" is not a number',
        "1000,10,Ba1,,quarterly,": "whole number of payment periods",
        "1000,12,Z9,,monthly,": 'Unknown grade "Z9"',
        "1000,12,,120,monthly,": "from 0 to 100",
        "1000,12,,,monthly,": "grade: is empty",
        "1000,12,Ba1,,hourly,": '"hourly" is not known',
        "1000,12,,70,annual,60": "sum past 100%",
        "1,000,12,Ba1,,monthly,5": "more cells than",
    }
    result = price(cli, tmp_path, "\n".join(["amount,term,grade,pd,frequency,prepay", *rows]), status=1)
    for number, (cause, row) in enumerate(
        zip(rows.values(), result.fillna({"error": ""}).itertuples(), strict=True), 2
    ):
        assert cause in row.error
        assert np.isnan(row.clv) == bool(cause) == row.error.startswith(f"row {number}")


def test_rates_under_one_are_asked_about(cli, tmp_path):
    (tmp_path / "t.csv").write_text("amount,term,rate,pd\n20000,48,0.08,2\n")
    assert "--rates-as" in cli.refusal("price", tmp_path / "t.csv", "--out", tmp_path / "o.csv")
    result = price(cli, tmp_path, (tmp_path / "t.csv").read_text(), "--rates-as", "fraction")
    assert result.payment[0] == 488.26
    assert result.clv[0] == pytest.approx(price(cli, tmp_path, "amount,term,rate,pd\n20000,48,8,2\n").clv[0])


def test_columns_values_and_grades_can_be_mapped(cli, tmp_path):
    (tmp_path / "map.csv").write_text("from,to\n7,ba2\n")
    flags = ("--column", "amount=Size", "--set", "term=3y", "--grade-map", tmp_path / "map.csv")
    mapped = price(cli, tmp_path, "Size,Rating\n9000,7\n", *flags)
    assert mapped.floor_rate[0] == price(cli, tmp_path, "amount,term,grade\n9000,36,Ba2\n").floor_rate[0]
    assert mapped.clv[0] == pytest.approx(0, abs=1e-6)


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(cli, tmp_path):
    (tmp_path / "t.csv").write_text("id,borrower,amount,term,grade\n007,=1+1,5000,36,Ba1\n")
    cli.json("price", tmp_path / "t.csv", "--out", tmp_path / "o.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "o.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet[2][:3]] == [("007", "s"), ("=1+1", "s"), (5000, "n")]
    assert (sheet.freeze_panes, sheet["F2"].number_format) == ("A2", "#,##0.00")
    assert cli.json("price", tmp_path / "o.xlsx", "--out", tmp_path / "again.csv")["amount"] == 5000
    assert "'=1+1" in (tmp_path / "again.csv").read_text()


def test_the_lenders_own_instalments(cli, tmp_path, real_data):
    summary = cli.json("price --rounding up", real_data / "lending_club_2018.csv", "--out", tmp_path / "o.csv")
    result = pd.read_csv(tmp_path / "o.csv")
    assert summary["priced"] == result.clv.count() == 10_000
    assert (result.payment == result.installment).sum() == 9997


def test_the_python_api():
    loans = pd.read_csv(KNOWN / "clv_loans.csv", index_col="id")
    expected = pd.read_csv(KNOWN / "clv_expected.csv", index_col="id")
    pd.testing.assert_series_equal(api.floor_rates(loans), expected.floor_rate, atol=1e-6)
    pd.testing.assert_series_equal(api.irrs(loans, api.load_policy()), expected.irr, atol=1e-6)
    flows = api.expected_schedules(loans).groupby("loan", sort=False)[["repaid", "prepaid", "defaulted"]].sum()
    assert flows.sum(axis=1).to_dict() == pytest.approx(loans.amount.to_dict())
    assert api.value_loans(loans.iloc[:0]).empty
    with pytest.raises(api.InputError, match="amount"):
        api.floor_rates(loans.assign(amount=-1))
