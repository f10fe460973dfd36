"""The mix of asset classes that earns most while the capital ratio stays safe: a cone, solved by cutting planes."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, NonNegativeReals, Objective, Param, Var, maximize, quicksum
from scipy.special import ndtr, ndtri

from domain.arrays import Array, ratio
from domain.errors import InputError
from domain.optimise.solver import Solver, weighted
from domain.portfolio.factors import square_root
from domain.progress import SILENT, Progress

_TRUNCATED_AT = 2  # standard deviations above the mean
_SCALE = 100  # money is in percent of the investable sum, which suits the solver's tolerances
_TOLERANCE, _MOST_ROUNDS = 1e-7, 200


class Shape(StrEnum):
    """What is assumed of the distribution of year-end values, which sets the safety factor for a confidence."""

    TRUNCATED = "truncated"
    GAUSSIAN = "gaussian"
    ANY = "any_distribution"


def safety_factor(shape: Shape, confidence: float) -> float:
    """Standard deviations of margin. A loan's upside is what is cut off, so truncation needs more than the normal."""
    if shape is Shape.ANY:
        return float(np.sqrt(confidence / (1 - confidence)))
    return float(-ndtri((1 - confidence) * (ndtr(_TRUNCATED_AT) if shape is Shape.TRUNCATED else 1)))


@dataclass(frozen=True)
class Bank:
    """Arrays have an entry for each class. Values are for each unit lent, and `cushion` for each unit investable."""

    gains: Array  # what is maximised
    means: Array
    covariance: Array
    worst: Array
    risk_weights: Array
    least: Array
    most: Array
    groups: Sequence[tuple[Array, float, float]]  # members, least and most
    cushion: float  # other assets less liabilities
    target: float
    worst_target: float | None

    def capital_ratio(self, shares: Array, values: Array) -> Array:
        """Infinite, with the capital's sign, where no asset carries a risk weight."""
        capital, weighted_assets = shares @ values + self.cushion, (shares * self.risk_weights) @ values
        return np.where(weighted_assets > 1e-12, ratio(capital, weighted_assets), np.copysign(np.inf, capital))

    def margin(self, shares: Array, factor: float) -> float:
        """Capital to spare under the chance constraint."""
        exposed = (1 - self.target * self.risk_weights) * shares
        return float(exposed @ self.means + self.cushion - factor * np.sqrt(abs(exposed @ self.covariance @ exposed)))

    def worst_margin(self, shares: Array) -> float:
        return (
            np.inf
            if self.worst_target is None
            else float((1 - self.worst_target * self.risk_weights) * self.worst @ shares + self.cushion)
        )


class Allocator:
    """|u| <= t is written as u_i^2 <= t s_i with sum(s) <= t. Tangents to those small cones close in on the
    answer in a few rounds where tangents to the large one take hundreds, and they hold for any safety factor."""

    def __init__(self, bank: Bank, progress: Progress = SILENT) -> None:
        self._bank, self._progress, size = bank, progress, len(bank.means)
        exposed = _SCALE * (1 - bank.target * bank.risk_weights)
        self._root = square_root(bank.covariance).T * exposed
        self._root[np.abs(self._root) < 1e-9] = 0
        model = self._model = ConcreteModel()
        model.share = Var(range(size), bounds=lambda _, place: (float(bank.least[place]), float(bank.most[place])))
        model.u, model.s = Var(range(size)), Var(range(size), domain=NonNegativeReals)
        model.t, model.extra = Var(domain=NonNegativeReals), Var(bounds=(0, 0))
        model.factor, model.earning = Param(mutable=True, initialize=1.0), Param(mutable=True, initialize=1.0)
        shares, model.rules = list(model.share.values()), ConstraintList()
        model.gain = Objective(expr=model.earning * weighted(_SCALE * bank.gains, shares) - model.extra, sense=maximize)
        room = _SCALE * bank.cushion + model.extra
        model.rules.add(quicksum(shares) == 1)
        model.rules.add(quicksum(model.s.values()) <= model.t)
        model.rules.add(weighted(exposed * bank.means, shares) + room >= model.factor * model.t)
        for place, row in enumerate(self._root):
            model.rules.add(model.u[place] == weighted(row, shares))
        for members, least, most in bank.groups:
            model.rules.add((least, quicksum(shares[place] for place in members), most))
        if bank.worst_target is not None:
            model.rules.add(
                weighted(_SCALE * (1 - bank.worst_target * bank.risk_weights) * bank.worst, shares) + room >= 0
            )
        self._solver = Solver(model, primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)

    def _solve(self, factor: float) -> Array | None:
        model = self._model
        model.factor = factor
        for _ in range(_MOST_ROUNDS):
            self._progress.step(0.5, "Allocating")
            if not self._solver.solve().has_answer:
                return None
            shares = np.clip([share.value for share in model.share.values()], self._bank.least, self._bank.most)
            if _SCALE * self._bank.margin(shares, factor) + model.extra.value > -_TOLERANCE * (1 + factor):
                return shares
            direction = self._root @ shares / np.linalg.norm(self._root @ shares)
            for place, part in enumerate(direction.tolist()):
                if part * part > 1e-9:
                    model.rules.add(model.s[place] >= 2 * part * model.u[place] - part * part * model.t)
        raise InputError("The allocation did not settle. Check the variances and correlations for extreme figures.")

    def best(self, factor: float) -> Array | None:
        self._model.earning = 1.0
        self._model.extra.setub(0)
        return self._solve(factor)

    def shortfall(self, factor: float) -> tuple[float, Array] | None:
        """The least extra capital that makes some mix safe, and that mix. None if the limits on shares allow no mix."""
        self._model.earning = 0.0
        self._model.extra.setub(None)
        shares = self._solve(factor)
        return (
            None
            if shares is None
            else (max(-self._bank.margin(shares, factor), -self._bank.worst_margin(shares), 0), shares)
        )
