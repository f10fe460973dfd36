"""Turns a score into a PD that averages the long-run rate, and tests the grades that result."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import bdtr, bdtrc, chdtrc, expit, logit

from domain.arrays import Array, ratio
from domain.logit import fit_logit
from domain.rating.card import Calibration, straightened
from domain.rating.exposure import over

_KNOTS = np.array([0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.82, 0.92, 0.98, 1])
_GROUPS = 300
_TELLING_DEFAULTS = 5  # with fewer expected, a grade's observed rate is noise


@dataclass(frozen=True)
class Aims:
    """What a calibration must meet, all as fractions. `long_run` is the mean one-year PD to reach."""

    long_run: float
    tops: Array  # of each grade's PD band
    lowest_pd: float
    most_share: float  # of borrowers in one grade
    months: float = 12  # for which the outcomes were watched

    def yearly(self, log_odds: Array) -> Array:
        """Log-odds of default within a year, from those within `months`."""
        if self.months == 12:
            return log_odds
        hazard = np.logaddexp(0, np.maximum(log_odds, -700)) * 12 / self.months
        return np.asarray(hazard + np.log(-np.expm1(-hazard)))


@dataclass(frozen=True)
class GradeTests:
    """For each grade. Rates are NaN in an empty one."""

    rows: Array
    defaults: Array
    pd: Array
    observed: Array  # brought to the long-run level
    p_values: Array  # binomial, two-sided
    outside_band: Array
    crowded: Array
    chi_square: float
    chi_square_p: float


def check_grades(pd: Array, outcome: Array, aims: Aims) -> GradeTests:
    """The file's default rate need not be the long-run one, so both are compared after one shift of the odds."""
    grade = np.searchsorted(aims.tops[:-1], pd)
    rows, defaults, total_pd = (np.bincount(grade, weights, len(aims.tops)) for weights in (None, outcome, pd))
    log_odds = logit(pd if aims.months == 12 else np.clip(over(pd, aims.months), 1e-12, 1 - 1e-12))
    shift = brentq(lambda trial: expit(log_odds + trial).mean() - outcome.mean(), -40, 40)
    chance = ratio(np.bincount(grade, expit(log_odds + shift), len(aims.tops)), rows)
    observed = ratio(total_pd, rows)
    observed = ratio(
        defaults * observed / chance, defaults * observed / chance + (rows - defaults) * (1 - observed) / (1 - chance)
    )
    counts = defaults.astype(int)
    tails = np.minimum(
        bdtr(counts, rows, chance), np.where(counts > 0, bdtrc(np.maximum(counts - 1, 0), rows, chance), 1)
    )
    showing_errors = rows * chance >= _TELLING_DEFAULTS
    # Thin grades are pooled, since chi-square fails where few defaults are expected.
    cell = np.where(showing_errors, np.arange(len(rows)), len(rows))
    gap, variance = (
        np.bincount(cell, np.nan_to_num(x)) for x in (defaults - rows * chance, rows * chance * (1 - chance))
    )
    chi_square = float(ratio(gap**2, variance, 0.0).sum())
    return GradeTests(
        rows=rows,
        defaults=defaults,
        pd=ratio(total_pd, rows),
        observed=observed,
        p_values=np.minimum(2 * tails, 1),
        outside_band=showing_errors & ((observed > aims.tops) | (observed < np.array([0, *aims.tops[:-1]]))),
        crowded=rows > aims.most_share * len(pd),
        chi_square=chi_square,
        chi_square_p=float(chdtrc(max(np.count_nonzero(variance) - 2, 1), chi_square)),
    )


def calibrate(score: Array, outcome: Array, aims: Aims) -> Calibration:
    """Of curves from stiff to supple, the first that breaks the fewest aims. Each meets the long-run rate exactly."""
    order = np.argsort(score)
    groups = np.array_split(order, min(_GROUPS, len(order)))
    place = straightened(score)
    at, rate = (np.array([column[group].mean() for group in groups]) for column in (place, outcome))
    knots = np.unique(np.quantile(score, _KNOTS, method="nearest"))
    widths = np.maximum(np.diff(straightened(knots)), 1e-9)
    basis = np.clip(at[:, None] - straightened(knots)[:-1], 0, widths)
    intercept, slope = fit_logit(place, outcome, 1e-3).coefficients
    slope, edges = max(slope, 1e-3), logit(aims.tops[:-1])

    def cost(trial: Array, stiffness: float, pressure: float) -> float:
        log_odds = trial[0] + basis @ np.exp(trial[1:])
        misfit = len(score) * np.mean(np.logaddexp(0, log_odds) - rate * log_odds)
        cost = misfit + stiffness * np.sum((trial[1:] - np.log(slope)) ** 2)
        if pressure:
            log_odds = aims.yearly(log_odds)
            for _ in range(6):
                log_odds = log_odds + logit(aims.long_run) - logit(np.clip(expit(log_odds).mean(), 1e-12, 1 - 1e-12))
            shares = np.diff(expit((edges[:, None] - log_odds) / 0.03).mean(axis=1), prepend=0, append=1)
            cost += pressure * len(score) * np.sum(np.maximum(shares - 0.97 * aims.most_share, 0) ** 2)
        return float(cost)

    def curve(stiffness: float, pressure: float) -> Calibration:
        start = np.array([intercept + slope * place.min(), *[np.log(slope)] * len(widths)])
        bounds = [(-60, 20), *[(-7, 3.5)] * len(widths)]
        best = minimize(cost, start, (stiffness, pressure), "L-BFGS-B", bounds=bounds, options={"maxiter": 40}).x
        log_odds = aims.yearly(best[0] + np.concatenate([[0], np.cumsum(widths * np.exp(best[1:]))]))

        def shifted(shift: float) -> Calibration:
            return Calibration(tuple(knots.tolist()), tuple((log_odds + shift).tolist()), aims.lowest_pd)

        return shifted(brentq(lambda shift: shifted(shift).pd(score).mean() - aims.long_run, -700, 700))

    def faults(calibration: Calibration) -> tuple[int, int]:
        tests = check_grades(calibration.pd(score), outcome, aims)
        return int(tests.crowded.sum()), int(tests.outside_band.sum())

    curves = [curve(stiffness, 0) for stiffness in (100, 8, 1)]
    if min(map(faults, curves))[0]:
        curves += [curve(2, pressure) for pressure in (3, 100)]
    return min(curves, key=faults)


def levelled(score: Array, aims: Aims) -> Calibration:
    """The published curve, multiplied so that it meets the long-run rate."""

    def times(power: float) -> Calibration:
        return Calibration(lowest_pd=aims.lowest_pd, multiple=float(np.exp(power)))

    return times(brentq(lambda power: times(power).pd(score).mean() - aims.long_run, -40, 40))
