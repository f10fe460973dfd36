"""Chooses a pipeline's loans and rates.

1. A local search gives a feasible choice.
2. Under CVaR, HiGHS with cuts that are true of every feasible choice gives a bound and often the answer. Cuts and
   strikes that are only likely to be true give another choice.
3. Single changes improve the best.
4. A search over regions of choices proves it best or finds a better. On a large pipeline it has a budget.
"""

from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

import numpy as np

from domain.optimise.cutting_planes import CutModel
from domain.optimise.local_search import search_nearby
from domain.optimise.pipeline import LonePipeline, Outcome, Pipeline
from domain.optimise.presolve import Region, halves, most_profit, presolved
from domain.portfolio.measures import Measure

_SMALL = 8  # loans: up to here the search runs to its end, or to the time limit
_SEARCH_BUDGET = 1e7  # regions x loans x scenarios
_POLISH_BUDGET = 3e7  # checks x loans x scenarios
_MOST_ROUNDS = 40
_WALK = 24  # rounds


@dataclass(frozen=True)
class Selection:
    """The best feasible choice found, or None, and a bound on the profit of any."""

    best: Outcome | None
    bound: float  # no feasible choice earns more; -inf if there is none

    @property
    def is_proved(self) -> bool:
        """Whether nothing can earn more or, with no `best`, whether nothing is feasible."""
        return self.bound <= (-np.inf if self.best is None else self.best.profit + 1e-8 * abs(self.best.profit))


class _Search:
    def __init__(self, pipeline: Pipeline, should_stop: Callable[[], bool], *, is_thorough: bool) -> None:
        self.pipeline, self.should_stop, self.items = pipeline, should_stop, pipeline.applications
        self._has_budget = not is_thorough and sum(item.refusal > 0 for item in self.items) > _SMALL
        self._size = len(self.items) * len(pipeline.weights)
        self.best: Outcome | None = None
        self.bound = float(sum(item.profits.max() for item in self.items))
        self._seen: set[tuple[int, ...]] = set()
        self.consider([item.refusal for item in self.items])

    @property
    def to_beat(self) -> float:
        return -np.inf if self.best is None else self.best.profit

    @property
    def is_over(self) -> bool:
        return Selection(self.best, self.bound).is_proved or self.should_stop()

    def consider(self, choice: list[int]) -> Outcome:
        outcome = self.pipeline.check(choice)
        if outcome.is_feasible and outcome.profit > self.to_beat:
            self.best = outcome
        return outcome

    def _cut_portfolio(self, cut_model: CutModel, outcome: Outcome) -> None:
        """For CVaR, of which every tangent is a true bound."""
        pipeline, share = self.pipeline, self.pipeline.portfolio_share or 0
        of_the_book = outcome.risk - outcome.marginals.sum()
        cut_model.cut(
            outcome.focus, [share * item.amounts for item in self.items], share * pipeline.book_amount - of_the_book
        )
        if outcome.choice in self._seen:
            cut_model.forbid(outcome)
        self._seen.add(outcome.choice)

    def relax(self, cut_model: CutModel) -> None:
        for _ in range(_MOST_ROUNDS):
            choice, bound = cut_model.solve()
            self.bound = min(self.bound, bound)
            if choice is None:
                return
            outcome = self.consider(choice)
            if self.is_over or not outcome.is_over_portfolio:
                return
            self._cut_portfolio(cut_model, outcome)

    def repair(self, cut_model: CutModel) -> None:
        for _ in range(_MOST_ROUNDS):
            if (
                self.is_over
                or (choice := cut_model.solve()[0]) is None
                or (outcome := self.consider(choice)).is_feasible
            ):
                return
            if outcome.is_over_portfolio:
                self._cut_portfolio(cut_model, outcome)
            for loan in np.flatnonzero(outcome.over_marginal).tolist():
                item = self.items[loan]
                cut_model.strike(
                    loan, (item.losses @ item.by_period(outcome.focus) > item.marginal_cap) & (item.amounts > 0)
                )

    def walk(self) -> None:
        """From the choice that would be best with no limits."""
        start = [int(item.profits.argmax()) for item in self.items]
        self.consider(start)
        if not self.is_over and (
            found := search_nearby(self.pipeline, self.pipeline.check, start, _WALK, self.should_stop)
        ):
            self.consider(list(found.choice))

    def try_best_first(self, loan: int) -> None:
        """Where only one loan has a choice, that is a proof."""
        choice, profits = [item.refusal for item in self.items], self.items[loan].profits
        for option in np.argsort(-profits, kind="stable").tolist():
            self.bound, choice[loan] = float(profits[option]), option
            if self.is_over or self.consider(choice).is_feasible:
                return
        self.bound = -np.inf

    def polish(self) -> None:
        """Tries each loan's better options that look feasible in the present tail, and the next better one."""
        before, budget = -np.inf, _POLISH_BUDGET if self._has_budget else np.inf
        while self.to_beat > before:
            before = self.to_beat
            for loan, item in enumerate(self.items):
                if (best := self.best) is None or budget <= 0 or self.is_over:
                    return
                better = np.flatnonzero(item.profits > item.profits[best.choice[loan]])
                better = better[np.argsort(-item.profits[better])]
                marginals = item.losses[better] @ item.by_period(best.focus)
                added = (
                    marginals
                    - best.marginals[loan]
                    - (self.pipeline.portfolio_share or 0) * (item.amounts[better] - item.amounts[best.choice[loan]])
                )
                likely = better[(marginals <= item.marginal_cap) & (added <= best.limit - best.risk)]
                for option in dict.fromkeys([*likely[:2].tolist(), *likely[-1:].tolist(), *better[-1:].tolist()]):
                    budget -= self._size
                    if self.consider([*best.choice[:loan], option, *best.choice[loan + 1 :]]).is_feasible:
                        break

    def shed(self) -> None:
        """A loan that earns nothing ties with refusing it, and refusal is the sensible one of the two."""
        for loan, item in enumerate(self.items):
            if (
                (best := self.best) is not None
                and best.choice[loan] != item.refusal
                and item.profits[best.choice[loan]] <= 0
            ):
                without = self.pipeline.check([*best.choice[:loan], item.refusal, *best.choice[loan + 1 :]])
                self.best = without if without.is_feasible else best

    def prove(self, root: Region) -> None:
        pipeline, order = self.pipeline, count()
        regions = [(-most_profit(pipeline, root), next(order), root)]
        budget = _SEARCH_BUDGET if self._has_budget else np.inf
        while regions and budget > 0 and not self.is_over:
            budget -= self._size
            if region := presolved(pipeline, heappop(regions)[2], self.to_beat):
                choice = [
                    int(kept[item.profits[kept].argmax()])
                    for item, kept in zip(self.items, region.options, strict=True)
                ]
                if not self.consider(choice).is_feasible:
                    for half in halves(pipeline, region):
                        heappush(regions, (-most_profit(pipeline, half), next(order), half))
            self.bound = min(self.bound, -regions[0][0] if regions else -np.inf)


def select(
    pipeline: Pipeline, should_stop: Callable[[], bool] = lambda: False, *, is_thorough: bool = False
) -> Selection:
    """When stopped, it returns the best so far."""
    search, items = _Search(pipeline, should_stop, is_thorough=is_thorough), pipeline.applications
    if isinstance(pipeline, LonePipeline):
        search.try_best_first(pipeline.loan)
        return Selection(search.best, max(search.bound, search.to_beat))
    search.walk()
    undominated = [item.undominated() for item in items]
    if pipeline.gauge.measure is Measure.CVAR and not search.is_over:
        cut_model = CutModel(pipeline, undominated, should_stop)
        search.relax(cut_model)
        search.repair(cut_model)
    search.polish()
    # Under a marginal limit even a worse rate can help, by moving the tail away from another loan.
    has_marginal = any(item.marginal_cap < np.inf for item in items)
    options = [np.arange(len(item.profits)) for item in items] if has_marginal else undominated
    search.prove(Region(options, np.arange(len(pipeline.weights))))
    search.shed()
    return Selection(search.best, max(search.bound, search.to_beat))
