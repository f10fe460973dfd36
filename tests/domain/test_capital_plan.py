from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

from domain.optimise.allocation import Allocator, Bank, Shape, safety_factor
from domain.portfolio.year_end import Market, RatedLoan, simulate, year_end


def market(seed):
    draw = np.random.default_rng(seed)
    return Market(draw.dirichlet(np.ones(4), 3), np.sort(draw.uniform(0.01, 0.2, (3, 3)), axis=0))


@pytest.mark.parametrize("years", range(1, 6))
@pytest.mark.parametrize("recovery", [0.3, 0.99])
def test_the_recursion_equals_listing_every_path(years, recovery):
    ratings_market, loan, paths = market(years), RatedLoan(1, years, 0.06, recovery), {}
    for path in product(range(4), repeat=years):
        value, chance, discount, rating = 0, 1, 1, loan.rating
        for year, after in enumerate(path, start=1):
            if year > 1:
                zeros, n = [0, *ratings_market.zero_rates[rating]], min(year - 1, 3)
                discount /= (1 + zeros[n]) ** n / (1 + zeros[n - 1]) ** (n - 1)
            chance, rating = chance * ratings_market.matrix[rating, after], after
            value += discount * (recovery if after == 3 else 0.06 + (year == years))
            if after == 3:
                break
        paths[path[:year]] = value, chance
    values, chances = np.array(list(paths.values())).T
    found = year_end(loan, ratings_market)
    assert (found.mean, found.variance, found.worst) == pytest.approx(
        (chances @ values, chances @ (values - chances @ values) ** 2, values.min())
    )
    assert paths[found.worst_path][0] == pytest.approx(values.min())


def test_the_simulation_has_the_recursions_moments_and_its_correlation():
    loans = [RatedLoan(0, 8, 0.05, 0.4), RatedLoan(2, 3, 0.09, 0.2)]
    values = simulate(loans, np.array([[1, 0.6], [0.6, 1]]), market(1), 200_000)
    for loan, drawn in zip(loans, values, strict=True):
        found = year_end(loan, market(1))
        assert (drawn.mean(), drawn.var()) == pytest.approx((found.mean, found.variance), rel=0.02)
    assert np.corrcoef(values)[0, 1] > 0.05


def test_the_safety_factors():
    assert [safety_factor(shape, 0.95) for shape in Shape] == pytest.approx([1.6560, 1.6449, 19**0.5], abs=1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_the_allocation_equals_an_independent_solvers(seed):
    draw, size = np.random.default_rng(seed), 7
    spreads, weights = draw.uniform(0.01, 0.2, size), draw.uniform(0.2, 1, size)
    covariance = np.corrcoef(draw.normal(size=(size, 12))) * np.outer(spreads, spreads)
    gains, means, worst, even = (
        0.03 + spreads / 4 + draw.uniform(0, 0.01, size),
        draw.uniform(1, 1.05, size),
        1 - 3 * spreads,
        np.full(size, 1 / size),
    )

    def margin(x):
        y = (1 - 0.11 * weights) * x
        return y @ means - 1.7 * np.sqrt(y @ covariance @ y)

    cushion = 0.005 - margin(even)
    floor = (worst @ even + cushion) / (worst * weights @ even) - 0.05
    rules = [
        lambda x: margin(x) + cushion,
        lambda x: 0.5 - x[:3].sum(),
        lambda x: worst @ x + cushion - floor * (worst * weights) @ x,
    ]
    constraints = [{"type": "eq", "fun": lambda x: x.sum() - 1}, *({"type": "ineq", "fun": rule} for rule in rules)]
    peer = minimize(
        lambda x: -100 * gains @ x,
        even,
        method="SLSQP",
        bounds=[(0.01, 0.6)] * size,
        constraints=constraints,
        tol=1e-12,
    )
    bank = Bank(
        gains,
        means,
        covariance,
        worst,
        weights,
        np.full(size, 0.01),
        np.full(size, 0.6),
        [(np.arange(3), 0, 0.5)],
        cushion,
        0.11,
        floor,
    )
    assert 100 * gains @ Allocator(bank).best(1.7) == pytest.approx(-peer.fun, abs=1e-5)
