"""Names for the shapes of array that the mathematics passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
PerLoan: TypeAlias = NDArray[Any]  # (loans,)
Curves: TypeAlias = NDArray[Any]  # (loans, periods); either axis may have length 1 and broadcast


def per_loan(*values: Any) -> list[PerLoan]:
    """Numbers or arrays, brought to one common length."""
    return list(np.broadcast_arrays(*(np.atleast_1d(value) for value in values)))


def previous(curves: Curves, first: float) -> Curves:
    """Each period's value one period earlier."""
    shifted = np.empty_like(curves, dtype=float)
    shifted[:, 0] = first
    shifted[:, 1:] = curves[:, :-1]
    return shifted


def following(curves: Curves) -> Curves:
    """Each period's value one period later, and 0 after the last."""
    shifted = np.zeros_like(curves, dtype=float)
    shifted[:, :-1] = curves[:, 1:]
    return shifted


def remaining_sum(curves: Curves) -> Curves:
    """The sum from each period to the last."""
    return np.cumsum(curves[:, ::-1], axis=1)[:, ::-1]


def ratio(top: Any, bottom: Any, otherwise: float = np.nan) -> Array:
    """`top / bottom`, or `otherwise` where the bottom is 0."""
    quotient = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    return np.divide(top, bottom, out=quotient, where=np.not_equal(bottom, 0))
