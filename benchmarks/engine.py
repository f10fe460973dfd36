"""The engine against one numpy valuation and one brentq search for each loan."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from benchmarks.timing import report, timed
from services.policy.file import sample_policy
from services.tables.reader import frame_table
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from services.tapes.valuation import valued_batches

LOANS, SAMPLED = 100_000, 2_000
FIXED = {
    "term": 60,
    "discount_rate": 10,
    "hurdle": 12,
    "tax": 25,
    "capital": 9,
    "upfront_fee": 100,
    "servicing_cost": 4,
}
FIXED |= {"origination_cost": 300, "collection_cost": 400, "commission": 0}


def made_up_loans(count):
    draw = np.random.default_rng(1)
    ranges = {
        "amount": (5e3, 5e5),
        "rate": (5, 15),
        "pd": (0.1, 6),
        "lgd": (20, 80),
        "prepay": (0, 15),
        "funding_rate": (2, 5),
    }
    return pd.DataFrame({name: draw.uniform(*span, count).round(2) for name, span in ranges.items()} | FIXED)


def _one_loan(loan):
    t = np.arange(1, 61)
    pd_, pc = (1 - (1 - annual / 100) ** (1 / 12) for annual in (loan.pd, loan.prepay))
    survival, discount = (1 - pd_ - pc) ** t, (1 + 0.10 / 12) ** -t
    alive, funding = survival / (1 - pd_ - pc), loan.funding_rate / 100

    def clv(rate):
        growth = 1 + rate / 12
        owed = loan.amount * (growth**60 - growth ** (t - 1)) / (growth**60 - 1)
        paying = survival * owed
        flows = paying * (rate - 0.91 * funding) / 12 - 4 * survival - pd_ * alive * (loan.lgd / 100 * owed + 400)
        return 0.75 * (flows @ discount - 200) - 0.09 * 0.01 * (paying @ discount)

    return clv(loan.rate / 100), brentq(clv, 1e-6, 1, xtol=1e-12)


def run():
    loans = made_up_loans(LOANS)
    tape = read_tape(frame_table(loans, TAPE), sample_policy())

    def engine():
        results = np.empty((LOANS, 2))
        for batch in valued_batches(tape):
            results[batch.rows] = np.column_stack([batch.valuer.lines(batch.rate).clv, batch.floor])
        return results

    ours, results = timed(engine, 3)
    theirs, expected = timed(lambda: [_one_loan(loan) for loan in loans[:SAMPLED].itertuples()], 3)
    np.testing.assert_allclose(results[:SAMPLED], expected, rtol=1e-7)
    theirs *= LOANS / SAMPLED
    report(
        "100,000 loans with floors",
        ours,
        f"numpy loop with brentq (from {SAMPLED:,})",
        theirs,
        "30x",
        theirs > 30 * ours,
    )
