"""How well a score tells those who default from those who do not."""

import numpy as np
from scipy.special import ndtr

from domain.arrays import Array


def _tally(score: Array, outcome: Array) -> tuple[Array, Array]:
    """Rows and defaults at each distinct score, best first."""
    _, places, rows = np.unique(score, return_inverse=True, return_counts=True)
    return rows.astype(float), np.bincount(places, outcome)


def auc(score: Array, outcome: Array) -> float:
    """The chance that a defaulter scores worse than a payer, with ties counted half."""
    rows, bads = _tally(score, outcome)
    goods = rows - bads
    return float(bads @ (np.cumsum(goods) - goods / 2) / (bads.sum() * goods.sum()))


def mann_whitney_p(score: Array, outcome: Array) -> float:
    """Two-sided, by the normal approximation corrected for ties."""
    rows, count, bads = _tally(score, outcome)[0], len(score), outcome.sum()
    variance = (count + 1 - (rows**3 - rows).sum() / (count * (count - 1))) / (12 * bads * (count - bads))
    return float(2 * ndtr(-abs(auc(score, outcome) - 0.5) / np.sqrt(variance))) if variance > 1e-18 else 1.0


def cap_curve(score: Array, outcome: Array, shares: Array) -> Array:
    """The share of all defaults found among the worst-scored `shares` of borrowers."""
    rows, bads = (np.concatenate([[0], np.cumsum(counts[::-1])]) for counts in _tally(score, outcome))
    return np.interp(shares, rows / rows[-1], bads / bads[-1])
