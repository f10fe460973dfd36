"""Draws of new borrowers' own luck over the book's scenarios, placed where they decide the tail."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from domain.arrays import Array, ratio
from domain.portfolio.factors import Factors, chance_given, threshold_of
from domain.portfolio.measures import Gauge, worst

_RUN = 256  # draws
_CELLS = 512
_TO_THE_EDGE = 0.6  # of the draws
_SURELY_KEPT = 0.2  # a scenario this relevant is never thinned out


@dataclass(frozen=True)
class NewLoan:
    """As `losses.outcomes` gives it, at one rate."""

    sector: int  # a column of the factors
    losses: Array
    by_then: Array

    @cached_property
    def thresholds(self) -> Array:
        return threshold_of(self.by_then)


def on_common_columns(tables: Sequence[Array], chances: Sequence[Array]) -> tuple[Array, Array]:
    """One loss table for rates that each have their own cumulative chances, as under adverse selection.

    Its columns are thin slices of the borrower's latent normal, each holding the rate's mean loss there.
    """
    ends = threshold_of(np.concatenate(chances))
    ends = ends[ends > -9] if ends.max() > -9 else ends
    by_then = chance_given(np.linspace(ends.min(), ends.max(), _CELLS), np.zeros(1), 0)
    edges, rows = np.unique(np.concatenate([[0], by_then, [1]])), []
    for losses, own in zip(tables, chances, strict=True):
        knots = np.concatenate([[0], own, [1]])
        summed = np.interp(edges, knots, np.append(0, np.cumsum(losses * np.diff(knots))))
        rows.append(np.clip(np.diff(summed) / np.diff(edges), losses.min(), losses.max()))
    return np.array(rows), edges[1:-1]


def _relevance(factors: Factors, book: Array, loans: Sequence[NewLoan], gauge: Gauge) -> Array:
    """Cantelli's bound on each scenario's chance of reaching the gauge's band, and then its edge: (2, scenarios).

    Each is the greater of those with all of the loans and with none.
    """
    mean, variance = np.zeros((2, len(book)))
    for sector in sorted({loan.sector for loan in loans}):
        factor = factors.values[:, sector]
        grid, moments = np.linspace(factor.min(), factor.max(), 25), np.zeros((2, 25))
        for loan in loans:
            if loan.sector == sector:
                by_then = chance_given(loan.thresholds, grid[:, None], factors.variances[sector])
                chances = np.diff(by_then, prepend=0, append=1)
                moments += chances @ loan.losses, chances @ loan.losses**2 - (chances @ loan.losses) ** 2
        mean += np.interp(factor, grid, moments[0])
        variance += np.interp(factor, grid, np.maximum(moments[1], 0))
    (inner, outer), to_band, past_edge = gauge.band, [], []
    for total in (book, book + mean):
        top = worst(total, factors.weights, inner)[0] if inner else np.inf
        to_band.append(np.abs(total - np.clip(total, worst(total, factors.weights, outer)[0], top)))
        past_edge.append(total - worst(total, factors.weights, gauge.tail)[0])
    distances = np.array([np.minimum(*to_band), np.clip(0, np.minimum(*past_edge), np.maximum(*past_edge))])
    return np.maximum(ratio(variance, variance + distances**2, 1.0), 1e-4)


def _spread_evenly(count: int, draw: np.random.Generator) -> Array:
    """Uniforms with one in each half of every pair, one in each quarter of every four, and so on up to a run."""
    runs = -(-count // _RUN)
    by_rank = np.arange(runs * _RUN, dtype=np.int32).reshape(-1, 1)
    while (size := by_rank.shape[1]) < _RUN:
        left, right = by_rank[::2], by_rank[1::2]
        swap = (right - left) * draw.integers(2, size=left.shape, dtype=np.bool_)
        by_rank = np.stack([left + swap, right - swap], axis=2).reshape(-1, 2 * size)
    uniforms = np.empty(runs * _RUN)
    uniforms[by_rank] = (np.arange(_RUN) + draw.random(by_rank.shape)) / _RUN
    return uniforms[:count]


@dataclass(frozen=True)
class Draws:
    """The book's scenarios, worst first: repeated where they matter, thinned where they do not, and reweighted."""

    factors: Factors
    book_losses: Array

    def columns(self, loans: Sequence[NewLoan], seed: Sequence[int]) -> list[Array]:
        """For the loans of one borrower, who has one latent normal: each one's loss column in every draw."""
        sector, shocks = loans[0].sector, ndtri(_spread_evenly(len(self.book_losses), np.random.default_rng(seed)))
        latent = self.factors.values[:, sector] + np.sqrt(1 - self.factors.variances[sector]) * shocks
        return [np.searchsorted(loan.thresholds, latent).astype(np.int16) for loan in loans]


@dataclass(frozen=True)
class Placing:
    """How many draws each of the book's scenarios is due. `due` and `is_kept` follow `order`, which is worst first."""

    factors: Factors
    book: Array
    order: Array
    due: Array
    is_kept: Array  # never thinned out

    @classmethod
    def of(
        cls, factors: Factors, book: Array, loans: Sequence[NewLoan], gauge: Gauge, count: int, *, is_edge_limited: bool
    ) -> "Placing":
        """About `count` in all. The book's own tail is kept whole, so its risk alone is unchanged.

        `is_edge_limited` puts most of them at the tail's edge, for a limit on the whole's VaR.
        """
        order = np.argsort(-book, kind="stable")
        weights, (relevance, at_edge) = factors.weights[order], _relevance(factors, book, loans, gauge)[:, order]
        in_band, near_edge = (weights * each / (weights @ each) for each in (relevance, at_edge**2))
        due = count * (in_band + is_edge_limited * _TO_THE_EDGE * (near_edge - in_band))
        is_kept = (due >= 1) | (relevance >= _SURELY_KEPT) | (np.cumsum(weights) - weights <= gauge.band[1])
        return cls(factors, book, order, due, is_kept | (due[~is_kept].sum() < 2))

    def drawn(self, seed: int) -> Draws:
        factors, due, is_kept, weights = self.factors, self.due, self.is_kept, self.factors.weights[self.order]
        running = np.cumsum(np.where(is_kept, 0, due)) + np.random.default_rng(seed).random()
        copies = np.where(is_kept, np.maximum(due.round(), 1), np.diff(np.floor(running), prepend=0)).astype(int)
        each, is_thinned = ratio(weights, np.where(is_kept, copies, due), 0.0), ~is_kept & (copies > 0)
        each[is_thinned] *= ratio(weights[~is_kept].sum(), each[is_thinned].sum(), 0.0)
        picked = np.repeat(self.order, copies)
        return Draws(Factors(factors.values[picked], factors.variances, np.repeat(each, copies)), self.book[picked])
