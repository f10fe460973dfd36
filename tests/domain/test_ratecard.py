from itertools import product

import numpy as np
import pytest
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var

from domain.optimise.ratecard import RateCards
from domain.optimise.solver import Solver, weighted


@pytest.mark.parametrize("seed", range(60))
def test_small_cards_equal_brute_force(seed):
    draw, ticks = np.random.default_rng(seed), np.arange(7)
    volume = np.sort(draw.uniform(1, 50, (4, 7)))[:, ::-1]
    profit = draw.normal(10, 30, (4, 7)) if seed % 2 else 90 - (ticks - draw.uniform(0, 7, (4, 1))) ** 2
    profit[(ticks < draw.integers(0, 4, (4, 1))) | (ticks > draw.integers(3, 8, (4, 1)))] = -np.inf
    chain = [[], [[0], [1], [2], [3]], [[2], [0, 1], [3]]][seed % 3]
    cards = np.array(list(product(ticks, repeat=4)))
    for safer, riskier in zip(chain, chain[1:], strict=False):  # noqa: RUF007
        cards = cards[cards[:, safer].max(axis=1) <= cards[:, riskier].min(axis=1)]
    profits, volumes = (table[np.arange(4), cards].sum(axis=1) for table in (profit, volume))
    most, problem = volumes[np.isfinite(profits)].max(), RateCards(profit, volume, [chain] if chain else [])
    for target in (0, 0.75 * most, 0.9 * most, most):
        assert problem.best(target).profit == pytest.approx(profits[volumes >= target - 1e-9].max())
    assert problem.best(most + 0.01) is None
    if seed % 6 != 5:  # with ties in risk and several humps, a frontier card need not be the very best
        for card in problem.frontier(10):
            assert card.profit == pytest.approx(profits[volumes >= card.volume - 1e-9].max())


def test_the_solver_can_be_stopped():
    """This guards the one private part of Pyomo that is used."""
    weights, model, asked = np.random.default_rng(0).integers(0, 100, (6, 50)), ConcreteModel(), []
    model.x = Var(range(50), domain=Binary)
    model.split = Constraint(
        range(6), rule=lambda m, row: weighted(weights[row], m.x.values()) == int(weights[row].sum() // 2)
    )
    model.cost = Objective(expr=model.x[0])
    solved = Solver(model, lambda: asked.append(1) or True, time_limit=60).solve()
    assert 1 <= len(asked) < 20
    assert not solved.has_answer
    assert not solved.is_infeasible
