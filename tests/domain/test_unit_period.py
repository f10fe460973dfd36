import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from scipy.optimize import brentq

from domain.loan.apr import AprRule, Flow, apr, unit_period
from domain.loan.dates import Frequency, add_months, add_periods, due_dates, periods_in
from tests.support import KNOWN

START, NONE = date(2027, 1, 15), Decimal(0)


def loan(dates, payment=100, start=START):
    return [Flow(start, Decimal(2000), NONE), *(Flow(day, NONE, Decimal(payment)) for day in dates)]


def after(*days):
    return [START + timedelta(count) for count in days]


def annuity_rate(count, payment):
    return brentq(lambda rate: payment * (1 - (1 + rate) ** -count) / rate - 2000, 1e-9, 5, xtol=1e-14)


@pytest.mark.parametrize(
    ("frequency", "count", "payment", "rate", "unit"),
    [
        ("annual", 3, 900, 16.6487, "1 year"),
        ("daily", 60, 35, 58.9023, "1 day"),
        ("four_weekly", 13, 170, 18.9517, "4 weeks"),
        ("two_monthly", 12, 200, 17.5371, "2 months"),
    ],
)
def test_the_dates_give_the_unit_period(frequency, count, payment, rate, unit):
    flows = loan(due_dates(START, None, Frequency(frequency), count), payment)
    assert str(unit_period(flows, AprRule.US)) == unit
    assert 100 * apr(flows, AprRule.US) == pytest.approx(rate, abs=5e-5)
    assert apr(flows, AprRule.US, Frequency(frequency)) == apr(flows, AprRule.US)


@pytest.mark.parametrize("rule", AprRule)
@pytest.mark.parametrize("frequency", Frequency)
def test_every_frequency_is_recognised_from_any_start(frequency, rule):
    for start in after(*range(0, 420, 13), 14, 15, 16, 44):
        flows = loan(due_dates(start, None, frequency, 6), start=start)
        assert unit_period(flows, rule) == unit_period(flows, rule, frequency), start


@pytest.mark.parametrize(
    ("dates", "per_year"),
    [(after(*range(21, 211, 21)), 52 / 3), ([add_months(START, 4 * n) for n in range(1, 11)], 3)],
)
def test_intervals_that_are_no_frequency(dates, per_year):
    assert apr(loan(dates, 230), AprRule.US) == pytest.approx(per_year * annuity_rate(10, 230))


@pytest.mark.parametrize(
    ("dates", "unit"),
    [
        (after(21, 42, 49, 56), "1 week"),  # the shorter of two equally common
        (after(10, 30, 66), "3 weeks"),  # none recurs, and the average is 22 days
        (after(20, 49), "3 weeks"),  # 24.5 days: the lower of two equally near
        (after(30, 60, 90, 120), "1 month"),
        ([date(2027, month, day) for month in (2, 3, 4) for day in (1, 15)], "1 semimonth"),
        ([add_months(START, 24 * n) for n in (1, 2, 3)], "1 year"),
        (after(45), "45 days"),
    ],
)
def test_irregular_flows(dates, unit):
    assert str(unit_period(loan(dates), AprRule.US)) == unit


@pytest.mark.parametrize("case", json.loads((KNOWN / "apr.json").read_text()), ids=lambda case: case["id"])
def test_the_regulators_examples_need_no_frequency(case):
    flows = [Flow(date.fromisoformat(day), Decimal(str(sum_)), NONE) for day, sum_ in case["advances"]]
    flows += [Flow(date.fromisoformat(day), NONE, Decimal(str(sum_))) for day, sum_ in case["payments"]]
    assert 100 * apr(flows, AprRule(case["rule"])) == pytest.approx(case["apr"], abs=case["tolerance"])


@pytest.mark.parametrize(("frequency", "per_year"), [(Frequency.FOUR_WEEKLY, 13), (Frequency.BIMONTHLY, 6)])
def test_the_eu_rate_is_the_effective_one(frequency, per_year):
    flows = loan(due_dates(START, None, frequency, 13), 170)
    assert apr(flows, AprRule.EU) == pytest.approx((1 + annuity_rate(13, 170)) ** per_year - 1)


@pytest.mark.parametrize(
    ("frequency", "step", "in_a_year", "third"),
    [("daily", 12, 365, (1, 18)), ("four_weekly", 12, 13, (4, 9)), ("two_monthly", 2, 6, (7, 15))],
)
def test_the_calendar_of_a_frequency(frequency, step, in_a_year, third):
    frequency = Frequency(frequency)
    assert (frequency.month_step, periods_in(12, frequency)) == (step, in_a_year)
    assert add_periods(START, 3, frequency) == date(2027, *third)
