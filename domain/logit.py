"""Logistic regression by Newton's method, for scorecards and take-up alike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from domain.arrays import Array

_MOST_STEPS = 60


@dataclass(frozen=True)
class Logit:
    """A fitted logistic regression. Coefficients are in log-odds of an outcome of 1."""

    coefficients: Array  # the intercept first
    covariance: Array
    log_likelihood: float

    @property
    def errors(self) -> Array:
        """The standard error of each coefficient."""
        return np.sqrt(np.abs(np.diag(self.covariance)))

    @property
    def p_values(self) -> Array:
        """Of a two-sided Wald test that each coefficient is 0."""
        return 2 * ndtr(-np.abs(self.coefficients) / np.maximum(self.errors, 1e-300))


def with_intercept(columns: Array) -> Array:
    return np.column_stack([np.ones(len(columns)), columns])


def log_loss(log_odds: Array, outcome: Array) -> float:
    """The mean negative log-likelihood of 0 or 1 outcomes, in nats. Lower is better."""
    return float(np.mean(np.logaddexp(0, log_odds) - outcome * log_odds))


def fit_logit(columns: Array, outcome: Array, ridge: float = 1e-9, offset: Array | float = 0.0) -> Logit:
    """`ridge` pulls every coefficient but the intercept toward 0, which keeps separated data finite.

    `offset` is a part of the log-odds that is known, and not fitted.
    """
    design, count = with_intercept(columns), len(outcome)
    penalty = np.array([1e-9, *[ridge] * (design.shape[1] - 1)])

    def cost(trial: Array) -> float:
        return count * log_loss(design @ trial + offset, outcome) + float(penalty @ trial**2) / 2

    coefficients = np.zeros(design.shape[1])
    coefficients[0] = np.log((outcome.sum() + 0.5) / (count - outcome.sum() + 0.5))
    least = cost(coefficients)
    for _ in range(_MOST_STEPS):
        chance = expit(design @ coefficients + offset)
        information = (design.T * (chance * (1 - chance))) @ design + np.diag(penalty)
        gradient = design.T @ (outcome - chance) - penalty * coefficients
        step = np.linalg.lstsq(information, gradient, rcond=1e-13)[0]
        if step @ gradient < 1e-10:
            coefficients = coefficients + step
            break
        while (after := cost(coefficients + step)) > least and np.abs(step).max() > 1e-12:
            step /= 2
        coefficients, least = coefficients + step, after
    likelihood = -count * log_loss(design @ coefficients + offset, outcome)
    return Logit(coefficients, np.linalg.pinv(information, 1e-13), likelihood)
