"""From a list of applications, which to grant and at what rates."""

from time import monotonic

import numpy as np

from domain.errors import InputError
from domain.loan.money import exact
from domain.optimise.pipeline import Application, Pipeline
from domain.optimise.selection import select
from domain.portfolio.losses import loss_table, outcomes
from domain.portfolio.measures import MASS_SLACK, Gauge
from services.office.optimise.pipeline_report import Candidate, selection_findings
from services.office.optimise.pipeline_scenarios import (
    PipelineScenarios,
    PipelineSettings,
    either,
    scenarios_from_file,
    scenarios_from_policy,
)
from services.office.optimise.rate_ladders import RateLadder, read_ladders
from services.pricing.product_limits import Proposal, product_checks
from services.pricing.reasons import Limit
from services.reports.findings import Findings, Work
from services.tables.table import Table
from services.tapes.loans import read_tape

_FEW_IN_TAIL = 20


def _first_breach(ladder: RateLadder) -> Limit | None:
    applicant = ladder.applicant
    amount, months = (float(applicant.facts[name] or 0) for name in ("amount", "term"))
    value = float(applicant.borrowers.collateral_value[0])
    loan = Proposal(
        applicant.borrowers.grade[0], exact(amount), months, 100 * ladder.committed / value if value else None
    )
    checks = product_checks(applicant.policy, applicant.product, loan)
    return next((check.limit for check in checks if not check.holds), None)


def _formulate(
    ladders: list[RateLadder], scenarios: PipelineScenarios, gauge: Gauge, settings: PipelineSettings
) -> tuple[Pipeline, list[Candidate]]:
    applications, candidates = [], []
    for ladder, periods, usual in zip(ladders, scenarios.periods, scenarios.limits, strict=True):
        amount, loans, rates = ladder.committed, ladder.applicant.valuer.loans, ladder.rates / 100
        # A file of scenarios says only when the borrower defaults, and not whether a guarantor does too.
        table = outcomes(loans, rates)[0] if scenarios.follows_policy else loss_table(loans, rates)
        marginal, alone = (
            either(settings.marginal_limit, usual.marginal),
            either(settings.standalone_limit, usual.standalone),
        )
        chances = np.bincount(periods, scenarios.weights, table.shape[1])
        standalone = np.array([0 if alone is None else 100 * gauge.risk(loss, chances) / amount for loss in table])
        bar = _first_breach(ladder) if scenarios.follows_policy and not ladder.applicant.own_curve else None
        options = np.flatnonzero((standalone <= (alone or 0) + 1e-9) & (not bar))
        cap = np.inf if marginal is None else marginal / 100 * amount
        applications.append(Application.of(amount, ladder.profit[options], table[options], periods, cap))
        candidates.append(Candidate(ladder, options, standalone, marginal, alone, bar))
    share = either(settings.portfolio_limit, scenarios.portfolio_limit)
    return Pipeline(
        applications,
        scenarios.book_losses,
        scenarios.weights,
        scenarios.book_amount,
        gauge,
        None if share is None else share / 100,
    ), candidates


def pipeline_findings(table: Table, scenario_file: Table | None, settings: PipelineSettings, work: Work) -> Findings:
    """The most profitable grants and rates within the risk limits, or the best so far if cancelled or out of time.

    With no `scenario_file`, the policy's stored scenarios and limits are used.
    """
    policy, begun = work.policy, monotonic()
    ladders = read_ladders(
        read_tape(table, policy), policy.rules.tick if settings.tick is None else settings.tick, work.part(0, 0.2)
    )
    scenarios = (
        scenarios_from_file(scenario_file, ladders, settings)
        if scenario_file
        else scenarios_from_policy(table, ladders, settings, work)
    )
    gauge = Gauge(
        settings.measure or policy.portfolio.measure, (settings.confidence or policy.portfolio.confidence) / 100
    )
    in_tail = np.count_nonzero(
        np.cumsum(scenarios.weights[np.argsort(-scenarios.book_losses)]) <= gauge.tail + MASS_SLACK
    )
    if not in_tail and np.ptp(scenarios.weights) == 0:
        raise InputError(
            f"Too few scenarios for this confidence: of the {len(scenarios.weights):,}, "
            "not one lies wholly in the tail.",
            "confidence",
        )
    pipeline, candidates = _formulate(ladders, scenarios, gauge, settings)

    def should_stop() -> bool:
        spent = monotonic() - begun
        work.progress.on_step(0.2 + 0.8 * spent / (spent + 3), "Choosing")
        return work.progress.is_cancelled() or spent > settings.time_limit

    selection = select(pipeline, should_stop, is_thorough=settings.thorough)
    if selection.best is None and not selection.is_proved:
        raise InputError("The book is over its limit, and no choice that cures it was found in the time.", "time_limit")
    warnings = (
        [f"Only {in_tail} scenario(s) lie in the tail, so the risks are noisy."] if in_tail < _FEW_IN_TAIL else []
    )
    return (
        selection_findings(pipeline, candidates, selection, warnings, work)
        .with_account(scenario_file)
        .with_reading(table)
    )
