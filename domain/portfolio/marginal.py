"""One new loan beside the book: its risks, exactly, and the first of many rates that meets the limits.

An outcome is a scenario together with the loan's default period. The chance of each period, given the scenario,
is a short sum of terms that each depend on the scenario alone, so running totals over the scenarios, worst first,
give any tail's mass without visiting them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from domain.arrays import Array
from domain.portfolio.factors import chance_given, threshold_of
from domain.portfolio.measures import MASS_SLACK, Gauge, Measure, least_means, worst

_FEW_OUTCOMES = 300


class BookTail:
    """The book's scenarios, ready for any loan. `terms` is scenarios x terms, and is weighted here."""

    def __init__(self, losses: Array, weights: Array, terms: Array) -> None:
        order = np.argsort(-losses)
        self.gains, self.mass = -losses[order], np.cumsum(weights[order])
        self.terms = terms[order] * weights[order, None]
        self.running = np.zeros((len(order) + 1, 2, terms.shape[1]))  # of mass, and of mass x loss
        np.cumsum(self.terms, axis=0, out=self.running[1:, 0])
        np.cumsum(self.terms * losses[order, None], axis=0, out=self.running[1:, 1])


class SectorTail(BookTail):
    """For a borrower in one sector. Its chances are smooth in the factor, so Chebyshev terms hold them to 1e-9."""

    def __init__(self, losses: Array, weights: Array, factor: Array, variance: float) -> None:
        middle, half = (factor.max() + factor.min()) / 2, max(np.ptp(factor) / 2, 1e-9)
        degree = int(12 + 6.5 * half / np.sqrt(1 - variance))
        super().__init__(losses, weights, chebvander((factor - middle) / half, degree))
        nodes = chebpts1(degree + 1)
        self._nodes, self._variance, self._fit = (
            middle + half * nodes,
            variance,
            np.linalg.inv(chebvander(nodes, degree)),
        )

    def chances(self, cumulative_pd: Array) -> Array:
        """Periods, and then no default, x terms."""
        by_then = chance_given(threshold_of(cumulative_pd), self._nodes[:, None], self._variance)
        return (self._fit @ np.diff(by_then, axis=1, prepend=0, append=1)).T


@dataclass(frozen=True)
class Tail:
    edge: float  # the total loss at which it starts
    masses: Array  # by the loan's default period
    book_loss: float  # summed over its mass


@dataclass(frozen=True)
class Caps:
    """Money; infinite where there is no limit."""

    marginal: float = np.inf
    portfolio: float = np.inf


class MarginalRisk:
    """The risks of one loan added to the book, in money, with a loss positive.

    `chances` is (periods + 1, terms), as `SectorTail.chances` gives it.
    """

    def __init__(self, book_tail: BookTail, chances: Array, gauge: Gauge) -> None:
        self._book, self._chances, self._gauge = book_tail, chances, gauge

    def _count_over(self, loss: Array, total: float) -> Array:
        return np.searchsorted(self._book.gains, loss - total)

    def _mass(self, counts: Array, kind: int = 0) -> Array:
        return np.vecdot(self._book.running[counts, kind], self._chances)

    def _tail(self, loss: Array, mass: float) -> Tail:
        book = self._book
        alone = -book.gains[min(int(np.searchsorted(book.mass, mass + MASS_SLACK)), len(book.mass) - 1)]
        grain = 1e-9 * (abs(alone) + np.abs(loss).max() + 1)
        low, high = alone + loss.min() - grain, alone + loss.max() + grain
        outer, inner = self._count_over(loss, low), self._count_over(loss, high)
        while (outer - inner).sum() > _FEW_OUTCOMES and high - low > grain:
            counts = self._count_over(loss, middle := (low + high) / 2)
            if self._mass(counts).sum() > mass + MASS_SLACK:
                low, outer = middle, counts
            else:
                high, inner = middle, counts
        between, masses = outer - inner, self._mass(inner)
        period = np.repeat(np.arange(len(loss)), between)
        scenario = np.repeat(outer - np.cumsum(between), between) + np.arange(len(period))
        weights = np.maximum(np.vecdot(book.terms[scenario], self._chances[period]), 0)
        edge, taken = worst(loss[period] - book.gains[scenario], weights, mass - masses.sum())
        return Tail(
            edge,
            masses + np.bincount(period, taken, len(loss)),
            self._mass(inner, 1).sum() - taken @ book.gains[scenario],
        )

    def risks(self, loss: Array) -> tuple[float, float]:
        """Marginal and portfolio risk, for one row of a loss table."""
        gauge, tail = self._gauge, self._tail(loss, self._gauge.tail)
        if gauge.measure is Measure.CVAR:
            return tail.masses @ loss / gauge.tail, (tail.masses @ loss + tail.book_loss) / gauge.tail
        inner, outer = (self._tail(loss, mass).masses for mass in gauge.band)
        return (outer - inner) @ loss / gauge.tail, tail.edge

    def _may_pass(self, table: Array, caps: Caps) -> Array:
        """False only where a row must fail.

        The tail moves with the rate, but no further than its best and worst row move it.
        """
        gauge, low, high = self._gauge, table.min(axis=0), table.max(axis=0)
        passes, grain = np.ones(len(table), dtype=bool), 1e-7 * (np.abs(table).max() + abs(self._book.gains[0]))
        if caps.portfolio < np.inf:
            tail = self._tail(low, gauge.tail)
            is_mean = gauge.measure is Measure.CVAR
            least = (
                (table @ tail.masses + tail.book_loss) / gauge.tail
                if is_mean
                else tail.edge + (table - low).min(axis=1)
            )
            passes &= least <= caps.portfolio + grain
        if caps.marginal < np.inf:
            sure, possible = np.zeros((2, 2, len(low)))
            for place, mass in enumerate(gauge.band):
                if mass:
                    sure[place] = self._mass(self._count_over(low, self._tail(high, mass).edge + grain))
                    possible[place] = self._mass(self._count_over(high, self._tail(low, mass).edge - grain))
            least = least_means(
                table, np.maximum(sure[1] - possible[0], 0) / gauge.tail, (possible[1] - sure[0]) / gauge.tail
            )
            passes &= least <= caps.marginal + grain
        return passes

    def first_within(self, table: Array, caps: Caps, rows: Array) -> int | None:
        """The first of `rows` that meets the caps: the same as testing each in turn."""
        if not len(rows):
            return None
        marginal, portfolio = self.risks(table[rows[0]])
        if marginal <= caps.marginal and portfolio <= caps.portfolio:
            return int(rows[0])
        rest = rows[1:][self._may_pass(table[rows[1:]], caps)] if len(rows) > 3 else rows[1:]
        answers = (self.first_within(table, caps, half) for half in np.array_split(rest, 2))
        return next((row for row in answers if row is not None), None)
