"""VaR and CVaR over weighted scenarios."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from domain.arrays import Array, ratio

MASS_SLACK = 1e-12  # 1 - 0.9 is just under a tenth


class Measure(StrEnum):
    """VaR is the loss at the edge of the tail, and CVaR the mean loss within it."""

    CVAR = "cvar"
    VAR = "var"


def worst(losses: Array, weights: Array, mass: float, order: Array | None = None) -> tuple[float, Array]:
    """The least loss that at most `mass` of probability exceeds, and each scenario's part of that worst mass.

    Scenarios that tie on the boundary share what is left in proportion. `order`, worst first, saves a sort.
    """
    order = np.argsort(-losses) if order is None else order
    edge = losses[order[min(int(np.searchsorted(np.cumsum(weights[order]), mass + MASS_SLACK)), len(order) - 1)]]
    above, on_edge = weights * (losses > edge), weights * (losses == edge)
    return float(edge), above + on_edge * np.clip(ratio(mass - above.sum(), on_edge.sum(), 0.0), 0, 1)


@dataclass(frozen=True)
class Gauge:
    """A risk measure at a confidence."""

    measure: Measure
    confidence: float

    @property
    def tail(self) -> float:
        return 1 - self.confidence

    @property
    def band(self) -> tuple[float, float]:
        """A loan's marginal risk is its mean loss between these two masses, counted from the worst scenario."""
        return (0, self.tail) if self.measure is Measure.CVAR else (self.tail / 2, 1.5 * self.tail)

    def focus(self, losses: Array, weights: Array, order: Array | None = None) -> Array:
        """Each scenario's weight in a marginal risk. They sum to 1."""
        inner, outer = self.band
        too_deep = worst(losses, weights, inner, order)[1] if inner else 0
        return (worst(losses, weights, outer, order)[1] - too_deep) / self.tail

    def risk(self, losses: Array, weights: Array, order: Array | None = None) -> float:
        edge, masses = worst(losses, weights, self.tail, order)
        return edge if self.measure is Measure.VAR else float(masses @ losses / self.tail)


def least_means(losses: Array, low: Array, high: Array) -> Array:
    """For each row of `losses`, its least mean under any weights that lie between `low` and `high` and sum to 1."""
    order = np.argsort(losses, axis=1)
    room = np.maximum(high - low, 0)[order]
    filled = np.clip(1 - low.sum() - (np.cumsum(room, axis=1) - room), 0, room)
    return losses @ low + np.vecdot(np.take_along_axis(losses, order, axis=1), filled)
