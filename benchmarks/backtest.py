"""The engine's expected interest and loss against what Lending Club received and lost on its loans of 2007-2011."""

import numpy as np
import pandas as pd

from benchmarks.timing import REAL_DATA
from domain.progress import SILENT
from domain.rating.incidence import aalen_johansen, period_chances
from services.api import expected_schedules
from services.office.models.curves import LIVES, curve_findings
from services.policy.file import sample_policy
from services.reports.findings import Work
from services.tables.reader import frame_table

LGD = 91


def _expected(history, loans):
    """Curves and year one's PD come from `history`."""
    lives = frame_table(history[["months", "event"]], LIVES)
    curve = aalen_johansen(history.months.to_numpy(), history.event == "default", history.event == "prepaid")
    pd_ = 100 * (1 - np.prod(1 - period_chances(curve.default, curve.prepaid, np.arange(1, 13)[None] / 12)[0]))
    policy = sample_policy().changed(
        scale=[{"name": "B3", "pd": pd_, "upper_pd": 100}], grade_maps=[], products=[_product()]
    )
    policy = curve_findings(lives, Work(policy)).adoptions["Adopt"](policy, None, SILENT)
    tape = pd.DataFrame(
        {"amount": loans.funded_amnt, "term": loans.term, "rate": loans.int_rate, "grade": "B3", "lgd": LGD}
    )
    return expected_schedules(tape, policy)[["interest", "loss"]].sum()


def _product():
    personal = sample_policy().product("Personal loan")
    return {name: getattr(personal, name) for name in ("name", "limits", "usual", "costs")} | {
        "risk": dict(personal.risk) | {"pd_timing": "flat"}
    }


def run():
    if not REAL_DATA.is_dir():
        print("  skipped: RATEDESK_DATA does not name the folder of public data")
        return
    rows, lines = pd.read_csv(REAL_DATA / "lending_club_2007_2011.csv"), {}
    for grade, loans in rows.groupby("grade"):
        bad = loans[loans.event == "default"]
        lost = (bad.funded_amnt - bad.total_rec_prncp - bad.recoveries + bad.collection_recovery_fee).sum()
        lines[grade] = [*_expected(loans, loans), loans.total_rec_int.sum(), lost]
    table = pd.DataFrame(lines, index=["expected interest", "expected loss", "received", "lost"]).T / 1e6
    table.loc["All"] = table.sum()
    table["interest gap %"] = 100 * (table["expected interest"] / table.received - 1)
    table["loss gap %"] = 100 * (table["expected loss"] / table.lost - 1)
    print(table.round(2).to_string())
