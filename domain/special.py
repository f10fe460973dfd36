"""The normal and logistic functions that a quote needs.

Importing scipy.special is a fifth of the program's start, so small arrays go through the standard library instead.
"""

from collections.abc import Callable
from math import erfc, sqrt
from statistics import NormalDist

import numpy as np

from domain.arrays import Array

_SMALL = 30_000  # values: a few milliseconds
_FEW = 100


def _each(function: Callable[[float], float], values: Array | float) -> Array:
    """Once for each distinct value, since a tape's loans share a few grades' PDs."""
    flat = np.ravel(values)
    distinct, places = np.unique(flat, return_inverse=True) if len(flat) > _FEW else (flat, slice(None))
    return np.fromiter(map(function, distinct.tolist()), float)[places].reshape(np.shape(values))


def ndtr(x: Array) -> Array:
    """The standard normal distribution function."""
    if np.size(x) > _SMALL:
        from scipy import special  # noqa: PLC0415 - loads scipy

        return special.ndtr(x)
    return _each(erfc, x / -sqrt(2)) / 2


def ndtri(p: Array | float) -> Array:
    """Its inverse, for `p` from 0 to 1."""
    if np.size(p) > _SMALL or (np.size(p) > _SMALL / 10 and len(np.unique(p)) > _SMALL / 10):
        from scipy import special  # noqa: PLC0415 - loads scipy

        return special.ndtri(p)
    inverse = NormalDist().inv_cdf
    return _each(lambda each: -np.inf if each <= 0 else np.inf if each >= 1 else inverse(each), p)


def expit(x: Array | float) -> Array:
    """Log-odds to a probability, without overflow."""
    return np.exp(-np.logaddexp(0, -x))


def logit(p: Array) -> Array:
    """A probability to log-odds: -inf at 0 and inf at 1, without a warning."""
    with np.errstate(divide="ignore"):
        return np.log(p) - np.log1p(-p)
