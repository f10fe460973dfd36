"""Reads a pipeline's answer on draws that had no part in choosing it, and holds it to the limit there too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array
from domain.optimise.local_search import search_nearby
from domain.optimise.pipeline import Outcome, Pipeline

_MOST_RETREATS = 8


@dataclass(frozen=True)
class Recheck:
    """Money. An error is the standard deviation of a reading from one set of draws to another."""

    risk: float  # the mean over the sets
    error: float
    marginal_errors: Array
    cautious_risk: float  # that mean, plus two of its own standard errors

    @classmethod
    def of(cls, choice: Sequence[int], fresh: Sequence[Pipeline]) -> "Recheck":
        outcomes = [pipeline.check(choice) for pipeline in fresh]
        risks = np.array([outcome.risk for outcome in outcomes])
        mean, error = float(risks.mean()), float(risks.std(ddof=1))
        marginal_errors = np.std([outcome.marginals for outcome in outcomes], axis=0, ddof=1)
        return cls(mean, error, marginal_errors, mean + 2 * error / len(fresh) ** 0.5)


def held_on_fresh_draws(
    pipeline: Pipeline, best: Outcome, fresh: Sequence[Pipeline], should_stop: Callable[[], bool]
) -> Outcome:
    """A search under VaR profits from the luck of its own draws. This gives that back, by lowering the limit.

    If no safer choice is found, the last one stands, and its `Recheck` shows the excess.
    """
    reserve = 0.0
    for _ in range(_MOST_RETREATS):
        excess = Recheck.of(best.choice, fresh).cautious_risk - best.limit
        if excess <= pipeline.grain:
            break
        reserve = max(reserve, best.limit - best.risk) + excess
        safer = search_nearby(replace(pipeline, reserve=reserve), best.choice, should_stop)
        if safer is None:
            break
        best = pipeline.check(safer.choice)
    return best
