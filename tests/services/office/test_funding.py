from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.value.bootstrap import zero_rates
from services.policy.file import read_policy
from tests.support import quote_for

TREASURY = "Date,1 Mo,3 Mo,4 Mo,1 Yr,2 Yr,10 Yr\n" + "12/21/2026,4.4,4.3,4.3,4.1,4.0,4.3\n"
TREASURY += "12/22/2026,4.5,4.4,,4.2,4.1,4.4\n12/18/2026,4,4,4,4,4,4\n"


def test_yearly_par_rates_give_the_textbook_discount_factors():
    first = 1 / 1.03
    second = (1 - 0.04 * first) / 1.04
    third = (1 - 0.05 * (first + second)) / 1.05
    years = np.array([1.0, 2, 3])
    zeros = zero_rates(years, np.array([0.03, 0.04, 0.05]), 1)
    assert (1 + zeros / 12) ** (-12 * years) == pytest.approx([first, second, third], abs=1e-9)


@given(st.floats(-0.01, 0.4), st.sampled_from([1, 2, 4, 12]))
def test_a_flat_par_curve_is_one_zero_rate(rate, coupons):
    expected = 12 * ((1 + rate / coupons) ** (coupons / 12) - 1)
    assert zero_rates(np.array([1.0, 2, 5, 30]), np.full(4, rate), coupons) == pytest.approx([expected] * 4, abs=1e-8)


@pytest.fixture
def updated(cli, tmp_path):
    def update(text, *options):
        (tmp_path / "curve.csv").write_text(text)
        answer = cli.json("policy funding", tmp_path / "curve.csv", "--out", tmp_path / "d.json", *options)
        return read_policy(tmp_path / "d.json"), answer

    return update


def test_half_a_point_on_the_curve_is_half_a_point_on_funding(updated, policy):
    draft, _ = updated(
        "years,rate\n" + "".join(f"{point.years},{point.rate + 0.5}\n" for point in policy.funding.curve)
    )
    before, after = (quote_for(each, rate=8).profit.rate_parts["funding"] for each in (policy, draft))
    assert after - before == pytest.approx(0.5, abs=0.005)
    assert draft.models[1].origin.file == "curve.csv"


def test_tenors_across_take_the_latest_day_and_keep_the_premiums(updated, policy):
    draft, answer = updated(TREASURY)
    old, new, years = policy.funding.as_curve(), draft.funding.as_curve(), np.linspace(0.1, 30, 200)
    assert 100 * new.zero_rate(np.array([1 / 12, 0.25, 1, 2, 10])) == pytest.approx([4.5, 4.4, 4.2, 4.1, 4.4], abs=1e-5)
    premiums = [np.interp(years, curve.years, curve.liquidity_premiums) for curve in (old, new)]
    assert premiums[1] == pytest.approx(premiums[0], abs=1e-5)
    assert (answer["date"], "par rates" in answer["warnings"][-1]) == ("22 Dec 2026", True)
    assert updated(TREASURY, "--rates=par")[0].funding.curve[1].rate == pytest.approx(
        1200 * (1.011 ** (1 / 3) - 1), abs=1e-5
    )


def test_given_premiums_and_worded_tenors(updated):
    draft, _ = updated("Tenor;Rate;Liquidity premium\n5Y;3,5;0,4\n6M;3,1;0,1\n")
    assert [tuple(dict(point).values()) for point in draft.funding.curve] == [(0.5, 3.1, 0.1), (5, 3.5, 0.4)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("years,rate\n1,3\n1,4\n", "more than one rate"),
        ("years,rate\n1,3\nlong,4\n", "row 3, column years"),
        ("years,rate\n1,0.03\n2,0.04\n", "--rates-as"),
        ("curve,years,rate\nA,1,3\nB,1,4\n", "Say which: A or B"),
        ("3 Mo,1 Yr\n3,4\n3,5\n", "no column for date"),
        ("a,b\n1,2\n", "no column for years and rate"),
    ],
)
def test_a_doubtful_curve_is_refused(cli, tmp_path, text, cause):
    (tmp_path / "curve.csv").write_text(text)
    assert cause in cli.refusal("policy funding", tmp_path / "curve.csv", "--out", tmp_path / "d.json")


@pytest.mark.parametrize(("days_old", "is_doubted"), [(30, False), (400, True)])
def test_an_old_curve_is_questioned(cli, tmp_path, days_old, is_doubted):
    (tmp_path / "curve.csv").write_text(f"Date,1 Yr,10 Yr\n{date.today() - timedelta(days_old)},4.1,4.3\n")
    assert cli.run("policy funding", tmp_path / "curve.csv", "--out", tmp_path / "d.json") == 0
    assert ("Is there a newer one?" in cli.out + cli.err) == is_doubted
