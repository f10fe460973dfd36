"""The scenarios and limits that a pipeline is judged in: the policy's, or a file's."""

from dataclasses import dataclass
from hashlib import sha256

import numpy as np
from scipy.special import ndtri

from domain.arrays import Array
from domain.errors import InputError
from domain.portfolio.factors import threshold_of
from domain.portfolio.losses import outcomes
from domain.portfolio.measures import Measure
from services.office.book.holdings import borrowers_and_sectors
from services.office.optimise.rate_ladders import RateLadder
from services.policy.portfolio import MOST_SCENARIOS, RiskLimit
from services.pricing.risk_limits import limit_for
from services.reports.findings import Work
from services.tables.columns import Column, Kind
from services.tables.table import Table

SCENARIO_TABLE = (Column("book_loss", Kind.MONEY, required=True), Column("weight", Kind.NUMBER, "probability", low=0))


_RUN = 256  # scenarios


@dataclass(frozen=True)
class PipelineSettings:
    """Percent. What is not given comes from the policy, except that a scenario file brings no limits."""

    book_amount: float | None = None
    measure: Measure | None = None
    confidence: float | None = None
    marginal_limit: float | None = None
    standalone_limit: float | None = None
    portfolio_limit: float | None = None
    tick: float | None = None
    time_limit: float = 60  # seconds
    thorough: bool = False  # use all that time on a large pipeline, too

    def __post_init__(self) -> None:
        if self.confidence is not None and not 50 <= self.confidence < 100:
            raise InputError("The confidence must be from 50% to under 100%.", "confidence")
        for name in ("book_amount", "time_limit"):
            if (getattr(self, name) or 0) < 0:
                raise InputError("This cannot be negative.", name)


@dataclass(frozen=True)
class PipelineScenarios:
    book_losses: Array
    weights: Array
    book_amount: float
    periods: list[Array]  # for each application: the column of its loss table in each scenario
    limits: list[RiskLimit]
    portfolio_limit: float | None
    follows_policy: bool = False


def either(own: float | None, usual: float | None) -> float | None:
    return usual if own is None else own


def scenarios_from_file(table: Table, ladders: list[RateLadder], settings: PipelineSettings) -> PipelineScenarios:
    if settings.book_amount is None:
        raise InputError("The book's amount is needed with a file of scenarios.", "book_amount")
    if len(table) > MOST_SCENARIOS:
        raise table.error(f"it has more than the limit of {MOST_SCENARIOS:,} scenarios.")
    if len({ladder.name for ladder in ladders}) < len(ladders):
        raise InputError("Two applications have the same id, so their scenarios cannot be told apart.")
    losses, weights, periods = (
        table.numbers("book_loss"),
        table.numbers("weight") if "weight" in table else np.ones(len(table)),
        [],
    )
    table.flag(np.isnan(weights), "weight", "is empty")
    for ladder in ladders:
        name, last = table.use(ladder.name, Kind.NUMBER, 0), ladder.applicant.plan.width
        period = table.numbers(name)
        table.flag(period != np.round(period), name, "must be the period of default, a whole number, or 0 for none")
        periods.append(np.where((period >= 1) & (period <= last), period - 1, last).astype(int))
    table.refuse_problems()
    if not weights.sum():
        raise table.error("every weight is 0.")
    return PipelineScenarios(
        losses, weights / weights.sum(), settings.book_amount, periods, [RiskLimit()] * len(ladders), None
    )


def _own_shocks(name: str, worst_first: Array) -> Array:
    """Normals, spread evenly within each run of like scenarios, which takes out much of the noise of one draw each."""
    draw, count = np.random.default_rng(list(sha256(name.encode()).digest())), len(worst_first)
    slots = draw.permuted(np.tile(np.arange(_RUN), (count // _RUN + 1, 1)), axis=1).ravel()[:count]
    shocks = np.empty(count)
    shocks[worst_first] = ndtri((slots + draw.random(count)) / _RUN)
    return shocks


def scenarios_from_policy(
    table: Table, ladders: list[RateLadder], settings: PipelineSettings, work: Work
) -> PipelineScenarios:
    """Each borrower's own shocks are seeded by their name, so neither another run nor another order changes them."""
    policy, scenarios = work.policy, work.policy.portfolio.scenarios
    if scenarios is None:
        raise InputError("The policy has no loss scenarios. Write them from the book, or give a file of scenarios.")
    sector = borrowers_and_sectors(table, policy.sectors)[1]
    table.refuse_problems()
    (factors, losses), periods, limits = scenarios.unpacked(), [], []
    names, worst_first = table.texts("borrower"), np.argsort(-losses, kind="stable")
    for ladder in ladders:
        name = policy.sectors[sector[ladder.row]]
        place, shocks = (
            scenarios.sectors.index(name),
            _own_shocks(names[ladder.row].casefold() or f"loan {ladder.name}", worst_first),
        )
        latent = factors.values[:, place] + np.sqrt(1 - factors.variances[place]) * shocks
        by_then = outcomes(ladder.applicant.valuer.loans, np.zeros(1))[1]
        periods.append(np.searchsorted(threshold_of(by_then), latent))
        limits.append(limit_for(ladder.applicant, name))
    return PipelineScenarios(
        losses,
        factors.weights,
        either(settings.book_amount, scenarios.book_amount) or 0,
        periods,
        limits,
        policy.portfolio.limit,
        True,
    )
