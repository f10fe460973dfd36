"""The problem of which applications to grant at what rates, and the exact check of any answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array
from domain.portfolio.measures import Gauge


@dataclass(frozen=True)
class Application:
    """Its options are rates, lowest first, and then refusal."""

    profits: Array
    amounts: Array
    losses: Array  # options x default periods, the last being no default
    periods: Array  # for each scenario, a column of `losses`
    marginal_cap: float  # money; may be infinite

    @classmethod
    def of(cls, amount: float, profits: Array, losses: Array, periods: Array, marginal_cap: float) -> "Application":
        return cls(
            np.append(profits, 0),
            np.append(np.full(len(profits), amount), 0),
            np.pad(losses, ((0, 1), (0, 0))),
            periods,
            marginal_cap,
        )

    @property
    def refusal(self) -> int:
        return len(self.profits) - 1

    def by_period(self, weights: Array, scenarios: Array | slice = slice(None)) -> Array:
        return np.bincount(self.periods[scenarios], weights, self.losses.shape[1])

    def undominated(self) -> Array:
        """Leaves out rates that earn less than the best one and lose more in every period."""
        if not self.refusal:
            return np.array([0])
        best = self.profits[:-1].argmax()
        kept = (self.losses < self.losses[best]).any(axis=1)
        kept[[best, -1]] = True
        return np.flatnonzero(kept)


@dataclass(frozen=True)
class Outcome:
    """One option for each application, checked on every scenario. Profit and risks are money; a loss is positive.

    `marginals` and `over_marginal` have an entry for each application.
    """

    choice: tuple[int, ...]
    profit: float
    risk: float
    limit: float  # on `risk`, in money
    totals: Array  # each scenario's loss, the book's included
    focus: Array  # each scenario's weight in marginal risks
    marginals: Array
    over_marginal: Array
    is_over_portfolio: bool

    @property
    def is_feasible(self) -> bool:
        return not (self.is_over_portfolio or self.over_marginal.any())


@dataclass(frozen=True)
class Pipeline:
    """Applications beside the book, over shared scenarios.

    `book_losses` (money) and `weights` (summing to 1) are (scenarios,). `portfolio_share` limits the risk of the whole,
    as a fraction of the book plus what is granted; None is no limit.
    """

    applications: Sequence[Application]
    book_losses: Array
    weights: Array
    book_amount: float
    gauge: Gauge
    portfolio_share: float | None

    @property
    def grain(self) -> float:
        """Money too small to break a limit."""
        return 1e-12 * (self.book_amount + sum(item.amounts[0] for item in self.applications))

    def risk(self, choice: Sequence[int]) -> float:
        """Of the whole, on the scenarios as drawn: quicker than `check`."""
        total = self.book_losses.copy()
        for item, option in zip(self.applications, choice, strict=True):
            if option != item.refusal:
                total += item.losses[option].take(item.periods)
        return self.gauge.risk(total, self.weights)

    def check(self, choice: Sequence[int]) -> Outcome:
        """On all scenarios."""
        chosen = list(zip(self.applications, choice, strict=True))
        granted = [loan for loan, (item, option) in enumerate(chosen) if option != item.refusal]
        losses, marginals = np.empty((len(granted), len(self.weights))), np.zeros(len(chosen))
        for row, loan in zip(losses, granted, strict=True):
            item, option = chosen[loan]
            item.losses[option].take(item.periods, out=row, mode="clip")
        total = self.book_losses + losses.sum(axis=0)
        order = np.argsort(-total)
        focus, risk = self.gauge.focus(total, self.weights, order), self.gauge.risk(total, self.weights, order)
        lent = self.book_amount + sum(item.amounts[option] for item, option in chosen)
        limit = np.inf if self.portfolio_share is None else self.portfolio_share * lent
        marginals[granted] = losses @ focus
        caps = np.array([np.inf if option == item.refusal else item.marginal_cap for item, option in chosen])
        profit = float(sum(item.profits[option] for item, option in chosen))
        return Outcome(
            tuple(choice),
            profit,
            risk,
            limit,
            total,
            focus,
            marginals,
            marginals > caps + self.grain,
            risk > limit + self.grain,
        )


@dataclass(frozen=True, kw_only=True)
class LonePipeline(Pipeline):
    """Only `loan` has a rate to choose, so its default need not be drawn.

    `risks` gives an option's exact marginal and portfolio risk, in money.
    """

    loan: int
    risks: Callable[[int], tuple[float, float]]

    def check(self, choice: Sequence[int]) -> Outcome:
        drawn, item = super().check(choice), self.applications[self.loan]
        if choice[self.loan] == item.refusal:
            return drawn
        marginal, risk = self.risks(choice[self.loan])
        is_it = np.arange(len(choice)) == self.loan
        return replace(
            drawn,
            risk=risk,
            marginals=marginal * is_it,
            over_marginal=is_it & (marginal > item.marginal_cap + 1e-11 * item.amounts[0]),
            is_over_portfolio=risk > drawn.limit + self.grain,
        )
