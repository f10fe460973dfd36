"""Basel's floors, against its illustrative risk weights (Basel II, annex 5), which are linear in the LGD."""

from decimal import Decimal

import pandas as pd
import pytest

from services.office.book.holdings import BOOK, read_holdings
from services.office.book.stress import Stress, _weighted_assets
from services.policy.bank import Capital
from services.policy.parts import Guarantee
from services.policy.starter import Answers, FirstProduct, new_policy
from services.reports.findings import Work
from tests.support import edited, quote_for, table_of

OFF = {"capital.pd_floor": 0, "capital.lgd_floors": False, "capital.output_floor": 0}
PD, LGD, OUTPUT = {"capital.pd_floor": 0.05}, {"capital.lgd_floors": True}, {"capital.output_floor": 72.5}
CASH, PROPERTY, EQUIPMENT = "Cash deposit", "Commercial property", "Equipment"


def weight_in(quote, amount=100_000):
    """In percent, from what the loan does to the sample bank's ratio."""
    return 100 * (100 * 42e6 / quote.exposure.bank_ratio[1] - 300e6) / amount


@pytest.mark.parametrize(
    ("floors", "kind", "one_year_pd", "lgd", "security", "expected"),
    [
        ({}, "corporate", 0.03, 45, None, 14.44),
        (PD, "corporate", 0.03, 45, None, 19.65),
        (PD, "qrre", 0.03, 45, None, 2.71),
        (PD | LGD, "corporate", 1, 45, None, 92.32),
        ({}, "corporate", 1, 1, None, 92.32 / 45),
        (LGD, "corporate", 1, 1, None, 92.32 * 25 / 45),
        (LGD, "corporate", 1, 1, (PROPERTY, 100_000), 92.32 * (0.6 * 10 + 0.4 * 25) / 45),
        (LGD, "corporate", 1, 1, (EQUIPMENT, 200_000), 92.32 * 15 / 45),
        (LGD, "corporate", 1, 1, ("Receivables", 200_000), 92.32 * 10 / 45),
        (LGD, "corporate", 1, 1, (CASH, 40_000), 92.32 * 0.6 * 25 / 45),
        (LGD, "other_retail", 1, 1, None, 45.77 * 30 / 45),
        (LGD, "residential_mortgage", 1, 1, (CASH, 100_000), 56.40 * 5 / 45),
        (LGD, "qrre", 1, 1, (CASH, 100_000), 17.22 * 50 / 45),
        (OUTPUT, "corporate", 0.03, 45, None, 0.725 * 85),
        (OUTPUT, "corporate", 0.03, 45, (CASH, 40_000), 0.725 * 85 * 0.6),
        (OUTPUT, "corporate", 1, 45, None, 92.32),
    ],
)
def test_each_floor_gives_the_published_weight(policy, floors, kind, one_year_pd, lgd, security, expected):
    risk = {"asset_class": kind, "risk_weight": 85, "turnover": 50, "unsecured_lgd": lgd}
    grade = {0.03: "Aaa", 1: "Ba1"}[one_year_pd]
    changes = {"products.0.risk": risk, "scale.10.pd": 1, "capital.leverage_floor": None}
    pledged = dict(zip(("collateral", "collateral_value"), security or (), strict=False))
    quote = quote_for(
        edited(policy, OFF | floors | changes), amount=100_000, term=30, grade=grade, repayment="bullet", **pledged
    )
    assert weight_in(quote) == pytest.approx(expected, abs=0.011)
    assert quote.exposure.capital == pytest.approx(0.11 * expected, abs=0.002)


def test_the_floors_are_on_for_a_new_bank_and_off_where_a_file_has_none(policy):
    new = new_policy(Answers(name="New", products=[FirstProduct(kind="home_loan")]))
    for capital, floors in (
        (new.capital, (0.05, True, 72.5)),
        (policy.capital, (0.05, True, 72.5)),
        (Capital(method="irb"), (0, False, 0)),
    ):
        assert (capital.pd_floor, capital.lgd_floors, capital.output_floor) == floors
    assert new.collateral[0].basel_class == "real_estate"


@pytest.mark.parametrize("method", ["flat", "standardised", "irb", "economic"])
@pytest.mark.parametrize("grade", ["Aaa", "B1"])
def test_the_stress_test_weighs_a_loan_as_its_quote_did(policy, method, grade):
    policy = edited(policy, {"capital.method": method, "collateral.0.secured_lgd": 2})
    loan = {"amount": 100_000, "term": 30, "grade": grade, "repayment": "bullet", "rate": 9}
    backed = {"guarantee": 60, "guarantor": "State scheme"}
    for typed, columns in (
        ({}, {}),
        *(({"collateral": kind, "collateral_value": 70_000},) * 2 for kind in (CASH, PROPERTY)),
        ({"parts": (Guarantee(Decimal(60), "State scheme"),)}, backed),
    ):
        holdings = read_holdings(table_of(pd.DataFrame([loan | columns]), BOOK), Work(policy), in_one_sector=True)
        weight = _weighted_assets(holdings, Stress(), Work(policy)) / 1000
        assert weight == pytest.approx(weight_in(quote_for(policy, **loan, **typed)), abs=1e-3)
        if method != "irb":
            assert weight == pytest.approx(85 * (0.3 if typed.get("collateral") == CASH else 1))
