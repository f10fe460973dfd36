"""Reads a pipeline's answer on other draws than those that chose it, and holds it to the limit there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array
from domain.optimise.local_search import search_nearby
from domain.optimise.pipeline import Outcome, Pipeline

_ROUNDS = 8


@dataclass(frozen=True)
class Recheck:
    """Money. An error is the standard deviation of a reading from one set of draws to another."""

    risk: float  # the mean over the sets
    error: float
    marginal_errors: Array
    margin: float  # two standard errors of the mean

    @classmethod
    def of(cls, choice: Sequence[int], fresh: Sequence[Pipeline]) -> "Recheck":
        outcomes = [pipeline.check(choice) for pipeline in fresh]
        risks = np.array([outcome.risk for outcome in outcomes])
        mean, error = float(risks.mean()), float(risks.std(ddof=1))
        marginal_errors = np.std([outcome.marginals for outcome in outcomes], axis=0, ddof=1)
        return cls(mean, error, marginal_errors, 2 * error / len(fresh) ** 0.5)


def held_on_fresh_draws(
    pipeline: Pipeline, best: Outcome, fresh: Sequence[Pipeline], should_stop: Callable[[], bool]
) -> Outcome:
    """A search under VaR profits from the luck of its own draws. This moves its answer to the limit as `fresh` see it.

    The risk is then their mean, kept two of its standard errors inside. If no such choice is found, `best` stands.
    """
    margin = Recheck.of(best.choice, fresh).margin

    def check(choice: Sequence[int]) -> Outcome:
        outcome, risk = pipeline.check(choice), float(np.mean([each.risk(choice) for each in fresh]))
        limit = outcome.limit - margin
        return replace(outcome, risk=risk, limit=limit, is_over_portfolio=risk > limit + pipeline.grain)

    held = search_nearby(pipeline, check, best.choice, _ROUNDS, should_stop)
    return best if held is None else replace(held, limit=held.limit + margin)
