"""Improves a pipeline's choice by treating its risks as linear near the present one, over and over.

VaR is not convex, so a tangent taken far away misleads. Here old tangents fade, where a cut would stay.
"""

from collections.abc import Callable, Sequence

import numpy as np

from domain.arrays import Array
from domain.optimise.pipeline import Outcome, Pipeline
from domain.portfolio.measures import Measure

_MOST_ROUNDS, _SWAPS, _HALVINGS = 40, 30, 40
_MEMORY = 4  # rounds over which the tangents are averaged
_FEWEST_AT_EDGE = 500  # scenarios


class _Knapsack:
    """One option for each loan, for the most profit within a total cost. All loans' options lie end to end."""

    def __init__(self, profits: Sequence[Array]) -> None:
        sizes = [len(each) for each in profits]
        self.profits, self.loan = np.concatenate(profits), np.repeat(np.arange(len(sizes)), sizes)
        self.starts = np.cumsum(sizes) - sizes

    def _best_of_each(self, worth: Array) -> Array:
        """Of equals the last, which is refusal."""
        is_best = worth == np.maximum.reduceat(worth, self.starts)[self.loan]
        return np.maximum.reduceat(np.where(is_best, np.arange(len(worth)), 0), self.starts)

    def _at_a_price(self, profits: Array, costs: Array, room: float) -> Array:
        """The choice at the lowest price of risk that fits, or the least costly if none does."""
        if costs[picks := self._best_of_each(profits)].sum() <= room:
            return picks
        low, high = -30.0, 30.0  # logarithms
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            fits = costs[self._best_of_each(profits - np.exp(middle) * costs)].sum() <= room
            low, high = (low, middle) if fits else (middle, high)
        return self._best_of_each(profits - np.exp(high) * costs)

    def solve(self, allowed: Array, costs: Array, room: float) -> list[int]:
        """What a price of risk leaves unused is then spent by the best change to one loan or two, while any gains."""
        profits = np.where(allowed, self.profits, -np.inf)
        picks = self._at_a_price(profits, costs, room)
        for _ in range(_SWAPS):
            gain, added = profits - profits[picks][self.loan], costs - costs[picks][self.loan]
            order = np.argsort(added, kind="stable")
            is_record = gain[order] == np.maximum.accumulate(gain[order])
            leader = order[np.maximum.accumulate(np.where(is_record, np.arange(len(order)), 0))]
            fitting = np.searchsorted(added[order], room - costs[picks].sum() - added, side="right")
            partner = leader[fitting - 1]
            both = np.where((fitting > 0) & (self.loan[partner] != self.loan), gain + gain[partner], -np.inf)
            if both[first := both.argmax()] <= 0:
                break
            picks[self.loan[[first, partner[first]]]] = first, partner[first]
        return [int(option) for option in picks - self.starts]


def _mean_losses(pipeline: Pipeline, weights: Array) -> Array:
    """Of every option of every loan."""
    used = np.flatnonzero(weights)
    shares = weights[used] / weights.sum()
    return np.concatenate([item.losses @ item.by_period(shares, used) for item in pipeline.applications])


def _at_the_edge(outcome: Outcome) -> Array:
    """VaR moves with the losses at its own quantile, so its tangent takes only the nearest third of the band."""
    distance = np.abs(outcome.totals - outcome.risk)
    in_band = np.sort(distance[outcome.focus > 0])
    return outcome.focus * (distance <= in_band[: max(len(in_band) // 3, _FEWEST_AT_EDGE)][-1])


def search_nearby(
    pipeline: Pipeline,
    check: Callable[[Sequence[int]], Outcome],
    start: Sequence[int],
    rounds: int,
    should_stop: Callable[[], bool],
) -> Outcome | None:
    """The best choice that passes `check` on a walk from `start`. It goes on past `rounds` while none has."""
    items, share = pipeline.applications, pipeline.portfolio_share or 0
    knapsack, is_var = _Knapsack([item.profits for item in items]), pipeline.gauge.measure is Measure.VAR
    amounts = np.concatenate([item.amounts for item in items])
    caps = np.where(amounts > 0, np.array([item.marginal_cap for item in items])[knapsack.loan], np.inf)
    costs, marginals, struck = np.zeros(len(caps)), np.full(len(caps), -np.inf), np.zeros(len(caps), dtype=bool)
    here, caution, seen = check(start), 0.0, {tuple(start)}
    best = here if here.is_feasible else None
    for step in range(_MOST_ROUNDS):
        if (best and step >= rounds) or should_stop():
            break
        picks = knapsack.starts + here.choice
        tangent = _mean_losses(pipeline, _at_the_edge(here) if is_var else here.focus)
        costs += (tangent - share * amounts - costs) / min(step + 1, _MEMORY)
        if caps.min() < np.inf:
            # A refused loan does not draw the tail toward its own defaults, so it would look safer than it is.
            now = _mean_losses(pipeline, here.focus) if is_var else tangent
            marginals = np.where((amounts[picks] > 0)[knapsack.loan], now, np.maximum(marginals, now))
        if step >= rounds // 2:  # loans that push each other over their limits by turns must settle
            struck[picks[here.over_marginal]] = True
        room = here.limit - here.risk + costs[picks].sum()
        choice = knapsack.solve((marginals <= caps) & ~struck, costs, room - caution)
        if tuple(choice) == here.choice and here.is_feasible and not caution:
            break
        is_repeat, here = tuple(choice) in seen, check(choice)
        seen.add(here.choice)
        if here.is_feasible and (best is None or here.profit > best.profit):
            best = here
        if not here.is_over_portfolio:
            caution = 0.0 if is_repeat else caution / 2
        elif is_repeat or step >= _MEMORY:
            caution += (here.risk - here.limit) / 2
    return best
