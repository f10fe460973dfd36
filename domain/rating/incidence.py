"""Default and prepayment over time: estimated from history, and turned into the engine's chances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, Curves, PerLoan, previous, ratio, remaining_sum
from domain.loan.terms import MAX_YEARS

_MONTHS = np.arange(12 * (MAX_YEARS + 4) + 1)  # room for a long first period
_TAIL_MONTHS = 12
_ROUNDS = 50
_PRIOR_EVENTS = 0.5  # so that a group with no default yet is not taken never to have one


@dataclass(frozen=True)
class Incidence:
    """Month 1 first."""

    default: Array  # cumulative
    prepaid: Array
    at_risk: Array


def aalen_johansen(months: Array, defaulted: Array, prepaid: Array) -> Incidence:
    """A loan that is censored in a month was still at risk in it."""
    ended, defaults, prepayments = (np.bincount(months, weights)[1:] for weights in (None, defaulted, prepaid))
    at_risk = np.cumsum(ended[::-1])[::-1]
    open_before = np.cumprod(np.concatenate([[1], 1 - (defaults + prepayments) / at_risk]))[:-1]
    return Incidence(
        np.cumsum(open_before * defaults / at_risk), np.cumsum(open_before * prepayments / at_risk), at_risk
    )


def with_shared_tails(groups: Sequence[Incidence], fewest: int) -> list[Incidence]:
    """Each curve for as long as all the groups together have `fewest` loans at risk.

    A group keeps its own months while it has that many itself. Later ones follow the shape of all, at its own level.
    """
    at_risk = np.zeros((len(groups), 1, max(len(group.at_risk) for group in groups)))
    own = np.zeros((len(groups), 2, at_risk.shape[2]))
    for place, group in enumerate(groups):
        months = len(group.at_risk)
        at_risk[place, 0, :months] = group.at_risk
        open_before = 1 - np.concatenate([[0], (group.default + group.prepaid)[:-1]])
        own[place, :, :months] = np.diff([group.default, group.prepaid], prepend=0) / np.maximum(open_before, 1e-12)
    monthly = np.where(at_risk >= fewest, own, _level_times_shape(own * at_risk, at_risk))
    monthly /= np.maximum(monthly.sum(axis=1, keepdims=True), 1)
    still_open = np.cumprod(np.maximum(1 - monthly.sum(axis=1), 0), axis=1)
    default, prepaid = np.cumsum(monthly.swapaxes(0, 1) * previous(still_open, 1), axis=2)
    reach = np.count_nonzero(at_risk.sum(axis=0) >= fewest)
    return [Incidence(*lines) for lines in np.stack([default, prepaid, at_risk[:, 0]], axis=1)[:, :, :reach]]


def _level_times_shape(events: Array, at_risk: Array) -> Array:
    """Proportional hazards by group, cause and month. A plain pool would mistake who is left for the effect of age."""
    level = np.ones((*events.shape[:2], 1))
    for _ in range(_ROUNDS):
        shape = events.sum(axis=0) / (level * at_risk).sum(axis=0)
        seen, expected = (counts.sum(axis=2, keepdims=True) for counts in (events, shape * at_risk))
        level = (seen + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS)
    chances: Array = level * shape
    return chances


def period_chances(default: Array, prepaid: Array, years: Curves) -> tuple[Curves, Curves]:
    """Chances of each in the periods that end at `years`, for a loan open at the period's start.

    Past the data the monthly chances stay at their average over its last year.
    """
    open_before = 1 - np.concatenate([[0], (default + prepaid)[:-1]])
    known = int(np.count_nonzero(open_before > 1e-9))
    steps = np.diff([default, prepaid], prepend=0)[:, :known]
    tail = steps[:, -_TAIL_MONTHS:].sum(axis=1) / open_before[:known][-_TAIL_MONTHS:].sum()
    monthly = np.hstack([steps / open_before[:known], np.repeat(tail[:, None], _MONTHS[-1] - known, axis=1)])
    # Each month's chances are spread evenly over it. A floor keeps a few loans open, so that no period is 0 / 0.
    staying = np.maximum(1 - monthly.sum(axis=0), 1e-9)
    open_at = np.concatenate([[1], np.maximum(np.cumprod(staying), 1e-280)])
    # Counting from the far end keeps the digits of a late period, when almost no loan is left.
    to_come = np.column_stack([remaining_sum(monthly * open_at[:-1]), [0, 0]])
    ends = 12 * years
    starts = previous(ends, 0)
    still_open = np.interp(starts, _MONTHS, open_at)
    by_default, by_prepayment = (np.interp(starts, _MONTHS, line) - np.interp(ends, _MONTHS, line) for line in to_come)
    return np.clip(by_default / still_open, 0, 1), np.clip(by_prepayment / still_open, 0, 1)


def scaled_chances(
    default: Array, prepaid: Array, pd: PerLoan, years: Curves, per_year: PerLoan
) -> tuple[Curves, Curves]:
    """The curve's timing at each borrower's level: over year one the chances of default compound to `pd`."""
    shape, prepay = period_chances(default, prepaid, years)
    first_year = np.zeros(len(per_year))
    for count in np.unique(per_year):
        regular = period_chances(default, prepaid, np.arange(1, count + 1)[None] / count)[0]
        first_year[per_year == count] = -np.log1p(-regular).sum()
    # A history with no default in its first year has no level to scale, so its timing is flat.
    exposure = np.where(
        first_year[:, None] > 0,
        ratio(-np.log1p(-np.minimum(shape, 1 - 1e-12)), first_year[:, None], 0.0),
        np.diff(years, axis=1, prepend=0),
    )
    return 1 - (1 - pd[:, None]) ** exposure, prepay
