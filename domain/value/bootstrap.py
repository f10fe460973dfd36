"""Zero rates from par yields."""

from math import ceil

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.roots import rising_root

_MONTHLY = 12


def zero_rates(years: Array, par_yields: Array, coupons: int) -> Array:
    """Fractions, compounded monthly, at which each bond is worth par when the curve is linear between its points.

    `years` rise. A bond pays `coupons` times a year, counted back from its end, and a short first coupon is simple.
    """
    found = np.zeros(len(years))
    for place, (term, coupon) in enumerate(zip(years.tolist(), par_yields.tolist(), strict=True)):
        dues = term - np.arange(ceil(term * coupons - 1e-9))[::-1] / coupons
        flows = coupon * np.diff(dues, prepend=0)
        flows[-1] += 1

        def short_of_par(trial: Array, known: int = place, dues: Array = dues, flows: Array = flows) -> Array:
            rates = np.interp(dues, years[: known + 1], [*found[:known], trial[0]])
            return np.array([1 - flows @ (1 + rates / _MONTHLY) ** (-_MONTHLY * dues)])

        found[place] = rising_root(short_of_par, np.array([coupon]), -0.2, 10)[0]
        if not np.isfinite(found[place]):
            raise InputError(f"No zero rate fits the par rate at {term:g} years. Check it against its neighbours.")
    return found
