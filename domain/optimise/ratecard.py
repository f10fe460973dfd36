"""One tick for each segment: the most profit, for a volume that is free or must reach a target.

Putting a price on volume lets each chain of segments be solved alone. Every card found so is the best for
its own volume, which gives the frontier. For a target between two such cards the same price rules out nearly
all ticks, and HiGHS chooses among the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Var, maximize, quicksum

from domain.arrays import Array
from domain.optimise.solver import Solver, weighted
from domain.progress import SILENT, Progress

Chain: TypeAlias = Sequence[Sequence[int]]  # layers of segments; none may be dearer than one in a later layer
_SECONDS = 60


@dataclass(frozen=True)
class Card:
    """A rate for each segment, with the totals that it gives. `is_proved` is False if a better card may exist."""

    ticks: Array  # a column of the tables for each segment
    profit: float
    volume: float
    multiplier: float = 0.0  # the profit given up for one more unit of volume
    is_proved: bool = True


def _best_up_to(values: Array) -> Array:
    return np.maximum.accumulate(values, axis=-1)


def _best_from(values: Array) -> Array:
    return _best_up_to(values[..., ::-1])[..., ::-1]


class RateCards:
    """Finds the best cards over tables of profit and volume, keeping each chain's rates in order.

    Ask `at_price` first whether they can be put in order: the other methods assume so.
    """

    def __init__(self, profit: Array, volume: Array, chains: Sequence[Chain] = ()) -> None:
        """Both tables are segments x ticks. Profit is -inf outside each segment's unbroken range of ticks."""
        self._profit, self._volume, self._chains = profit, volume, chains
        self._gap = 1e-10 if len(profit) <= 20 else 1e-5  # the share of profit within which a card counts as the best

    def _card(self, ticks: Array, multiplier: float, is_proved: bool = True) -> Card:
        rows = np.arange(len(ticks))
        return Card(
            ticks, float(self._profit[rows, ticks].sum()), float(self._volume[rows, ticks].sum()), multiplier, is_proved
        )

    def _sides(self, worth: Array) -> tuple[Array, Array, Array]:
        """Between two ticks a segment earns at most above(low) + below(high) - peak.

        That is exact if its worth has one hump, or if it is alone in its layer, where low can be its own tick.
        """
        above, below, peak = _best_from(worth), _best_up_to(worth), worth.max(axis=1)
        alone = [layer[0] for chain in self._chains for layer in chain if len(layer) == 1]
        above[alone], below[alone] = worth[alone], peak[alone, None]
        return above, below, peak

    def _forward(self, chain: Chain, above: Array, below: Array, peak: Array) -> list[Array]:
        """For each layer, the most that the layers before it can earn at or under each tick; then all layers."""
        best = [np.zeros(above.shape[1])]
        for layer in map(list, chain):
            best.append(
                _best_up_to(_best_up_to(best[-1] + above[layer].sum(axis=0)) + below[layer].sum(axis=0))
                - peak[layer].sum()
            )
        return best

    def at_price(self, multiplier: float) -> Card | None:
        """None if the ranges cannot be put in order."""
        worth = self._profit + multiplier * self._volume
        ticks = worth.argmax(axis=1)
        above, below, peak = self._sides(worth) if self._chains else (worth,) * 3
        for chain in self._chains:
            before, top = self._forward(chain, above, below, peak), worth.shape[1] - 1
            if np.isinf(before[-1][-1]):
                return None
            for layer, earlier in zip(map(list, reversed(chain)), before[-2::-1], strict=True):
                entering = earlier + above[layer].sum(axis=0)
                top = int((_best_up_to(entering) + below[layer].sum(axis=0))[: top + 1].argmax())
                bottom = int(entering[: top + 1].argmax())
                ticks[layer], top = bottom + worth[layer, bottom : top + 1].argmax(axis=1), bottom
        return self._card(ticks, multiplier)

    def _at(self, multiplier: float) -> Card:
        card = self.at_price(multiplier)
        assert card is not None
        return card

    def largest(self) -> Card:
        """The card of most volume."""
        card = self._at(
            1e9 * (1 + np.abs(self._profit[np.isfinite(self._profit)]).max()) / max(self._volume.max(), 1e-100)
        )
        rows = np.arange(len(card.ticks))[:, None]
        forgone, won = (table - table[rows, card.ticks[:, None]] for table in (self._profit, self._volume))
        # The least price of volume at which no segment would rather take a tick that sells less.
        return replace(card, multiplier=float(np.max(forgone[won < 0] / -won[won < 0], initial=0)))

    def _between(self, small: Card, large: Card) -> tuple[Card, bool]:
        """The best card at the price where these two tie, and whether it is a new one."""
        card = self._at(max((small.profit - large.profit) / (large.volume - small.volume), 0))
        return card, small.volume < card.volume < large.volume

    def frontier(self, points: int, progress: Progress = SILENT) -> list[Card]:
        """Cards by rising volume, from the most profitable to the largest: those two, and more up to `points`."""
        cards = [self._at(0), self.largest()]
        if cards[1].volume <= cards[0].volume:
            return cards[:1]
        gaps = [(cards[0], cards[1])]
        while gaps and len(cards) < points:
            progress.step(len(cards) / points, "Tracing the frontier")
            gaps.sort(key=lambda gap: gap[1].volume - gap[0].volume)
            small, large = gaps.pop()
            card, is_new = self._between(small, large)
            if is_new:
                cards.append(card)
                gaps += [(small, card), (card, large)]
        return sorted(cards, key=lambda card: card.volume)

    def best(self, target: float = 0, progress: Progress = SILENT) -> Card | None:
        """None if the target cannot be reached."""
        target *= 1 - 1e-12
        small, large, multiplier = self._at(0), self.largest(), 0.0
        if large.volume < target and small.volume < target:
            return None
        large = small if small.volume >= target else large
        is_new = large is not small
        while is_new:
            progress.step(0.3, "Choosing rates")
            card, is_new = self._between(small, large)
            multiplier = card.multiplier
            if is_new:
                small, large = (small, card) if card.volume >= target else (card, large)
        bounds = self._bounds(multiplier) - multiplier * target
        best, tolerance = large, 1e-9 * (abs(large.profit) + multiplier * target + 1)
        # A first search among the likeliest ticks raises the profit to beat, which rules out more of the rest.
        for share in (0.02, 1):
            kept = bounds >= bounds.max() - share * (bounds.max() - best.profit) - tolerance
            for card in (small, large, best):
                kept[np.arange(len(kept)), card.ticks] = True
            ticks, is_proved = self._solve(kept, target, progress)
            if ticks is not None and (card := self._card(ticks, multiplier)).volume >= target:
                best = max(best, card, key=lambda card: card.profit)
            else:
                is_proved = False
            if bounds.max() - best.profit <= self._gap * abs(best.profit):
                return self._card(best.ticks, multiplier)
        return self._card(best.ticks, multiplier, is_proved)

    def _bounds(self, multiplier: float) -> Array:
        """For each segment and tick, the most that any card with that choice is worth."""
        worth = self._profit + multiplier * self._volume
        above, below, peak = self._sides(worth)
        regret, total = worth - peak[:, None], peak.sum()
        for chain in self._chains:
            before = self._forward(chain, above, below, peak)
            after = self._forward(chain[::-1], below[:, ::-1], above[:, ::-1], peak)[-2::-1]
            total += before[-1][-1] - sum(peak[list(layer)].sum() for layer in chain)
            for layer, earlier, later in zip(map(list, chain), before, after, strict=False):
                # A tick that a segment cannot take is struck by its own worth, so its other terms may be anything
                # finite.
                rises, falls = (np.maximum(side[layer] - peak[layer, None], -1e200) for side in (above, below))
                under = _best_up_to(earlier + np.where(rises > -1e200, rises.sum(axis=0) - rises, -np.inf))
                over = _best_from(later[::-1] + np.where(falls > -1e200, falls.sum(axis=0) - falls, -np.inf))
                regret[layer] += under + over + peak[layer].sum() - before[-1][-1]
        return total + regret

    def _solve(self, kept: Array, target: float, progress: Progress) -> tuple[Array | None, bool]:
        options, model = [np.flatnonzero(row).tolist() for row in kept], ConcreteModel()
        model.pick = Var([(row, tick) for row, ticks in enumerate(options) for tick in ticks], domain=Binary)
        picks, model.rules = list(model.pick.values()), ConstraintList()
        model.profit = Objective(expr=weighted(self._profit[kept], picks), sense=maximize)
        for row, ticks in enumerate(options):
            model.rules.add(quicksum(model.pick[row, tick] for tick in ticks) == 1)
        if target > 0:  # scaled, so that the solver's tolerance is far below one loan
            model.rules.add(weighted(self._volume[kept] * 1e5 / target, picks) >= 1e5)
        layers = [pair for chain in self._chains for pair in pairwise(chain)]
        model.step = Var(range(len(layers)))
        for step, (safer, riskier) in zip(model.step.values(), layers, strict=True):
            for row in (*safer, *riskier):
                chosen = quicksum(tick * model.pick[row, tick] for tick in options[row])
                model.rules.add(chosen <= step if row in safer else chosen >= step)
        solved = Solver(
            model,
            progress.is_cancelled,
            mip_rel_gap=self._gap,
            mip_abs_gap=0,
            mip_feasibility_tolerance=1e-8,
            time_limit=_SECONDS,
        ).solve()
        progress.step(1)
        if not solved.has_answer or solved.bound is None:
            return None, False
        chosen = [
            ticks[np.argmax([model.pick[row, tick].value for tick in ticks])] for row, ticks in enumerate(options)
        ]
        return np.array(chosen), solved.bound - model.profit() <= (self._gap + 1e-8) * abs(solved.bound) + 1e-9
