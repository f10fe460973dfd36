"""Solves a capital plan, and tests it by simulation."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from domain.arrays import Array, ratio
from domain.errors import InputError
from domain.optimise.allocation import Allocator, Bank, Shape, safety_factor
from domain.portfolio.year_end import simulate
from services.office.capital_plan.inputs import Classes
from services.reports.findings import Work

_SIMULATED_CLASS_YEARS = 2e7
_MOST_FACTOR = 1000


@dataclass(frozen=True)
class PlanSettings:
    """The balance sheet, in money, and what the plan must keep to. A figure out of range raises InputError.

    `factor` is a safety factor in standard deviations, or the shape that gives one at `confidence`. None for
    `max_share` or `worst_path_ratio` is no limit.
    """

    investable: float
    other_assets: float
    liabilities: float
    ratio: float | None = None  # percent, as are the rest; None: the policy's minimum and buffers
    confidence: float = 95
    factor: Shape | float = Shape.TRUNCATED
    max_share: float | None = None
    worst_path_ratio: float | None = None
    objective: Literal["yield", "expected_return"] = "yield"

    def __post_init__(self) -> None:
        ranges = {
            "investable": (1e-6, 1e18),
            "other_assets": (0, 1e18),
            "liabilities": (0, 1e18),
            "ratio": (0, 100),
            "confidence": (50, 99.99),
            "max_share": (0, 100),
            "worst_path_ratio": (-1000, 100),
            "factor": (0, _MOST_FACTOR),
        }
        for name, (low, high) in ranges.items():
            if isinstance(value := getattr(self, name), float | int) and not low <= value <= high:
                allowed = f"from {low:g} to {high:g}" if high < 1e18 else "above 0" if low else "0 or more"
                raise InputError(f"The {name.replace('_', ' ')} must be {allowed}.", name)


class Planner:
    def __init__(self, classes: Classes, settings: PlanSettings, work: Work) -> None:
        self.classes, self.settings, self._work = classes, settings, work
        spreads, limit = np.sqrt(classes.variances), 1 if settings.max_share is None else settings.max_share / 100
        self.bank = Bank(
            gains=classes.rates if settings.objective == "yield" else classes.means - 1,
            means=classes.means,
            covariance=classes.correlations * np.outer(spreads, spreads),
            worst=np.array([value.worst for value in classes.values]),
            risk_weights=classes.risk_weights,
            least=np.nan_to_num(classes.least),
            most=np.fmin(classes.most, limit),
            groups=list(classes.groups.values()),
            cushion=(settings.other_assets - settings.liabilities) / settings.investable,
            target=(work.policy.capital.target_ratio if settings.ratio is None else settings.ratio) / 100,
            worst_target=None if settings.worst_path_ratio is None else settings.worst_path_ratio / 100,
        )
        self.factor = self.factor_at(settings.confidence)

    @cached_property
    def allocator(self) -> Allocator:
        return Allocator(self.bank, self._work.progress)

    def factor_at(self, confidence: float) -> float:
        shape = self.settings.factor
        return safety_factor(shape, confidence / 100) if isinstance(shape, Shape) else shape

    @cached_property
    def values(self) -> Array:
        """Classes x simulated years. A class with a mean and variance of its own is moved and stretched to them."""
        classes, risky = self.classes, list(self.classes.loans)
        count = int(
            np.clip(
                _SIMULATED_CLASS_YEARS / max(sum(loan.years for loan in classes.loans.values()), 1), 20_000, 200_000
            )
        )
        values = np.repeat(classes.means[:, None], count, axis=1)
        if risky:
            drawn = simulate(
                list(classes.loans.values()),
                classes.correlations[np.ix_(risky, risky)],
                classes.market,
                count,
                self._work.progress,
            )
            means, variances = np.array([(classes.values[row].mean, classes.values[row].variance) for row in risky]).T
            values[risky] += (drawn - means[:, None]) * np.sqrt(ratio(classes.variances[risky], variances, 0.0))[
                :, None
            ]
        return values

    def breach(self, shares: Array) -> float:
        """Percent."""
        return 100 * float(np.mean(self.bank.capital_ratio(shares, self.values) < self.bank.target - 1e-9))

    def is_safe(self, shares: Array) -> bool:
        return self.breach(shares) <= 100 - self.settings.confidence + 1e-9

    def tightened(self) -> tuple[float, Array] | None:
        """A larger safety factor whose plan passes the simulation, found by doubling and then halving."""
        low, high, found = self.factor, np.inf, None
        while low < _MOST_FACTOR and high > 1.02 * low + 0.005:
            factor = 2 * low + 0.1 if high == np.inf else (low + high) / 2
            shares = self.allocator.best(factor)
            if shares is not None and not self.is_safe(shares):
                low = factor
            else:
                high, found = factor, found if shares is None else (factor, shares)
        return found

    def yields(self, confidences: list[float]) -> list[float]:
        """Percent; NaN where no plan is feasible."""
        shape = self.settings.factor if isinstance(self.settings.factor, Shape) else Shape.TRUNCATED
        plans = (self.allocator.best(safety_factor(shape, confidence / 100)) for confidence in confidences)
        return [np.nan if shares is None else 100 * float(shares @ self.classes.rates) for shares in plans]
