"""The states of the economy in which borrowers default together."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.special import ndtr, ndtri

MOST_CORRELATION = 0.95


@dataclass(frozen=True)
class Factors:
    """Scenarios of the economy. `weights` is (scenarios,) and sums to 1; `variances` is (sectors,)."""

    values: Array  # scenarios x sectors: the shared part of a borrower's latent normal; low is bad
    variances: Array  # of each sector's
    weights: Array


def check_correlations(matrix: Array, what: str = "correlation matrix") -> None:
    """Raises InputError, calling the matrix `what`, unless it is symmetric, within ±1 and positive semi-definite."""
    if not np.allclose(matrix, matrix.T, atol=1e-9):
        raise InputError(f"The {what} is not valid: it must be the same on both sides of its diagonal.")
    if np.abs(matrix).max() > 1 + 1e-9 or np.linalg.eigvalsh(matrix).min() < -1e-9:
        raise InputError(
            f"The {what} is not valid: no variables can be correlated so (it is not positive semi-definite)."
        )


def check_sector_matrix(matrix: Array) -> None:
    """As `check_correlations`. The diagonal, for two borrowers in one sector, must be 0 to MOST_CORRELATION."""
    if not np.all((np.diag(matrix) >= 0) & (np.diag(matrix) <= MOST_CORRELATION + 1e-9)):
        raise InputError(
            f"The correlation of two borrowers in one sector must be from 0 to {MOST_CORRELATION:.0%}.", "correlation"
        )
    check_correlations(matrix, "sector correlation matrix")


def square_root(matrix: Array) -> Array:
    """R with R @ R.T equal to the symmetric matrix, largest component first. Negative eigenvalues count as 0."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]


def draw_factors(matrix: Array, at_risk: Array, count: int, seed: int, shift: float = 0.0) -> Factors:
    """Sobol points, turned so that the first axis is the one along which a book with these sector losses suffers.

    That axis has one point in each of `count` slices, each weighted by its exact probability.
    A `shift` of so many standard deviations puts more of the slices in bad years.
    """
    from scipy.stats import qmc  # noqa: PLC0415 - loads scipy.stats

    check_sector_matrix(matrix)
    root = square_root(matrix)
    direction = root.T @ at_risk
    axes = np.linalg.qr(np.column_stack([direction, np.eye(len(matrix))]))[0]
    axes[:, 0] *= np.sign(axes[:, 0] @ direction) or 1
    points = qmc.Sobol(len(matrix), rng=seed).random_base2(int(np.ceil(np.log2(count))))[:count]
    edges, place = ndtr(ndtri(np.linspace(0, 1, count + 1)) - shift), points[:, 0].argsort().argsort()
    points[:, 0] = (edges[place] + edges[place + 1]) / 2
    normals = ndtri(np.clip(points, 1e-15, 1 - 1e-15))
    return Factors(normals @ (root @ axes).T, np.diag(matrix), np.diff(edges)[place])


def chance_given(threshold: Array | float, factor: Array, variance: float) -> Array:
    """Of a latent normal under `threshold`, once its shared part is known."""
    return ndtr((threshold - factor) / np.sqrt(1 - variance))


def threshold_of(pd: Array) -> Array:
    """The standard normal under which a borrower with this PD, a fraction, defaults. It is kept within ±9."""
    return np.clip(ndtri(pd), -9, 9)
