"""A book's losses by loan, under the Gaussian copula.

Nearly every loan survives nearly every scenario, so only the defaults are drawn.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from domain.arrays import Array, PerLoan
from domain.portfolio.factors import Factors, chance_given, threshold_of
from domain.progress import SILENT, Progress

_DRAWS_AT_ONCE = 200_000
_BAND = 1.25  # borrowers whose PDs are within this ratio are drawn together


@dataclass(frozen=True)
class Obligors:
    """Who owes each loan. A borrower's loans share one latent normal. `sector` is a position, and `pd` a fraction."""

    borrower: PerLoan  # numbered from 0; a borrower's loans share a sector
    sector: PerLoan
    pd: PerLoan  # over the horizon


def _hits(chance: Array, size: int, draw: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """Scenario and member for each success, where every one of `size` members has each scenario's chance.

    Throwing a Poisson number of darts and ignoring repeats hits each member independently, with exactly that chance.
    """
    darts = draw.poisson(-size * np.log1p(-np.minimum(chance, 1 - 1e-7)))
    work = np.cumsum(darts + size * _DRAWS_AT_ONCE / 1e9)  # the second term keeps the keys within 32 bits
    cuts = np.unique([0, *np.searchsorted(work, np.arange(0, work[-1], _DRAWS_AT_ONCE)), len(darts)]).tolist()
    for begin, end in pairwise(cuts):
        keys = np.repeat(np.arange(end - begin, dtype=np.int32) * np.int32(size), darts[begin:end])
        keys += draw.integers(size, size=len(keys), dtype=np.int32)
        keys.sort()
        keys = keys[np.diff(keys, prepend=np.int32(-1)) != 0]
        scenario = keys // np.int32(size)
        yield scenario + begin, keys - scenario * np.int32(size)


def _defaults(
    book: Obligors, factors: Factors, seed: int, progress: Progress, *, with_latents: bool
) -> Iterator[tuple[Array, Array, Array]]:
    """Scenario, loan and (if asked for) latent normal of every default."""
    draw, thresholds = np.random.default_rng(seed), threshold_of(book.pd)
    by_borrower = np.lexsort((-book.pd, book.borrower))
    counts = np.bincount(book.borrower)
    firsts = np.cumsum(counts) - counts
    riskiest = by_borrower[firsts]
    pd, sector = book.pd[riskiest], book.sector[riskiest]
    group = sector * 1000 + np.floor(np.log(np.maximum(pd, 1e-12)) / -np.log(_BAND)).astype(int)
    done, work = 0.0, pd.sum()
    for key in np.unique(group[pd > 0]):
        members = np.flatnonzero(group == key)
        factor, variance = factors.values[:, sector[members[0]]], factors.variances[sector[members[0]]]
        chance = chance_given(thresholds[riskiest[members]].max(), factor, variance)
        is_single = counts[members].max() == 1
        for scenario, member in _hits(chance, len(members), draw):
            progress.step(
                (done + pd[members].sum() * (scenario[-1] if len(scenario) else 0) / len(chance)) / work, "Simulating"
            )
            if is_single and not with_latents and np.ptp(pd[members]) == 0:
                yield scenario, riskiest[members][member], chance[:0]
                continue
            latent = factor[scenario] + np.sqrt(1 - variance) * ndtri(draw.random(len(member)) * chance[scenario])
            if is_single:
                loan = riskiest[members][member]
            else:
                each = counts[members][member]
                place = np.repeat(firsts[members][member] - (np.cumsum(each) - each), each) + np.arange(each.sum())
                scenario, latent, loan = np.repeat(scenario, each), np.repeat(latent, each), by_borrower[place]
            hit = latent < thresholds[loan]
            yield scenario[hit], loan[hit], latent[hit]
        done += pd[members].sum()


def _add_up(defaults: Iterator[tuple[Array, Array, Array]], count: int, loss: Callable[[Array, Array], Array]) -> Array:
    totals = np.zeros(count)
    for scenario, loan, latent in defaults:
        if len(scenario):
            totals[scenario[0] : scenario[-1] + 1] += np.bincount(scenario - scenario[0], loss(loan, latent))
    return totals


def yearly_losses(book: Obligors, at_risk: PerLoan, factors: Factors, seed: int, progress: Progress = SILENT) -> Array:
    """`at_risk` is LGD x exposure."""
    defaults = _defaults(book, factors, seed, progress, with_latents=False)
    return _add_up(defaults, len(factors.weights), lambda loan, _: at_risk[loan])


@dataclass(frozen=True)
class Lives:
    """Every loan's periods, end to end."""

    loan: Array
    cumulative_pd: Array
    extra_loss: Array  # of a default in this period, over the loss with no default
    survival_loss: float  # of the whole book; negative, since it earns its margin


def lifetime_losses(book: Obligors, lives: Lives, factors: Factors, seed: int, progress: Progress = SILENT) -> Array:
    """The book's loss in each scenario, (scenarios,), net of the margin earned, so that a gain is negative.

    `book.pd` is over each loan's whole life.
    """
    ladder = 20.0 * lives.loan + threshold_of(lives.cumulative_pd)  # one rising line through all loans

    def loss(loan: Array, latent: Array) -> Array:
        return lives.extra_loss[np.searchsorted(ladder, 20.0 * loan + np.maximum(latent, -8.99))]

    return lives.survival_loss + _add_up(
        _defaults(book, factors, seed, progress, with_latents=True), len(factors.weights), loss
    )
