"""Fits take-up on past offers."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from domain.arrays import Array
from domain.demand.curves import Demand, Unit
from domain.logit import fit_logit
from domain.progress import SILENT, Progress

_PRICE_UNITS, _OTHER_UNITS = 6, 4
_STEPS, _DECAY = 150, 0.3
_MOST_ROWS = 10_000  # for averages and their errors, which more rows would not change


@dataclass(frozen=True)
class Estimate:
    """A fitted figure and its standard error, in the same unit."""

    value: float
    error: float  # one standard error

    @property
    def is_significant(self) -> bool:
        """Whether it differs from 0, at 5%."""
        return abs(self.value) >= 1.96 * self.error


@dataclass(frozen=True)
class FittedDemand:
    """A take-up model with its uncertainty. A `design` is (offers, columns), and `rate` is (offers,) in fractions."""

    demand: Demand
    covariance: Array  # of the parameters, in the order of Demand.sensitivities

    def _error(self, gradient: Array) -> float:
        return float(np.sqrt(max(gradient @ self.covariance @ gradient, 0)))

    def mean_slope(self, design: Array, rate: Array) -> Estimate:
        """The mean fall in log-odds for each unit of rate: positive where dearer sells less."""
        rows, step = thinned(len(rate)), 1e-5
        below, above = (
            self.demand.sensitivities(design[rows], rate[rows] + side).mean(axis=0) for side in (-step, step)
        )
        return Estimate(float(self.demand.steepness(design, rate).mean()), self._error((below - above) / (2 * step)))

    def effect(self, before: Array, after: Array, rate: Array) -> Estimate:
        """The mean change in take-up between two designs, with its error by the delta method."""
        means, gradients = [], []
        for design in (before, after):
            chance = expit(self.demand.log_odds(design, rate))
            means.append(float(chance.mean()))
            gradients.append(chance * (1 - chance) @ self.demand.sensitivities(design, rate) / len(rate))
        return Estimate(means[1] - means[0], self._error(gradients[1] - gradients[0]))

    def elasticity(self, design: Array, rate: Array) -> float:
        """The percent change in loans made for each percent by which every rate rises."""
        chance = expit(self.demand.log_odds(design, rate))
        return float(-np.sum(chance * (1 - chance) * self.demand.steepness(design, rate) * rate) / chance.sum())


def thinned(count: int, most: int = _MOST_ROWS) -> Array:
    """Up to `most` distinct positions under `count`, shuffled the same way on every run."""
    return np.random.default_rng(0).permutation(count)[:most]


def fit_logit_demand(design: Array, rate: Array, taken: Array, in_level: Array, in_slope: Array) -> FittedDemand:
    """The two masks say which of the design's columns move the level and the slope; both include the first."""
    free = np.concatenate([in_level, in_slope])
    fit = fit_logit(np.hstack([design[:, in_level], -design[:, in_slope] * rate[:, None]])[:, 1:], taken)
    parameters, covariance = np.zeros(len(free)), np.zeros((len(free), len(free)))
    parameters[free], covariance[np.ix_(free, free)] = fit.coefficients, fit.covariance
    level, slope = parameters.reshape(2, -1).tolist()
    return FittedDemand(Demand(tuple(level), tuple(slope)), covariance)


def fit_network(design: Array, rate: Array, taken: Array, start: Demand, progress: Progress = SILENT) -> FittedDemand:
    """Starts from `start`, a logit with one slope. Bounds on the weights keep it monotone at every step."""
    width, count = design.shape[1], _PRICE_UNITS + _OTHER_UNITS
    centre, spread = rate.mean(), rate.std()
    inputs = np.column_stack([design, (rate - centre) / spread])
    draw = np.random.default_rng(0)
    hidden = draw.normal(0, 0.7 / np.sqrt(width), (count, width + 1))
    hidden[:, -1] = [2.0] * _PRICE_UNITS + [0.0] * _OTHER_UNITS
    hidden[:_PRICE_UNITS, 0] = np.linspace(-3, 3, _PRICE_UNITS)
    direct = np.array([start.level[0] - start.slope[0] * centre, *start.level[1:], -max(start.slope[0], 0) * spread])
    first = np.concatenate([direct, hidden.ravel(), [-0.05] * count])
    low, high = np.full(len(first), -np.inf), np.full(len(first), np.inf)
    prices = width + (width + 1) * np.arange(1, count + 1)
    high[width] = low[prices] = high[prices[_PRICE_UNITS:]] = high[-count:-_OTHER_UNITS] = 0
    decay, steps = _DECAY * (np.arange(len(first)) > width), iter(range(10**9))

    def cost(trial: Array) -> tuple[float, Array]:
        progress.step(min(next(steps) / _STEPS, 1), "Fitting the network")
        units, outputs = np.tanh(inputs @ trial[width + 1 : -count].reshape(count, -1).T), trial[-count:]
        log_odds = inputs @ trial[: width + 1] + units @ outputs
        miss = expit(log_odds) - taken
        inner = ((1 - units * units) * outputs).T @ (inputs * miss[:, None])
        gradient = np.concatenate([miss @ inputs, inner.ravel(), miss @ units]) + decay * trial
        return float(np.sum(np.logaddexp(0, log_odds) - taken * log_odds) + decay @ trial**2 / 2), gradient

    best = minimize(
        cost, first, jac=True, method="L-BFGS-B", bounds=np.column_stack([low, high]), options={"maxiter": _STEPS}
    ).x
    layers = best[:-count].reshape(count + 1, -1).copy()
    layers[:, -1] /= spread
    layers[:, 0] -= layers[:, -1] * centre
    (*level, fall), *rows = layers.tolist()
    units = tuple(
        Unit(tuple(row[:-1]), row[-1], output) for row, output in zip(rows, best[-count:].tolist(), strict=True)
    )
    demand = Demand(tuple(level), (-fall, *[0.0] * (width - 1)), units)
    return FittedDemand(demand, _covariance(demand, design, rate))


def _covariance(demand: Demand, design: Array, rate: Array) -> Array:
    """Gauss-Newton, so approximate: the network is treated as linear near its fitted weights."""
    rows, width = thinned(len(rate)), design.shape[1]
    chance, slopes = expit(demand.log_odds(design[rows], rate[rows])), demand.sensitivities(design[rows], rate[rows])
    slopes[:, width + 1 : 2 * width] = 0  # it has no price interactions outside its units
    information = (slopes.T * (chance * (1 - chance))) @ slopes * len(rate) / len(rows)
    unit_decay = np.tile([*[_DECAY] * width, _DECAY * rate.var(), _DECAY], len(demand.units))
    return np.linalg.pinv(information + np.diag([*[0] * (2 * width), *unit_decay]), 1e-13, hermitian=True)
