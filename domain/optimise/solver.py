"""Pyomo with HiGHS, set up to be safe beside Qt, in a thread, and when frozen."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import highspy  # noqa: F401  # `pyomo.environ`, the usual way in, crashes after Qt and in a frozen program
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import quicksum

# Pyomo's capture of output swallows other threads', and hangs two solves that overlap.
tee.OVERRIDE_CAPTURE_OUTPUT = CaptureOutputMode.DISABLE
# It would otherwise print a warning on standard output when a solve is cancelled.
logging.getLogger(Highs.__module__).setLevel(logging.ERROR)
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


@dataclass(frozen=True)
class Solved:
    has_answer: bool  # the model's variables then hold it
    is_infeasible: bool
    bound: float | None


def weighted(weights: Iterable[Any], variables: Iterable[Any]) -> Any:
    return quicksum(float(weight) * variable for weight, variable in zip(weights, variables, strict=True) if weight)


class _QuietHighs(Highs):
    """HiGHS prints as soon as it is given a model, before Pyomo passes it any option."""

    def add_block(self, block: Any) -> None:
        self._solver_model.setOptionValue("output_flag", False)
        super().add_block(block)


class Solver:
    """Keeps its model between solves, so that adding a cut is cheap."""

    def __init__(self, model: Any, should_stop: Callable[[], bool] = lambda: False, **options: float) -> None:
        self._model, self._highs = model, _QuietHighs()
        self._options = {"output_flag": False, "threads": 1, **options}
        self._highs.set_instance(model)

        def interrupt(event: Any) -> None:
            event.interrupt(should_stop())

        self._highs._solver_model.cbMipInterrupt.subscribe(interrupt)

    def solve(self) -> Solved:
        results = self._highs.solve(
            self._model, load_solutions=False, raise_exception_on_nonoptimal_result=False, solver_options=self._options
        )
        is_infeasible = results.termination_condition in _INFEASIBLE
        has_answer = results.incumbent_objective is not None and not is_infeasible
        if has_answer:
            results.solution_loader.load_vars()
        return Solved(has_answer, is_infeasible, results.objective_bound)
