"""Archimedean copulas in any dimension: densities in logs, fitting on ranks, and sampling through the frailty."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, ndtr
from scipy.stats import rankdata

from domain.arrays import Array

RANGES = {"clayton": (1e-4, 40.0), "gumbel": (1.0, 25.0), "frank": (1e-4, 35.0), "rotated_clayton": (1e-4, 40.0)}


@dataclass(frozen=True)
class Copula:
    """A family named in RANGES with its parameter. A higher `theta` is stronger dependence."""

    family: str
    theta: float
    log_likelihood: float = 0.0


def _clayton(u: Array, theta: float) -> Array:
    size, logs = u.shape[1], np.log(u)
    top = (-theta * logs).max(axis=1)
    log_sum = top + np.log(np.exp(-theta * logs - top[:, None]).sum(axis=1) - (size - 1) * np.exp(-top))
    return np.log1p(theta * np.arange(size)).sum() - (1 + theta) * logs.sum(axis=1) - (size + 1 / theta) * log_sum


def _gumbel(u: Array, theta: float) -> Array:
    size, alpha, logs = u.shape[1], 1 / theta, np.log(-np.log(u))
    # The generator's derivative is a polynomial. This recurrence has no minus sign, so it loses no digits.
    coefficients, powers = np.eye(size + 1)[0], np.arange(size + 1)
    for order in range(size):
        coefficients = alpha * np.roll(coefficients, 1) + np.maximum(order - alpha * powers, 0) * coefficients
    log_t = logsumexp(theta * logs, axis=1)
    polynomial = logsumexp(alpha * log_t[:, None] * powers, b=coefficients, axis=1)
    return (
        polynomial - np.exp(alpha * log_t) - size * log_t + (np.log(theta) + (theta - 1) * logs - np.log(u)).sum(axis=1)
    )


def _log_one_less_exp(x: Array | float) -> Array:
    """log(1 - exp(-x)), for small and large x alike."""
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-np.maximum(x, 0.7))))


def _frank(u: Array, theta: float) -> Array:
    size, parts = u.shape[1], _log_one_less_exp(theta * u)
    eulerian, powers = np.eye(size)[0], np.arange(size)
    for order in range(2, size):
        eulerian = (powers + 1) * eulerian + (order - powers) * np.roll(eulerian, 1)
    log_z = parts.sum(axis=1) - (size - 1) * _log_one_less_exp(theta)
    polylog = logsumexp(log_z[:, None] * (powers + 1), b=eulerian, axis=1) - size * _log_one_less_exp(-log_z)
    return polylog + (size - 1) * np.log(theta) - (theta * u + parts).sum(axis=1)


def log_density(family: str, u: Array, theta: float) -> Array:
    if family == "rotated_clayton":
        return _clayton(1 - u, theta)
    return {"clayton": _clayton, "gumbel": _gumbel, "frank": _frank}[family](u, theta)


def fit_copulas(history: Array) -> list[Copula]:
    """`history` is years x grades. Ties take their average rank."""
    ranks = rankdata(history, axis=0) / (len(history) + 1)

    def fit(family: str) -> Copula:
        def cost(log_theta: float) -> float:
            return -float(log_density(family, ranks, np.exp(log_theta)).sum())

        best = minimize_scalar(cost, bounds=np.log(RANGES[family]), method="bounded", options={"xatol": 1e-8})
        return Copula(family, float(np.exp(best.x)), -float(best.fun))

    return [fit(family) for family in RANGES]


def sample(copula: Copula, count: int, size: int, seed: int) -> Array:
    """Joint uniforms, (count, size), the same for the same seed."""
    draw, theta = np.random.default_rng(seed), copula.theta
    shocks = draw.exponential(size=(count, size))
    if copula.family == "gumbel":
        angle, alpha = draw.uniform(1e-12, np.pi, (count, 1)), min(1 / theta, 1 - 1e-12)
        stable = np.sin(alpha * angle) ** alpha / np.sin(angle)  # a positive stable frailty to the power alpha
        stable *= (np.sin((1 - alpha) * angle) / draw.exponential(size=(count, 1))) ** (1 - alpha)
        return np.exp(-(shocks**alpha) / stable)
    if copula.family == "frank":
        scaled = shocks / draw.logseries(-np.expm1(-theta), (count, 1))
        return -np.log(-np.expm1(-scaled) + np.exp(-theta - scaled)) / theta
    lower = np.exp(-np.log1p(shocks / np.maximum(draw.gamma(1 / theta, size=(count, 1)), 1e-290)) / theta)
    return lower if copula.family == "clayton" else 1 - lower


def kernel_quantiles(rates: Array, chances: Array) -> Array:
    """Of a Gaussian kernel, folded back at 0 and 1. Years with no loss stay at exactly 0."""
    losses = rates[rates > 0]
    if not len(losses):
        return np.zeros(len(chances))
    spread = min(losses.std(), np.ptp(np.quantile(losses, [0.25, 0.75])) / 1.34 or np.inf) or losses.mean() / 4
    width = min(0.9 * spread * len(losses) ** -0.2, 0.2)  # Silverman's rule
    grid = np.linspace(0, min(losses.max() + 5 * width, 1), 600)
    below = sum(ndtr((grid[:, None] - centres) / width).mean(axis=1) for centres in (losses, -losses, 2 - losses))
    below = np.asarray(below) - np.asarray(below)[0]
    return np.interp(chances, 1 - len(losses) / len(rates) * (1 - below / below[-1]), grid)
