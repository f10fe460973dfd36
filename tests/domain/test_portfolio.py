from itertools import product

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from domain.errors import InputError
from domain.optimise.pipeline import Application, Pipeline
from domain.optimise.selection import select
from domain.portfolio.contributions import risk_shares
from domain.portfolio.copulas import Copula, fit_copulas, kernel_quantiles, log_density, sample
from domain.portfolio.factors import draw_factors
from domain.portfolio.marginal import Caps, MarginalRisk, SectorTail
from domain.portfolio.measures import Gauge, Measure
from domain.portfolio.simulation import Lives, Obligors, lifetime_losses, yearly_losses

MATRIX = np.array([[0.45, 0.15], [0.15, 0.3]])


@pytest.mark.parametrize(("confidence", "var", "cvar"), [(0.9, 90, 100), (0.85, 90, 290 / 3)])
def test_the_measures(confidence, var, cvar):
    risks = [Gauge(measure, confidence).risk(np.arange(10.0, 101, 10), np.full(10, 0.1)) for measure in Measure]
    assert risks == pytest.approx([cvar, var])


def between(total, weights, inner, outer):
    """Each scenario's mass between two distances from the worst, by plain sorting."""
    order = np.argsort(-total)
    masses = np.empty(len(total))
    masses[order] = np.diff(np.clip(np.cumsum(weights[order]), inner, outer), prepend=inner)
    return masses / (outer - inner)


def plain_risks(total, own, weights, gauge):
    tail = 1 - gauge.confidence
    if gauge.measure == "cvar":
        return own @ between(total, weights, 0, tail), total @ between(total, weights, 0, tail)
    order = np.argsort(-total)
    return own @ between(total, weights, tail / 2, 1.5 * tail), total[order][np.cumsum(weights[order]) > tail + 1e-12][
        0
    ]


def test_losses_and_shares_match_the_bivariate_normal():
    book = Obligors(np.array([0, 0, 1, 2, 3]), np.array([0, 0, 0, 1, 1]), np.array([0.05, 0.2, 0.19, 0.1, 0.02]))
    size, covariance = np.array([1.0, 2, 4, 8, 16]), np.zeros((5, 5))
    for i, j in product(range(5), repeat=2):
        rho = MATRIX[book.sector[i], book.sector[j]]
        both = (
            min(book.pd[[i, j]])
            if book.borrower[i] == book.borrower[j]
            else multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(norm.ppf(book.pd[[i, j]]))
        )
        covariance[i, j] = (both - book.pd[i] * book.pd[j]) * size[i] * size[j]
    assert risk_shares(book, size, MATRIX) == pytest.approx(covariance.sum(axis=1) / covariance.sum(), rel=1e-5)
    losses = yearly_losses(book, size, draw_factors(MATRIX, np.ones(2), 200_000, 1), 1)
    assert (losses.mean(), losses.var()) == pytest.approx((size @ book.pd, covariance.sum()), rel=0.02)
    assert not np.any(losses % 4 == 1)  # the safer loan of a borrower never defaults alone


def test_default_times_follow_the_curve_under_shifted_factors():
    factors = draw_factors(MATRIX, np.ones(2), 200_000, 1, shift=1)
    lives = Lives(np.array([0, 0, 0]), np.array([0.1, 0.15, 0.4]), np.array([1.0, 2, 3]), 0)
    periods = lifetime_losses(Obligors(np.array([0]), np.array([1]), np.array([0.4])), lives, factors, 1)
    assert np.bincount(periods.astype(int), factors.weights) == pytest.approx([0.6, 0.1, 0.05, 0.25], abs=0.006)


@pytest.mark.parametrize("matrix", [[[0.2, 0.5], [0.5, 0.2]], [[0.2, 0.1], [0, 0.2]], [[1, 0], [0, 0.2]]])
def test_a_bad_matrix_is_refused(matrix):
    with pytest.raises(InputError, match="correlation"):
        draw_factors(np.array(matrix), np.ones(2), 16, 0)


@pytest.mark.parametrize(("family", "theta"), [("clayton", 2), ("gumbel", 1.8), ("frank", 6), ("rotated_clayton", 0.7)])
def test_each_copula_is_recovered_in_19_dimensions(family, theta):
    best = max(fit_copulas(sample(Copula(family, theta), 2000, 19, 0)), key=lambda copula: copula.log_likelihood)
    assert (best.family, best.theta) == (family, pytest.approx(theta, rel=0.06))


@pytest.mark.parametrize("family", ["clayton", "gumbel", "frank"])
def test_a_density_is_the_derivative_of_its_copula(family):
    copula = {
        "clayton": lambda u: ((u**-2.5).sum() - 3) ** -0.4,
        "gumbel": lambda u: np.exp(-(((-np.log(u)) ** 2.5).sum() ** 0.4)),
        "frank": lambda u: -np.log1p(np.expm1(-2.5 * u).prod() / np.expm1(-2.5) ** 3) / 2.5,
    }[family]
    u, corners = np.array([0.3, 0.5, 0.6, 0.8]), np.array(list(product((-1, 1), repeat=4)))
    slope = sum(corner.prod() * copula(u + 0.003 * corner) for corner in corners) / 0.006**4
    assert np.exp(log_density(family, u[None], 2.5)[0]) == pytest.approx(slope, rel=2e-3)


def test_a_kernel_keeps_its_zeros_and_stays_in_range():
    rates = kernel_quantiles(np.array([0, 0, 0, 0.01, 0.5, 0.99]), np.linspace(0, 1, 1000))
    assert (np.mean(rates == 0), rates.min(), rates.max()) == (0.5, 0, 1)


@pytest.mark.parametrize("measure", Measure)
@pytest.mark.parametrize("seed", range(8))
def test_one_loan_equals_listing_every_outcome_at_every_rate(measure, seed):
    draw, gauge = np.random.default_rng(seed), Gauge(measure, 0.95)
    factors = draw_factors(np.array([[0.55]]), np.ones(1), 400, seed, shift=1)
    factor, by_then = factors.values[:, 0], np.sort(draw.uniform(0, 0.2, 6))
    book = draw.choice([3, 30, 300]) * (draw.normal(size=400) - 2 * factor)
    table = (
        np.append(draw.uniform(20, 60, 6), 0)
        - np.linspace(0, 3, 40)[:, None] * np.arange(7)
        + draw.normal(0, 0.3, (40, 7))
    )
    chances = np.diff(norm.cdf((norm.ppf(by_then) - factor[:, None]) / np.sqrt(0.45)), prepend=0, append=1)
    weights = (factors.weights[:, None] * chances).ravel()
    plain = np.array(
        [plain_risks((book[:, None] + loss).ravel(), np.tile(loss, 400), weights, gauge) for loss in table]
    )
    book_tail = SectorTail(book, factors.weights, factor, 0.55)
    marginal_risk, order = (
        MarginalRisk(book_tail, book_tail.chances(by_then), gauge),
        np.argsort(np.abs(np.arange(40) - 8.2)),
    )
    assert np.array([marginal_risk.risks(loss) for loss in table]) == pytest.approx(plain, abs=1e-5)
    for marginal, portfolio in [
        *product(np.quantile(plain[:, 0], [0.1, 0.5]), [np.inf, np.quantile(plain[:, 1], 0.3)]),
        (-999, np.inf),
    ]:
        passing = [row for row in order if plain[row, 0] <= marginal and plain[row, 1] <= portfolio]
        assert marginal_risk.first_within(table, Caps(marginal, portfolio), order) == next(iter(passing), None)


@pytest.mark.parametrize("measure", Measure)
@pytest.mark.parametrize("seed", range(24))
def test_small_pipelines_equal_brute_force(measure, seed):
    draw, gauge, rates = np.random.default_rng(seed), Gauge(measure, 0.93), np.arange(5)
    economy, weights = draw.normal(size=150), draw.dirichlet(np.full(150, 5 if seed % 2 else 1e9))
    book, items = 40 * economy, []
    for _ in range(3):
        periods = np.minimum((draw.normal(2.2, 1, 150) - 0.7 * economy).clip(0) * 3, 4).astype(int)
        losses = np.append(np.full(4, draw.uniform(30, 70)), 0) - (1 + rates[:, None]) * np.arange(5)
        items.append(
            Application.of(
                100,
                4 - (rates - draw.uniform(0, 3)) ** 2,
                losses,
                periods,
                np.inf if seed % 3 == 0 else draw.uniform(-5, 25),
            )
        )
    share, best = None if seed % 3 == 1 else (gauge.risk(book, weights) + draw.uniform(-10, 40)) / 1100, -np.inf
    for choice in product(range(6), repeat=3):
        own = np.array([item.losses[option][item.periods] for item, option in zip(items, choice, strict=True)])
        marginals, risk = plain_risks(book + own.sum(axis=0), own, weights, gauge)
        granted = np.array(choice) < 5
        if np.all((marginals <= [item.marginal_cap for item in items])[granted]) and (
            share is None or risk <= share * (1000 + 100 * granted.sum())
        ):
            best = max(best, sum(item.profits[option] for item, option in zip(items, choice, strict=True)))
    found = select(Pipeline(items, book, weights, 1000, gauge, share))
    assert found.is_proved
    assert (found.best.profit if found.best else -np.inf) == pytest.approx(best)
