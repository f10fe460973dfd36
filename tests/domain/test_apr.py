import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from domain.errors import InputError
from domain.loan.apr import AprRule, Flow, apr
from domain.loan.dates import Frequency, add_months
from tests.support import KNOWN

START, NONE = date(2027, 1, 4), Decimal(0)


def monthly(*net):
    return [Flow(add_months(START, n), Decimal(max(-sum_, 0)), Decimal(max(sum_, 0))) for n, sum_ in enumerate(net)]


@pytest.mark.parametrize("case", json.loads((KNOWN / "apr.json").read_text()), ids=lambda case: case["id"])
def test_the_regulators_examples(case):
    flows = [Flow(date.fromisoformat(day), Decimal(str(sum_)), NONE) for day, sum_ in case["advances"]]
    flows += [Flow(date.fromisoformat(day), NONE, Decimal(str(sum_))) for day, sum_ in case["payments"]]
    rate = apr(flows, AprRule(case["rule"]), Frequency(case["frequency"] or "monthly"))
    assert 100 * rate == pytest.approx(case["apr"], abs=case["tolerance"])


def test_biweekly_with_an_odd_first_period():
    flows = [Flow(START, Decimal(2000), NONE)]
    flows += [Flow(date(2027, 1, 28) + timedelta(14 * n), NONE, Decimal(80)) for n in range(26)]
    assert 100 * apr(flows, AprRule.US, Frequency.BIWEEKLY) == pytest.approx(7.2235, abs=5e-5)


@pytest.mark.parametrize(
    ("net", "a_period"), [((-1000, *[600] * 8), 58.4932), ((-1000, 600, 600, -1), 13.0130), ((-900, 450, 450), 0)]
)
def test_the_lowest_root_that_is_not_negative(net, a_period):
    assert 100 * apr(monthly(*net), AprRule.US, Frequency.MONTHLY) / 12 == pytest.approx(a_period, abs=5e-5)


def test_month_end_to_month_end_is_whole_months():
    start = date(2027, 4, 30)
    flows = [
        Flow(start, Decimal(1000), NONE),
        Flow(date(2027, 5, 31), NONE, Decimal(10)),
        Flow(date(2027, 6, 30), NONE, Decimal(1010)),
    ]
    assert apr(flows, AprRule.US, Frequency.MONTHLY) == pytest.approx(0.12)


def test_payments_short_of_the_advance_are_named():
    with pytest.raises(InputError, match="total less"):
        apr(monthly(-1000, 400, 400), AprRule.EU, Frequency.MONTHLY)
