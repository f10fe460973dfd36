"""The chance that an offer is taken up, as a formula or a fitted model. Rates are fractions."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.special import expit

CURVES = ("linear", "exponential", "logit")


def take_up(curve: str, a: float, b: float, rate: Array) -> Array:
    """The chance, 0 to 1, at each rate. Linear: (a - b r) / a. Exponential: exp(-b r). Any other: expit(a - b r)."""
    if curve == "linear":
        return np.clip((a - b * rate) / a, 0, 1)
    return np.minimum(np.exp(-b * rate), 1) if curve == "exponential" else expit(a - b * rate)


@dataclass(frozen=True)
class Unit:
    """A hidden unit. One that rises with the rate can only lower take-up, which makes the network monotone."""

    weights: tuple[float, ...]  # the bias, then one for each feature
    price: float
    output: float

    def __post_init__(self) -> None:
        if self.price < 0 or (self.price > 0 and self.output > 0):
            raise ValueError("a network must not let take-up rise with the rate")


@dataclass(frozen=True)
class Demand:
    """Log-odds of take-up: level - slope x rate, both linear in the features, plus any hidden units."""

    level: tuple[float, ...]  # the constant, then one for each feature
    slope: tuple[float, ...]
    units: tuple[Unit, ...] = ()

    def __post_init__(self) -> None:
        if {len(self.slope), *(len(unit.weights) for unit in self.units)} != {len(self.level)}:
            raise ValueError("a take-up model needs one weight for each feature")

    def _hidden(self, design: Array, rate: Array) -> Array:
        weights = np.reshape([unit.weights for unit in self.units], (-1, len(self.level)))
        return np.tanh(design @ weights.T + rate[:, None] * [unit.price for unit in self.units])

    def log_odds(self, design: Array, rate: Array) -> Array:
        """`design` is a column of ones and then the features: a row for each rate, or one row for all."""
        hidden = self._hidden(design, rate) @ np.array([unit.output for unit in self.units])
        return design @ self.level - design @ self.slope * rate + hidden

    def steepness(self, design: Array, rate: Array) -> Array:
        """The logit's b: the fall in log-odds for each unit of rate."""
        return design @ self.slope - (1 - self._hidden(design, rate) ** 2) @ np.array(
            [u.output * u.price for u in self.units]
        )

    def sensitivities(self, design: Array, rate: Array) -> Array:
        """Of the log-odds to every parameter: level, slope, then each unit's weights, price and output."""
        columns = [design, -design * rate[:, None]]
        for unit, hidden in zip(self.units, self._hidden(design, rate).T, strict=True):
            inner = (unit.output * (1 - hidden**2))[:, None]
            columns += [inner * design, inner * rate[:, None], hidden[:, None]]
        return np.hstack(columns)
