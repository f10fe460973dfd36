"""What a unit loan is worth in a year's time, over all the paths that its rating can take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from domain.arrays import Array
from domain.portfolio.factors import square_root
from domain.progress import SILENT, Progress


@dataclass(frozen=True)
class Market:
    """One-year chances of migration and yearly compounded zero rates, both as fractions."""

    matrix: Array  # ratings, best first, x (ratings, then default)
    zero_rates: Array  # ratings x years 1, 2, ...

    def growth(self, year: int) -> Array:
        """One plus each rating's forward rate for this year, from year 2. Past the curve the last one holds."""
        compounded = (1 + self.zero_rates) ** np.arange(1, self.zero_rates.shape[1] + 1)
        place = min(year - 2, compounded.shape[1] - 1)
        return compounded[:, place] / (compounded[:, place - 1] if place else 1)


@dataclass(frozen=True)
class RatedLoan:
    """A bullet loan of 1 with a yearly coupon. `rating` is a row of the matrix; coupon and recovery are fractions."""

    rating: int
    years: int
    coupon: float
    recovery: float


@dataclass(frozen=True)
class YearEnd:
    """A loan's value a year from now for each unit lent, with that year's coupon: its moments and its worst case."""

    mean: float
    variance: float
    worst: float
    worst_path: tuple[int, ...]  # the rating at each year's end; one past the last rating is default


def year_end(loan: RatedLoan, market: Market) -> YearEnd:
    """Backward from the last year. The worst path may use moves that the matrix gives no chance."""
    count = len(market.matrix)
    mean, variance, worst, choices = np.ones(count), np.zeros(count), np.ones(count), []
    for year in range(loan.years, 0, -1):
        growth = market.growth(year + 1) if year < loan.years else 1
        means, worsts = (np.append(loan.coupon + later / growth, loan.recovery) for later in (mean, worst))
        mean = market.matrix @ means
        variance = market.matrix @ np.append(variance / growth**2, 0) + np.vecdot(
            market.matrix, (means - mean[:, None]) ** 2
        )
        # Any rating can move to any other, so the worst next step is the same from all.
        choices.append(int(worsts.argmin()))
        worst = np.full(count, worsts.min())
    path = choices[::-1]
    path = path[: path.index(count) + 1] if count in path else path
    return YearEnd(float(mean[loan.rating]), float(variance[loan.rating]), float(worst[0]), tuple(path))


def simulate(
    loans: Sequence[RatedLoan], correlations: Array, market: Market, count: int, progress: Progress = SILENT
) -> Array:
    """Values, loans x `count`. Each year's moves are joined by a Gaussian copula."""
    draw, ratings = np.random.default_rng(0), len(market.matrix)
    edges = ndtri(np.clip(np.cumsum(market.matrix, axis=1)[:, :-1], 0, 1)).astype(np.float32)
    years, state = np.array([loan.years for loan in loans]), [np.full(count, loan.rating) for loan in loans]
    values, discount = np.zeros((len(loans), count)), np.ones((len(loans), count))
    for year in range(1, years.max() + 1):
        progress.step(year / years.max(), "Simulating ratings")
        running = np.flatnonzero(years >= year)
        root = square_root(correlations[np.ix_(running, running)]).astype(np.float32)
        carried = np.append(1 / market.growth(year + 1), 0)  # after default nothing more is paid
        for place, shock in zip(
            running.tolist(), root @ draw.standard_normal((len(running), count), np.float32), strict=True
        ):
            loan, before = loans[place], np.minimum(state[place], ratings - 1)
            moved = np.flatnonzero(
                (shock >= np.diag(edges)[before]) | (shock < np.append(-np.inf, np.diag(edges, -1))[before])
            )
            state[place][moved] = (shock[moved, None] >= edges[before[moved]]).sum(axis=1)
            flows = np.append(np.full(ratings, loan.coupon + (year == loan.years)), loan.recovery)
            values[place] += discount[place] * flows[state[place]]
            discount[place] *= carried[state[place]]
    return values
