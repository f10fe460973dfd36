"""The mixed-integer model of a pipeline: one binary for each loan and rate, and a cut for each tail met."""

from collections.abc import Callable, Sequence

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, maximize, quicksum

from domain.arrays import Array
from domain.optimise.pipeline import Outcome, Pipeline
from domain.optimise.solver import Solver, weighted

# The model is solved many times and is easy each time, so these cost more than they find.
_LEAN = dict.fromkeys(
    ("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_feasibility_jump", "mip_allow_restart"),
    False,
)


class CutModel:
    def __init__(self, pipeline: Pipeline, options: Sequence[Array], should_stop: Callable[[], bool]) -> None:
        self._pipeline, self._options = pipeline, options
        model = self._model = ConcreteModel()
        model.pick = Var(range(sum(map(len, options))), domain=Binary)
        self._picks = list(model.pick.values())
        self._by_loan = np.split(np.arange(len(self._picks)), np.cumsum([len(kept) for kept in options])[:-1])
        self._profits = self._flat([item.profits for item in pipeline.applications])
        model.profit = Objective(expr=weighted(self._profits, self._picks), sense=maximize)
        model.rules = ConstraintList()
        for places in self._by_loan:
            model.rules.add(quicksum(self._picks[place] for place in places) == 1)
        self._solver = Solver(
            model, should_stop, mip_rel_gap=1e-9 if len(options) <= 12 else 5e-4, mip_abs_gap=0, **_LEAN
        )

    def _flat(self, values: Sequence[Array]) -> Array:
        return np.concatenate([each[kept] for each, kept in zip(values, self._options, strict=True)])

    def solve(self) -> tuple[list[int] | None, float]:
        """A choice, and a bound on the profit of any: -inf if there is none, +inf if none was found in time."""
        solved = self._solver.solve()
        if not solved.has_answer:
            return None, -np.inf if solved.is_infeasible else np.inf
        choice = [
            int(kept[np.argmax([self._picks[place].value for place in places])])
            for kept, places in zip(self._options, self._by_loan, strict=True)
        ]
        return choice, np.inf if solved.bound is None else solved.bound

    def cut(self, focus: Array, allowances: Sequence[Array], room: float) -> None:
        """The new loans' mean loss under `focus`, less each option's allowance, must be within `room`."""
        items = self._pipeline.applications
        excess = self._flat(
            [item.losses @ item.by_period(focus) - allowed for item, allowed in zip(items, allowances, strict=True)]
        )
        scale = max(np.abs(excess).max(), 1e-300) / 1000
        self._model.rules.add(
            quicksum(float(size) * pick for size, pick in zip(excess / scale, self._picks, strict=True)) <= room / scale
        )

    def forbid(self, outcome: Outcome) -> None:
        """For a choice that breaks a cut by less than the solver's tolerance."""
        chosen = self._flat(
            [
                np.arange(len(item.profits)) == option
                for item, option in zip(self._pipeline.applications, outcome.choice, strict=True)
            ]
        )
        self._model.rules.add(weighted(chosen, self._picks) <= len(self._options) - 1)

    def strike(self, loan: int, struck: Array) -> None:
        for place in self._by_loan[loan][struck[self._options[loan]]]:
            self._picks[place].setub(0)
