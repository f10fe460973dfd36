"""Loss given default from collateral."""

import numpy as np

from domain.arrays import Curves, PerLoan, previous, ratio


def secured_lgd(
    balances: Curves,
    years: Curves,
    cover: PerLoan,
    depreciation: PerLoan,
    secured: PerLoan,
    unsecured: PerLoan,
) -> Curves:
    """The part of each period's balance under `cover` (value after haircut) takes the secured LGD."""
    left = cover[:, None] * (1 - depreciation[:, None]) ** previous(years, 0)
    covered = np.minimum(ratio(left, balances, 1.0), 1)
    # Security is an option that the bank need not use, so it never makes the loss worse.
    return unsecured[:, None] - covered * np.maximum(unsecured - secured, 0)[:, None]
