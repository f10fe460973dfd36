"""Loss given default from collateral."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.arrays import Curves, PerLoan, previous, ratio


class Piece(NamedTuple):
    """A piece of collateral for each loan. `cover` is its value after the haircut; the rest are fractions."""

    cover: PerLoan
    depreciation: PerLoan  # a year
    lgd: PerLoan


def secured_lgd(balances: Curves, years: Curves, pieces: Sequence[Piece], unsecured: PerLoan) -> Curves:
    """The pieces cover each period's balance in turn, lowest LGD first, and what is left takes the unsecured LGD."""
    lgd, uncovered = unsecured[:, None], np.ones((1, 1))
    for cover, depreciation, secured in sorted(pieces, key=lambda piece: piece.lgd[0]):  # only one loan has several
        left = cover[:, None] * (1 - depreciation[:, None]) ** previous(years, 0)
        covered = np.minimum(ratio(left, balances, 1.0), uncovered)
        # Security is an option that the bank need not use, so it never makes the loss worse.
        lgd, uncovered = lgd - covered * np.maximum(unsecured - secured, 0)[:, None], uncovered - covered
    return lgd
