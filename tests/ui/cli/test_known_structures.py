"""Loans with parts, against figures worked elsewhere."""

import json

import pytest

from tests.support import KNOWN

REGULATION_Z = "--amount 100000 --term 360 --rate 9 --apr-rule us"  # comment 17(c)(1)-10
COMMISSION = "--amount 200000 --charge Fee=4000 --apr-rule eu"  # the European Commission's examples of 2015
START = "--start=2027-03-01"


@pytest.mark.parametrize("case", json.loads((KNOWN / "structures.json").read_text()), ids=lambda case: case["name"])
def test_known_structures(cli, case):
    result = cli.json(f"schedule {case['options']}")
    assert (len(result["rows"]), result["total_interest"]) == (case["count"], case["total_interest"])
    for number, expected in case["rows"].items():
        row = result["rows"][int(number) - 1]
        assert [row[name] for name in ("date", "payment", "interest", "balance")] == expected


# The sources do not adjust the last payment, which can move an APR's fourth decimal.
@pytest.mark.parametrize(
    ("options", "payments", "apr", "within"),
    [
        (f"{REGULATION_Z} --rate-change 13=12", {1: 804.62, 13: 1025.31}, 11.63, 5e-3),
        (f"{REGULATION_Z} --rate-change 13=11 --rate-change 25=12", {1: 804.62, 13: 950.09, 25: 1024.34}, 11.53, 5e-3),
        (f"{COMMISSION} --term 240 --rate 6 --charge Cover=166.67,each,third-party", {1: 1599.53}, 7.9466, 2e-4),
        (f"{COMMISSION} --term 240 --rate 6 --charge Cover=8000,financed,third-party", {1: 1490.18}, 6.9616, 2e-4),
        (f"{COMMISSION} --term 240 --rate 6 --step-up 3", {1: 1130.33}, 6.4064, 2e-4),
        (f"{COMMISSION} --term 240 --rate 5 --rate-change 25=6", {1: 1319.91, 25: 1423.41}, 6.1907, 2e-4),
    ],
)
def test_published_payments_and_aprs(cli, options, payments, apr, within):
    result = cli.json(f"schedule {options}", START)
    due = {row["number"]: row["payment"] for row in result["rows"]}
    assert payments.items() <= due.items()
    assert result["apr"] == pytest.approx(apr, abs=within)


def test_the_commissions_loan_with_nothing_paid_until_the_end(cli):
    result = cli.json(f"schedule {COMMISSION} --term 6 --rate 7.5 --holiday 1-5", START)
    assert [row["payment"] for row in result["rows"]] == [0] * 5 + [pytest.approx(207_618.17, abs=0.03)]
    assert result["apr"] == pytest.approx(12.2066, abs=2e-4)


def test_the_calculator_manuals_canadian_mortgage_and_flat_rate(cli):
    assert cli.json("schedule --amount 130000 --rate 12 --term 360 --compounding semiannual")["payment"] == 1308.30
    flat = cli.json("schedule --amount 3000 --rate 10 --term 36 --flat", START)
    assert flat["total_interest"] == 900
    assert [row["payment"] for row in flat["rows"]] == [108.33] * 35 + [108.45]
    assert flat["rows"][0]["rate"] == pytest.approx(17.92, abs=5e-3)


def test_a_yearly_charge_comes_with_the_payment_that_ends_each_full_year(cli):
    rows = cli.json("schedule --amount 9000 --rate 6 --term 30 --charge Review=1%,yearly", START)["rows"]
    assert {row["number"]: row["charges"] for row in rows if row["charges"]} == {12: 90, 24: 90}


def test_a_charge_outside_the_apr_leaves_it_at_the_rate(cli):
    options = "--charge Notary=300,not-in-apr --charge Cover=9,each,not-in-apr --apr-rule us"
    assert cli.json(f"schedule --amount 12000 --rate 6 --term 12 --repayment bullet {options}", START)[
        "apr"
    ] == pytest.approx(6)


def test_a_kept_payment_leaves_a_smaller_last_one(cli):
    rows = cli.json("schedule --amount 1000 --rate 12 --payment 500 --keep-payment", START)["rows"]
    assert [row["payment"] for row in rows] == [500, 500, 15.25]


def test_a_due_date_moves_to_a_working_day_within_its_month(cli):
    options = "--amount 36000 --rate 10 --term 3 --repayment bullet --day-count actual/360 --working-days US"
    # 31 May 2027 is Memorial Day, and 31 July a Saturday. 4 July is a Sunday, so the holiday is kept on the 5th.
    rows = cli.json(f"schedule {options} --start 2027-04-30 --first-payment 2027-05-31")["rows"]
    assert [(row["date"], row["interest"]) for row in rows] == [
        ("2027-05-28", 280),
        ("2027-06-30", 330),
        ("2027-07-30", 300),
    ]
    assert cli.json(f"schedule {options} --start 2027-06-04")["rows"][0]["date"] == "2027-07-06"


@pytest.mark.parametrize(("day", "total"), [("2028-03-01", 37_080), ("2028-03-16", 36_870), ("2030-03-16", 36_150)])
def test_a_settlement_is_the_balance_its_interest_and_that_years_fee(cli, day, total):
    options = "--amount 36000 --rate 10 --term 48 --repayment bullet --prepayment-fee 3,2,1"
    assert cli.json(f"schedule {options} --settle {day}", START)["settlement"] == total
