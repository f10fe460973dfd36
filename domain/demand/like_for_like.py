"""Take-up from offers whose rates were set by a policy, and not at random. Rates are fractions.

Small, long and risky loans are dearer at every lender. So the slope is measured only among like loans: whatever
explains the rate is held fixed.
"""

import numpy as np

from domain.arrays import Array
from domain.demand.curves import Demand
from domain.demand.fitting import Estimate
from domain.logit import fit_logit

_LEAST_SPREAD = 1e-4  # of the rate among like loans: under a basis point is rounding
_TELLING = 9  # the squared t of a column that explains the rate
_RIDGE = 0.02  # keeps finite the weight of a category in which every offer ended the same way


def _unexplained(design: Array, values: Array) -> Array:
    return values - design @ np.linalg.lstsq(design, values, rcond=1e-10)[0]


def _with_confounders(design: Array, candidates: Array, rate: Array) -> Array:
    """Adds the candidates that explain the rate, the most telling first."""
    candidates = candidates[:, np.ptp(candidates, axis=0) > 1e-12]
    candidates = (candidates - candidates.mean(axis=0)) / candidates.std(axis=0)
    left, others = _unexplained(design, rate), _unexplained(design, candidates)
    chosen: list[int] = []
    for _ in range(min(candidates.shape[1], len(rate) // 10)):
        sizes = (others**2).sum(axis=0)
        gains = np.where(sizes > 1e-8 * len(rate), (left @ others) ** 2 / np.maximum(sizes, 1e-300), 0)
        best = int(gains.argmax())
        if gains[best] * (len(rate) - design.shape[1] - len(chosen)) <= _TELLING * max(
            left @ left - gains[best], 1e-18
        ):
            break
        chosen.append(best)
        unit = others[:, best] / np.sqrt(sizes[best])
        left, others = left - unit * (unit @ left), others - np.outer(unit, unit @ others)
    return np.hstack([design, candidates[:, chosen]])


def loan_shapes(amount: Array, term: Array, pd: Array) -> Array:
    """Columns for the ways in which a price moves with a loan: fixed costs spread thin, bands, and risk over time."""
    size, length, risk = np.log(amount), np.log(term), np.log(pd)
    steps = [values > cut for values in (amount, term) for cut in np.unique(np.quantile(values, np.arange(1, 10) / 10))]
    smooth = [1 / amount, 1 / term, 1 / (amount * term), size**2, size * length, size * risk, length * risk]
    return np.column_stack([*smooth, pd * length, pd * size, *steps]).astype(float)


def completed(values: Array, design: Array) -> Array:
    """With each NaN replaced by what the design predicts for it."""
    known = ~np.isnan(values)
    return np.where(known, values, design @ np.linalg.lstsq(design[known], values[known], rcond=1e-10)[0])


def like_for_like_slope(design: Array, candidates: Array, rate: Array, taken: Array) -> Estimate | None:
    """The logit's b, given the design and those candidates that explain the rate. None if like loans had one rate."""
    controls = _with_confounders(design, candidates, rate)
    left = _unexplained(controls, rate)
    if left.std() < _LEAST_SPREAD:
        return None
    fit = fit_logit(np.column_stack([-left / _LEAST_SPREAD, controls[:, 1:]]), taken, _RIDGE)
    return Estimate(float(fit.coefficients[1] / _LEAST_SPREAD), float(fit.errors[1] / _LEAST_SPREAD))


def demand_with_slope(slope: float, design: Array, rate: Array, taken: Array) -> Demand:
    """The logit with this one slope whose levels fit best."""
    centre = float(rate.mean())
    first, *others = fit_logit(design[:, 1:], taken, _RIDGE, -slope * (rate - centre)).coefficients.tolist()
    return Demand((first + slope * centre, *others), (slope, *[0.0] * len(others)))
