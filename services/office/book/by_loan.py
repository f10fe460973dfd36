"""The loss model by loan: one year's losses, and the lifetime scenarios that a policy carries."""

from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array, PerLoan
from domain.errors import InputError
from domain.portfolio.factors import Factors, draw_factors
from domain.portfolio.losses import cumulative_pd, loss_table
from domain.portfolio.measures import Gauge, Measure
from domain.portfolio.simulation import Lives, Obligors, lifetime_losses, yearly_losses
from domain.progress import Progress
from services.office.book.holdings import Holdings

POLICY_SCENARIOS = 16_384
_SHIFT = 2.2  # standard deviations toward bad years: near the edge of a 1% tail
_MOST_PERIODS = 30_000_000
_BATCHES = 8


@dataclass(frozen=True)
class Losses:
    scenarios: Array  # equally likely
    expected: float
    quantile: float
    shortfall: float  # CVaR
    error: float  # one standard error of the quantile

    @property
    def capital(self) -> float:
        return self.quantile - self.expected


def summarised(losses: Array, expected: float, confidence: float) -> Losses:
    """The error is from the spread between batches, which for Sobol points errs on the high side."""

    def risk(measure: Measure, part: Array) -> float:
        return Gauge(measure, confidence).risk(part, np.full(len(part), 1 / len(part)))

    error = np.std([risk(Measure.VAR, part) for part in np.array_split(losses, _BATCHES)], ddof=1) / np.sqrt(_BATCHES)
    return Losses(losses, expected, risk(Measure.VAR, losses), risk(Measure.CVAR, losses), float(error))


def factors_for(book: Obligors, at_risk: PerLoan, matrix: Array, count: int, seed: int, shift: float = 0) -> Factors:
    return draw_factors(matrix, np.bincount(book.sector, at_risk * np.sqrt(book.pd), len(matrix)), count, seed, shift)


def one_year(
    book: Obligors, at_risk: PerLoan, matrix: Array, confidence: float, count: int, seed: int, progress: Progress
) -> Losses:
    losses = yearly_losses(book, at_risk, factors_for(book, at_risk, matrix, count, seed), seed, progress)
    return summarised(losses, float(book.pd @ at_risk), confidence)


def lifetime(
    holdings: Holdings, matrix: Array, seed: int, progress: Progress, count: int = POLICY_SCENARIOS
) -> tuple[Factors, Array]:
    """The factors, and the book's lifetime loss in each scenario."""
    tape, place = holdings.left, np.zeros(len(holdings.left.table), dtype=int)
    place[holdings.rows] = np.arange(len(holdings.rows))
    periods = tape.periods[holdings.rows]
    if periods.sum() > _MOST_PERIODS:
        raise InputError(f"The loans have more than {_MOST_PERIODS:,} payments left in all. Pool the small ones.")
    starts, survival = np.cumsum(periods) - periods, 0.0
    cumulative, extra = np.zeros((2, periods.sum()))
    for rows in tape.batches():
        progress.step(0, "Valuing")
        loans = tape.loans(rows)
        table, running = loss_table(loans, tape.rate[rows] / 100), loans.plan.running
        slots = (starts[place[rows], None] + np.arange(loans.plan.width))[running]
        cumulative[slots], extra[slots] = cumulative_pd(loans)[running], (table[:, :-1] - table[:, -1:])[running]
        survival += table[:, -1].sum()
    book = replace(holdings.obligors, pd=cumulative[starts + periods - 1])
    lives = Lives(np.repeat(np.arange(len(periods)), periods), cumulative, extra, survival)
    factors = factors_for(book, holdings.at_risk, matrix, count, seed, _SHIFT)
    return factors, lifetime_losses(book, lives, factors, seed, progress)
