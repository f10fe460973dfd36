"""Simulation and risk limits, on a book of 500 bullets in three sectors."""

import tracemalloc
from datetime import date
from time import process_time

import numpy as np
import pandas as pd
from pyomo.core import Binary, ConcreteModel, ConstraintList, Integers, NonNegativeReals, Objective, Var, quicksum

from benchmarks.annealing import annealed
from benchmarks.timing import report, timed, verdict
from domain.optimise.solver import Solver
from domain.portfolio.factors import draw_factors, threshold_of
from domain.portfolio.losses import cumulative_pd, loss_table
from domain.portfolio.marginal import BookTail, Caps, MarginalRisk
from domain.portfolio.measures import Gauge, Measure
from domain.portfolio.simulation import Obligors, yearly_losses
from services.desk.quoting.resolve import resolve
from services.office.optimise.pipeline import FRESH_SETS, PolicyList, pipeline_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings
from services.office.optimise.rate_ladders import APPLICATIONS, read_ladders
from services.policy.file import sample_policy
from services.reports.findings import Work
from services.tables.reader import frame_table
from services.tapes.loans import read_tape
from tests.bullet_book import MATRIX, PDS, loans, policy_with_book
from tests.support import edited, quote_for, request, words_of

NEW_LOAN = {"amount": 800, "grade": "Baa2", "sector": "Three"}


def _simulation():
    draw, count = np.random.default_rng(0), 10_000
    book = Obligors(np.arange(count), np.arange(count) % 3, draw.choice(list(PDS.values()), count) / 100)
    size, factors = draw.uniform(100, 900, count), draw_factors(MATRIX / 100, np.ones(3), 50_000, 0)

    def plain():
        noise, edge = np.sqrt(1 - factors.variances)[book.sector], threshold_of(book.pd)
        parts = np.array_split(factors.values[:5000], 100)
        return [
            (part[:, book.sector] + noise * draw.standard_normal((len(part), count)) < edge) @ size for part in parts
        ]

    ours, baseline = timed(lambda: yearly_losses(book, size, factors, 0), 3)[0], 10 * timed(plain)[0]
    tracemalloc.start()
    yearly_losses(book, size, factors, 0)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    report(
        f"10,000 loans x 50,000 scenarios, {peak:.0f} MB allocated",
        ours,
        "a normal for each (from a tenth)",
        baseline,
        "3x, 1 GB",
        baseline > 3 * ours and peak < 1000,
    )


def _noise():
    rates = [float(quote_for(policy_with_book("BB", seed, marginal=6), **NEW_LOAN).offer.rate) for seed in range(20)]
    spread = 100 * np.std(rates, ddof=1)
    print(
        f"  limit-driven rate over 20 seeds: {np.mean(rates):.2f}%, SD {spread:.1f} bp | {verdict('3 bp', spread <= 3)}"
    )


def _textbook(book, base, slope, cap, tail):
    """Two binaries a scenario. The loan's loss is base + slope x tick."""
    model, count, big = ConcreteModel(), len(book), 2 * float(np.ptp(book)) + 2000
    model.tick, model.z, model.rules = Var(domain=Integers, bounds=(0, 200)), Var(), ConstraintList()
    model.over, model.under, model.product = (Var(range(count), domain=NonNegativeReals) for _ in range(3))
    model.is_over, model.is_under = (Var(range(count), domain=Binary) for _ in range(2))
    for k in range(count):
        for rule in (
            model.over[k] - model.under[k] == book[k] + base[k] + slope[k] * model.tick - model.z,
            model.over[k] <= big * model.is_over[k],
            model.under[k] <= big * model.is_under[k],
            model.is_over[k] + model.is_under[k] == 1,
            model.product[k] <= 200 * model.is_over[k],
            model.product[k] <= model.tick,
            model.product[k] >= model.tick - 200 * (1 - model.is_over[k]),
        ):
            model.rules.add(rule)
    model.rules.add(quicksum(model.is_over.values()) == tail)
    model.rules.add(model.z + quicksum(model.over.values()) / tail <= 0.5 * 400_000)
    model.rules.add(
        quicksum(base[k] * model.is_over[k] + slope[k] * model.product[k] for k in range(count)) <= cap * tail
    )
    model.rate = Objective(expr=model.tick)
    Solver(model).solve()
    return round(model.tick.value)


def _one_loan():
    policy, draw, gauge = policy_with_book("BB"), np.random.default_rng(1), Gauge(Measure.CVAR, 0.99)
    (factors, losses), new = (
        policy.portfolio.scenarios.unpacked(),
        resolve(request(**NEW_LOAN), policy, date.today()).applicant.valuer.loans,
    )
    picked = draw.choice(len(losses), 1000, p=factors.weights)
    book = losses[picked] + draw.normal(size=1000)  # no two alike, so that the tail is one set
    periods = np.searchsorted(
        threshold_of(cumulative_pd(new)[0]), factors.values[picked, 2] + np.sqrt(0.45) * draw.normal(size=1000)
    )
    table, weights = loss_table(new, np.arange(240, 441) / 1e4), np.full(1000, 0.001)
    cap = float(gauge.focus(book + table[120][periods], weights) @ table[120][periods]) + 0.01

    def ours():
        return MarginalRisk(BookTail(book, weights, np.eye(21)[periods]), np.eye(21), gauge).first_within(
            table, Caps(cap, 200_000), np.arange(201)
        )

    seconds, tick = timed(ours, 5)
    baseline, its_tick = timed(lambda: _textbook(book, table[0][periods], (table[1] - table[0])[periods], cap, 10))
    assert tick == its_tick
    report(
        "one loan at 1,000 scenarios, same rate",
        seconds,
        "the textbook form in HiGHS",
        baseline,
        "100x",
        baseline > 100 * seconds,
    )


def _pipeline_noise():
    """The other loans are too small to matter, but their number changes this loan's draws."""
    policy, rates = policy_with_book("BB", marginal=6), []
    for others in range(1, 21):
        rows = [{"amount": 1, "grade": "Aaa", "sector": "One"}] * others + [NEW_LOAN]
        table = frame_table(pd.DataFrame(rows).assign(term=60), APPLICATIONS)
        rates.append(pipeline_findings(table, None, PipelineSettings(), Work(policy)).data["loans"][-1]["rate"])
    spread, desk = 100 * np.std(rates, ddof=1), quote_for(policy, **NEW_LOAN).offer.rate
    print(
        f"  that rate in 20 lists: {np.mean(rates):.3f}% (the desk: {desk}%), SD {spread:.1f} bp | "
        + verdict("3 bp", spread <= 3)
    )


def _against_annealing(rows, settings, work, data, seconds=60):
    table = frame_table(rows, APPLICATIONS)
    listed = PolicyList.of(table, read_ladders(read_tape(table, work.policy), settings.tick, work), settings, work)
    pipeline = listed.drawn(0)
    theirs = annealed(pipeline, [listed.drawn(seed) for seed in range(1, 1 + FRESH_SETS)], seconds)
    ours = [
        len(each.options) if rate is None else each.ladder.rates[each.options].tolist().index(rate)
        for each in listed.candidates
        for rate in [data["loans"][each.ladder.row]["rate"]]
    ]
    unseen = [listed.drawn(seed) for seed in range(100, 120)]
    for name, choice in (("ours", ours), ("annealing", theirs.choice)):
        checks = [each.check(choice) for each in unseen]
        risks = np.array([settings.portfolio_limit * each.risk / each.limit for each in checks])
        print(
            f"    {name}: profit {checks[0].profit:.1f}; on 20 unseen draws VaR {risks.mean():.4f}%, "
            f"SD {risks.std(ddof=1):.4f}, over {settings.portfolio_limit:.4f}% on "
            f"{sum(each.is_over_portfolio for each in checks)}"
        )
    assert theirs.profit > 0, "the annealing found no choice within the limit"
    share = data["profit"] / theirs.profit
    print(f"    {share:.1%} of the profit of {seconds} s of annealing | {verdict('98%', share >= 0.98)}")


def _fifty_loans():
    work, rows = Work(policy_with_book("BB", count=10_000)), loans(50, seed=1)

    def run(**limits):
        settings = PipelineSettings(tick=0.05, **limits)
        return timed(
            lambda: pipeline_findings(frame_table(rows, APPLICATIONS), None, settings, work).data, clock=process_time
        )

    for measure in Measure:
        baseline, free = run(measure=measure)
        portfolio = run(measure=measure, marginal_limit=6)[1]["portfolio_risk"] - 0.03
        for name, limits in (
            ("portfolio", {"portfolio_limit": free["portfolio_risk"] - 0.5}),
            ("marginal and portfolio", {"marginal_limit": 6, "portfolio_limit": portfolio}),
        ):
            seconds, data = run(measure=measure, **limits)
            report(
                f"50 loans, {measure}, {name} limit, gap {data['gap']:.2f}%, CPU",
                seconds,
                "with no limit",
                baseline,
                "5 s",
                seconds < 5,
            )
            if (measure, name) == (Measure.VAR, "portfolio"):
                _against_annealing(rows, PipelineSettings(tick=0.05, measure=measure, **limits), work, data)


def _quotes():
    loan = {"amount": 250_000, "term": 360, "grade": "Ba2", "sector": "Construction"}
    free = edited(sample_policy(), {"products.0.risk_limits": [], "portfolio.limit": None})
    for measure in Measure:
        policy = edited(sample_policy(), {"products.0.risk_limits": [{"marginal": -15}], "portfolio.measure": measure})
        assert "adds" in words_of(quote_for(policy, **loan)).basis
        seconds, baseline = (timed(lambda each=each: quote_for(each, **loan), 9)[0] for each in (policy, free))
        report(
            f"360-month quote, a {measure} limit binding", seconds, "with no limit", baseline, "100 ms", seconds < 0.1
        )


def run():
    for part in (_simulation, _noise, _pipeline_noise, _one_loan, _fifty_loans, _quotes):
        part()
