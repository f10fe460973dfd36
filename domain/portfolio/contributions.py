"""Each loan's share of the book's risk: cov(its loss, total loss) / var(total loss)."""

import numpy as np

from domain.arrays import Array, PerLoan, ratio
from domain.portfolio.factors import threshold_of
from domain.portfolio.simulation import Obligors
from domain.progress import SILENT, Progress


def risk_shares(book: Obligors, at_risk: PerLoan, matrix: Array, progress: Progress = SILENT) -> PerLoan:
    """In closed form, by the tetrachoric series, since a simulation sees a safe loan default too seldom to rank it."""
    threshold, sector, covariance = threshold_of(book.pd), book.sector, _within_borrowers(book, at_risk)
    # Normalised Hermite functions, by their recurrence.
    before, term = np.zeros(len(at_risk)), np.exp(-(threshold**2) / 2) / np.sqrt(2 * np.pi)
    terms = int(np.log(1e-9) / np.log(np.clip(np.abs(matrix).max(), 0.01, 0.99))) + 2
    for order in range(1, terms):
        progress.step(order / terms, "Sharing out the capital")
        power, weighted = matrix**order / order, at_risk * term
        others = (power @ np.bincount(sector, weighted, len(matrix)))[sector]
        covariance += term * (others - np.diag(power)[sector] * np.bincount(book.borrower, weighted)[book.borrower])
        before, term = term, (threshold * term - np.sqrt(order - 1) * before) / np.sqrt(order)
    return ratio(at_risk * covariance, at_risk @ covariance, 0.0)


def _within_borrowers(book: Obligors, at_risk: PerLoan) -> PerLoan:
    """Two loans of one borrower both default with the smaller of their PDs."""
    order = np.lexsort((book.pd, book.borrower))
    borrower, pd, size = book.borrower[order], book.pd[order], at_risk[order]

    def so_far(values: Array) -> Array:
        totals = np.bincount(borrower, values)
        return np.cumsum(values) - (np.cumsum(totals) - totals)[borrower]

    both = so_far(size * pd) + pd * (np.bincount(borrower, size)[borrower] - so_far(size))
    covariance = np.empty(len(order))
    covariance[order] = both - pd * np.bincount(borrower, size * pd)[borrower]
    return covariance
