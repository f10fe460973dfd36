"""A pipeline's settings, and a bank's own file of scenarios."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.portfolio.measures import Measure
from services.office.optimise.rate_ladders import RateLadder
from services.policy.model import Policy
from services.policy.portfolio import MOST_SCENARIOS, Portfolio
from services.tables.columns import Column, Kind
from services.tables.table import Table

SCENARIO_TABLE = (Column("book_loss", Kind.MONEY, required=True), Column("weight", Kind.NUMBER, "probability", low=0))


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

    def tick_under(self, policy: Policy) -> float:
        return policy.rules.tick if self.tick is None else self.tick

    def applied_to(self, portfolio: Portfolio) -> Portfolio:
        """Not validated, since a study may go past the ranges that a policy keeps to."""
        scenarios = portfolio.scenarios
        if scenarios and self.book_amount is not None:
            scenarios = scenarios.model_copy(update={"book_amount": self.book_amount})
        given = {"measure": self.measure, "confidence": self.confidence, "limit": self.portfolio_limit}
        changes = {name: value for name, value in given.items() if value is not None}
        return portfolio.model_copy(update={**changes, "scenarios": scenarios})


@dataclass(frozen=True)
class PipelineScenarios:
    book_losses: Array
    weights: Array
    book_amount: float
    periods: list[Array]  # for each application: the column of its loss table in each scenario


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
    return PipelineScenarios(losses, weights / weights.sum(), settings.book_amount, periods)
