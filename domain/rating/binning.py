"""Finds a factor's coding: monotone bins, categories, or a capped straight line."""

from dataclasses import replace
from math import floor, log10

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import bdtr, logit, xlogy

from domain.arrays import Array
from domain.logit import fit_logit
from domain.rating.card import Coding, category_key
from domain.rating.codes import special_codes

SMOOTHING = 0.5  # added to the goods and to the bads of each bin, so that a pure bin scores finitely
_QUANTILES = np.array([0.01, 0.025, *np.linspace(0.05, 0.95, 19), 0.975, 0.99])
_GAIN_TO_TURN = 5  # in log-likelihood: the turning shape must make the data some 150 times likelier
_LEAST_ROWS = 20  # in a bin, or in a category that is scored on its own
_UNLIKELY = 0.025  # a smaller group is scored on its own too, if its defaults are this unlikely
_PRIOR_ROWS = 10  # ordinary loans that are then added to it


def evidence(bads: Array, rows: Array, outcome: Array) -> Array:
    all_bads = outcome.sum()
    return np.log((rows - bads + SMOOTHING) / (len(outcome) - all_bads)) - np.log((bads + SMOOTHING) / all_bads)


def log_likelihood(bads: Array, rows: Array) -> float:
    """Of bins that each have their own default rate."""
    return float(np.sum(xlogy(bads, bads) + xlogy(rows - bads, rows - bads) - xlogy(rows, rows)))


def _stands_out(bads: Array, rows: Array, rate: float) -> Array:
    """Whether so many defaults, or so few, would be unlikely at this rate."""
    bads, rows = np.asarray(bads, dtype=int), np.asarray(rows, dtype=int)
    return np.asarray(np.minimum(bdtr(bads, rows, rate), bdtr(rows - bads, rows, 1 - rate)) < _UNLIKELY)


def _shrunk(bads: Array, rows: Array, rate: float, outcome: Array) -> Array:
    """The evidence of a small group, drawn towards `rate`."""
    return np.asarray(logit(outcome.mean()) - logit((bads + _PRIOR_ROWS * rate) / (rows + _PRIOR_ROWS)))


def _missing_evidence(is_missing: Array, outcome: Array) -> float | None:
    """A few gaps say little, and smoothing alone would then decide the score; they count as average."""
    count = is_missing.sum()
    return float(evidence(outcome[is_missing].sum(), count, outcome)) if count >= _LEAST_ROWS else None


def _code_evidence(has_code: Array, outcome: Array) -> float:
    """A rare code counts as average, unless it stands out."""
    bads, rows, rate = outcome[has_code].sum(), has_code.sum(), float(outcome.mean())
    if rows >= _LEAST_ROWS:
        return float(evidence(bads, rows, outcome))
    return float(_shrunk(bads, rows, rate, outcome)) if _stands_out(bads, rows, rate) else 0.0


def _set_apart(values: Array, outcome: Array) -> tuple[Array, Coding]:
    """Which values are on the factor's scale, and a coding of those that are not: gaps and special codes."""
    is_missing = np.isnan(values)
    codes = special_codes(values[~is_missing])
    ordinary = ~is_missing & ~np.isin(values, codes)
    return ordinary, Coding(
        missing=_missing_evidence(is_missing, outcome),
        codes=tuple((code, _code_evidence(values == code, outcome)) for code in codes.tolist()),
        seen=(float(values[ordinary].min()), float(values[ordinary].max())),
    )


def _caps(known: Array, by_quantile: bool) -> tuple[float, float]:
    low, high = np.quantile(known, [0.01, 0.99]) if by_quantile else known.mean() + 3 * known.std() * np.array([-1, 1])
    if low == high:  # a rare flag, which capping would wipe out
        return float(known.min()), float(known.max())
    return float(max(low, known.min())), float(min(high, known.max()))


def neat(below: float, above: float) -> float:
    """The number with the fewest digits in (below, above], so that a printed edge is the edge in use."""
    middle, first = below / 2 + above / 2, -floor(log10(max(abs(below), abs(above))))
    return next(
        (edge for digits in range(first, first + 15) if below < (edge := round(middle, digits)) <= above), above
    )


def _shape(bads: Array, rows: Array, may_turn: bool) -> tuple[Array, bool]:
    """Where to cut the fine bins so that the default rate runs one way, and whether it was let turn once."""
    rates = bads / rows

    def run(begin: int, end: int, rising: bool) -> Array:
        return begin + isotonic_regression(rates[begin:end], weights=rows[begin:end], increasing=rising).blocks

    def fit(cuts: Array) -> float:
        return log_likelihood(np.add.reduceat(bads, cuts[:-1]), np.add.reduceat(rows, cuts[:-1]))

    monotone, unmerged = max((run(0, len(rows), rising) for rising in (True, False)), key=fit), np.arange(len(rows) + 1)
    needed = fit(monotone) + _GAIN_TO_TURN
    if not may_turn or fit(unmerged) < needed:
        return monotone, False
    turning = (
        np.union1d(run(0, turn, rising), run(turn, len(rows), not rising))
        for turn in range(1, len(rows))
        for rising in (True, False)
    )
    best = max(turning, key=fit)
    return (best, True) if fit(best) > needed else (monotone, False)


def binned(values: Array, outcome: Array, cap_by_quantile: bool, may_turn: bool) -> Coding:
    ordinary, apart = _set_apart(values, outcome)
    low, high = _caps(values[ordinary], cap_by_quantile)
    order = np.flatnonzero(ordinary)[np.argsort(values[ordinary])]
    known, bads_before = values[order], np.concatenate([[0], np.cumsum(outcome[order])])
    marks = known[(_QUANTILES * len(known)).astype(int)]
    marks = marks[(marks >= low) & (marks <= high)]
    # Both sides of each mark, so that a value that many rows share gets a bin of its own.
    starts, least = [0], max(_LEAST_ROWS, len(known) // 101)
    for cut in np.union1d(np.searchsorted(known, marks), np.searchsorted(known, marks, side="right")).tolist():
        if cut - starts[-1] >= least and len(known) - cut >= least:
            starts.append(cut)
    fine = np.array([*starts, len(known)])
    blocks, turns = _shape(np.diff(bads_before[fine]), np.diff(fine), may_turn)
    bounds = fine[blocks]
    weights = evidence(np.diff(bads_before[bounds]), np.diff(bounds), outcome)
    if not turns:  # smoothing can swap the order of two small bins
        weights = isotonic_regression(weights, weights=np.diff(bounds), increasing=weights[-1] > weights[0]).x
    edges = tuple(neat(float(known[cut - 1]), float(known[cut])) for cut in bounds[1:-1])
    return replace(apart, low=low, high=high, edges=edges, evidence=tuple(weights.tolist()))


def categorised(values: Array, outcome: Array) -> Coding:
    """Rare categories share one weight, and if they are few even together, count as average. One may stand out."""
    names = {category_key(value): value for value in sorted(set(values) - {""}, reverse=True)}
    coding = Coding(categories=tuple(sorted(names.values())), evidence=(0.0,) * len(names))
    bins = coding.bins(values)
    rows, bads = (np.bincount(bins + 1, weights, len(names) + 1)[1:] for weights in (None, outcome))
    rare = rows < _LEAST_ROWS
    is_pool = rows[rare].sum() >= _LEAST_ROWS
    rate = float((bads[rare].sum() + SMOOTHING) / (rows[rare].sum() + 2 * SMOOTHING) if is_pool else outcome.mean())
    apart = rare & _stands_out(bads, rows, rate)
    rare &= ~apart
    pooled = evidence(bads[rare].sum(), rows[rare].sum(), outcome) if rows[rare].sum() >= _LEAST_ROWS else 0.0
    weights = np.select([rare, apart], [pooled, _shrunk(bads, rows, rate, outcome)], evidence(bads, rows, outcome))
    return replace(coding, evidence=tuple(weights.tolist()), missing=_missing_evidence(bins < 0, outcome))


def linear(values: Array, outcome: Array, cap_by_quantile: bool) -> Coding:
    """Scaled by its own logit, so that it is in the units of a weight of evidence."""
    ordinary, apart = _set_apart(values, outcome)
    low, high = _caps(values[ordinary], cap_by_quantile)
    capped = np.clip(values[ordinary], low, high)
    centre, spread = float(capped.mean()), float(capped.std()) or 1.0
    slope = float(fit_logit((capped - centre) / spread, outcome[ordinary], 1e-3).coefficients[1]) or 1e-12
    return replace(apart, low=low, high=high, centre=centre, scale=-spread / slope)
