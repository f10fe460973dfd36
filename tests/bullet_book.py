"""A book of 500 five-year quarterly bullets in three sectors, and new loans for it. The benchmarks use it too."""

import numpy as np
import pandas as pd

from domain.progress import SILENT
from services.office.book.by_loan import lifetime
from services.office.book.holdings import BOOK, read_holdings
from services.policy.file import sample_policy
from services.policy.portfolio import Scenarios
from services.reports.findings import Work
from services.tables.reader import frame_table

SECTORS = ("One", "Two", "Three")
MATRIX = np.array([[45, 15, 10], [15, 35, 20], [10, 20, 55]])
PDS = {"AA": 0.02, "A": 0.06, "BBB": 0.25, "BB": 1.2, "B": 5.0}


def bare_policy(**limit):
    product = {
        "name": "Bullet",
        "limits": {
            "min_amount": 1,
            "max_amount": 1e6,
            "max_term": 60,
            "cut_off": "B3",
            "min_rate": 2.4,
            "max_rate": 4.4,
            "max_fee": 0,
        },
        "usual": {"amount": 800, "term": 60, "repayment": "bullet", "frequency": "quarterly"},
        "costs": {},
        "risk": {"asset_class": "corporate", "unsecured_lgd": 66},
        "pricing": {"takeup": "linear", "a": 1, "b": 22.5},
        "risk_limits": [limit],
    }
    return sample_policy().changed(
        products=[product],
        sectors=SECTORS,
        rules=dict(sample_policy().rules) | {"tick": 0.01},
        funding={"curve": [{"years": 1, "rate": 2.01}]},
        returns={"hurdle": 2.01},
        capital={"method": "flat", "flat_ratio": 0},
        portfolio={"correlations": MATRIX.tolist()},
    )


def loans(count, third_sector="BBB", seed=0):
    draw = np.random.default_rng(seed)
    sector = np.arange(count) % 3
    grade = np.where(sector == 2, list(PDS).index(third_sector), 2) + draw.integers(-1, 2, count)
    columns = {
        "amount": draw.uniform(400, 1200, count).round(),
        "lgd": 100 * draw.beta(2, 1, count),
        "rate": draw.uniform(2.48, 3.68, count),
    }
    return pd.DataFrame(
        columns | {"term": 60, "sector": np.array(SECTORS)[sector], "pd": np.array(list(PDS.values()))[grade]}
    )


def policy_with_book(third_sector, seed=0, count=16_384, **limit):
    policy = bare_policy(**limit)
    holdings = read_holdings(frame_table(loans(500, third_sector), BOOK), Work(policy), in_one_sector=False)
    scenarios = Scenarios.of(holdings.exposure.sum(), SECTORS, *lifetime(holdings, MATRIX / 100, seed, SILENT, count))
    return policy.changed(portfolio=dict(policy.portfolio) | {"scenarios": scenarios})
