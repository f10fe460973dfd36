"""Whether later borrowers are like those that a scorecard was fitted on, and default as it said."""

from dataclasses import replace

import numpy as np
from scipy.special import bdtr, bdtrc

from domain.arrays import Array
from domain.rating.card import Coding

_LEAST_SHARE = 1e-4  # stands for an empty bin, whose logarithm would be infinite


def decile_edges(coding: Coding, values: Array) -> tuple[float, ...]:
    """Bins for a linear factor, which has none of its own. A binned one needs none."""
    if coding.evidence:
        return ()
    return tuple(np.unique(np.nanquantile(values[~coding.is_code(values)], np.arange(1, 10) / 10).round(12)).tolist())


def bin_shares(coding: Coding, edges: tuple[float, ...], values: Array) -> Array:
    """The fraction that is of a category never seen, then that is missing, then in each bin."""
    binned = coding if coding.evidence else replace(coding, edges=edges)
    return np.bincount(binned.bins(values) + 2, minlength=2 + binned.ordinary_bins + len(coding.codes)) / len(values)


def stability_index(then: Array, now: Array) -> float:
    """The population stability index of two sets of shares: the sum of (now - then) ln(now / then)."""
    then, now = np.maximum(then, _LEAST_SHARE), np.maximum(now, _LEAST_SHARE)
    return float((now - then) @ np.log(now / then))


def binomial_p(defaults: int, rows: int, chance: float) -> float:
    """Two-sided: twice the smaller tail."""
    above = bdtrc(defaults - 1, rows, chance) if defaults else 1
    return float(min(2 * min(bdtr(defaults, rows, chance), above), 1))


def auc_error(auc: float, bads: int, goods: int) -> float:
    """The standard error of an AUC, by Hanley and McNeil (1982)."""
    pairs = (bads - 1) * (auc / (2 - auc) - auc**2) + (goods - 1) * (2 * auc**2 / (1 + auc) - auc**2)
    return float(np.sqrt(max(auc * (1 - auc) + pairs, 0) / (bads * goods)))
