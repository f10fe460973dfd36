"""Rating migration, and the timing of defaults that it implies."""

import numpy as np

from domain.arrays import Array, Curves, PerLoan
from domain.loan.terms import MAX_YEARS


def cumulative_default(matrix: Array, years: int) -> Array:
    """Chance of default by the end of years 1, 2, ... for each rating.

    `matrix` has a row for each rating, and a column for each rating and then for default.
    """
    moves, default = matrix[:, :-1], matrix[:, -1]
    by_year = [default]
    for _ in range(years - 1):
        by_year.append(default + moves @ by_year[-1])
    return np.array(by_year).T


def migration_hazards(matrix: Array, pd: PerLoan, years: Curves) -> Curves:
    """Default chances for periods that end at `years`, such that year one's is each borrower's `pd`.

    A borrower takes the timing of the two ratings whose one-year PDs lie either side of its own.
    """
    if len(years) == 1 and len(pd) > 1:  # a tape's loans share a few grades' PDs
        distinct, places = np.unique(pd, return_inverse=True)
        if len(distinct) < len(pd):
            return migration_hazards(matrix, distinct, years)[places]
    cumulative = cumulative_default(matrix, MAX_YEARS + 4)
    # A rating that never defaults in its first year has no timing that could be scaled.
    cumulative = cumulative[(cumulative[:, 0] > 0) & (cumulative[:, 0] < 1)]
    cumulative = cumulative[np.argsort(cumulative[:, 0])]
    hazard = -np.log1p(-np.minimum(cumulative, 1 - 1e-15))
    knots = np.arange(hazard.shape[1] + 1)
    shapes = np.column_stack([np.zeros(len(hazard)), hazard / hazard[:, :1]])
    steps = np.array([np.diff(np.interp(years, knots, shape), axis=1, prepend=0) for shape in shapes])
    place = np.interp(np.log(np.maximum(pd, 1e-12)), np.log(cumulative[:, 0]), np.arange(len(shapes)))
    weights = np.maximum(0, 1 - np.abs(place[:, None] - np.arange(len(shapes))))
    length = weights @ steps[:, 0] if len(years) == 1 else np.einsum("lr,rlp->lp", weights, steps)
    return 1 - (1 - pd[:, None]) ** length
