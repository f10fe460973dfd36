"""The optimisers, each beside the plain way of doing the same."""

from threading import Event, Timer
from time import perf_counter

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks.timing import report, timed, verdict
from domain.optimise.ratecard import RateCards
from domain.progress import CancelledError, Progress
from services.office.capital_plan.inputs import ASSETS, PlanFiles, read_classes
from services.office.capital_plan.planner import Planner, PlanSettings
from services.office.capital_plan.report import plan_findings
from services.office.optimise.ratecard import SEGMENTS, CardSettings, _Study, rate_card_findings
from services.policy.file import sample_policy
from services.reports.findings import Work
from services.samples.settings import RATINGS
from services.tables.reader import frame_table


def _rate_card():
    draw, work = np.random.default_rng(0), Work(sample_policy())
    rows = pd.DataFrame(
        {
            "amount": draw.integers(5, 200, 200) * 1000,
            "term": 60,
            "pd": draw.uniform(0.2, 6, 200).round(2),
            "applicants": draw.integers(20, 500, 200),
        }
    )
    rows = rows.assign(
        takeup="logit", takeup_a=draw.uniform(4, 7, 200), takeup_b=draw.uniform(40, 70, 200), min_rate=4, max_rate=20
    )
    target = 0.6 * rows.applicants.sum()
    cards: RateCards = _Study(frame_table(rows, SEGMENTS), CardSettings(), work).cards
    plain = timed(lambda: cards._solve(np.isfinite(cards._profit), target, work.progress))[0]
    for rising in (False, True):
        seconds, found = timed(
            lambda rising=rising: rate_card_findings(
                frame_table(rows, SEGMENTS), CardSettings(target, rising=rising), work
            )
        )
        what = (
            f"200 segments{', rising' * rising}, a target and {len(found.data['frontier'])} frontier points "
            f"({found.data['status']})"
        )
        report(what, seconds, "one unordered card by HiGHS on all ticks", plain, "5 s", seconds < 5)
    delays = []
    for after in (0.2, 0.6, 1, 1.4, 1.8):
        stop, begun = Event(), perf_counter()
        Timer(after, stop.set).start()
        try:
            rate_card_findings(
                frame_table(rows, SEGMENTS),
                CardSettings(target, rising=True),
                Work(work.policy, progress=Progress(is_cancelled=stop.is_set)),
            )
        except CancelledError:
            delays.append(perf_counter() - begun - after)
    print(f"  Cancel, the slowest of {len(delays)}: {1000 * max(delays):.0f} ms | {verdict('1 s', max(delays) < 1)}")


def _capital_plan():
    draw, work = np.random.default_rng(0), Work(sample_policy())
    rating = draw.integers(0, 6, 100)
    rows = pd.DataFrame(
        {
            "id": [f"c{n}" for n in range(100)],
            "rating": np.array(RATINGS)[rating],
            "years": draw.integers(1, 31, 100),
            "rate": 4.5 + 0.2 * rating**2 + draw.random(100),
            "recovery": draw.uniform(30, 70, 100),
            "risk_weight": 20 + 20 * rating,
        }
    )
    settings = PlanSettings(1000, 0, 830, max_share=5)
    seconds, found = timed(lambda: plan_findings(PlanFiles(frame_table(rows, ASSETS)), settings, work))
    assert "the capital ratio" in found.data["binding"]

    def by_slsqp():
        planner = Planner(read_classes(PlanFiles(frame_table(rows, ASSETS)), work.policy), settings, work)
        rules = [
            {"type": "eq", "fun": lambda x: x.sum() - 1},
            {"type": "ineq", "fun": lambda x: planner.bank.margin(x, planner.factor)},
        ]
        return -minimize(
            lambda x: -100 * x @ planner.bank.gains,
            np.full(100, 0.01),
            method="SLSQP",
            bounds=[(0, 0.05)] * 100,
            constraints=rules,
            tol=1e-10,
        ).fun

    baseline, its_yield = timed(by_slsqp)
    assert abs(its_yield - found.data["yield"]) < 1e-4
    report(
        "100 classes: plan, 6 more confidences, simulation, tightening",
        seconds,
        "the plan alone by SLSQP",
        baseline,
        "5 s",
        seconds < 5,
    )


def run():
    _rate_card()
    _capital_plan()
