"""A baseline for the pipeline under a portfolio VaR limit: plain simulated annealing, one loan's rate at a time."""

from time import process_time

import numpy as np

from domain.optimise.recheck import Recheck

_RETREATS = 5


def _anneal(pipeline, choice, reserve, seconds, heat, draw):
    """Risk over the limit is fined, and the best choice within it is kept. `heat` falls to a hundredth."""
    items, weights, share = pipeline.applications, pipeline.weights, pipeline.portfolio_share
    choice, best, most, begun = list(choice), list(choice), 0, process_time()
    chosen = list(zip(items, choice, strict=True))
    total = pipeline.book_losses + sum(item.losses[option][item.periods] for item, option in chosen)
    lent = pipeline.book_amount + sum(item.amounts[option] for item, option in chosen)
    profit, over, fine = sum(item.profits[option] for item, option in chosen), np.inf, 0.5
    while (spent := (process_time() - begun) / seconds) < 1:
        item, old = items[loan := draw.integers(len(items))], choice[loan]
        near = int(np.clip(old + draw.choice([-2, -1, 1, 2]), 0, item.refusal))
        new = near if draw.random() < 0.7 else draw.integers(item.refusal + 1)
        trial = total + (item.losses[new] - item.losses[old])[item.periods]
        its_lent = lent + item.amounts[new] - item.amounts[old]
        its_profit = profit + item.profits[new] - item.profits[old]
        order = np.argsort(-trial)
        risk = trial[order[np.searchsorted(np.cumsum(weights[order]), pipeline.gauge.tail)]]
        excess = max(risk - share * its_lent + reserve, 0)
        if not excess and its_profit > most:
            best, most = [*choice[:loan], new, *choice[loan + 1 :]], its_profit
        if its_profit - profit - fine * (excess - over) > heat * 0.01**spent * np.log(draw.random()):
            choice[loan], total, lent, profit, over = new, trial, its_lent, its_profit, excess
        fine *= 1.001 if over else 0.999  # so that about half of the time is spent within the limit
    return pipeline.check(best)


def annealed(pipeline, fresh, seconds):
    """Three quarters of the CPU time go to the search, and the rest to meeting the limit on `fresh` by our own rule."""
    draw = np.random.default_rng(0)
    best = _anneal(pipeline, [item.refusal for item in pipeline.applications], 0, 0.75 * seconds, 2, draw)
    met = []
    for left in range(_RETREATS, -1, -1):
        recheck = Recheck.of(best.choice, fresh)
        met += [best] if recheck.risk + recheck.margin <= best.limit else []
        if left:
            reserve = recheck.risk + recheck.margin - best.risk + (0 if met else recheck.margin)
            best = _anneal(pipeline, best.choice, reserve, seconds / 4 / _RETREATS, 0.2, draw)
    return max(met or [best], key=lambda outcome: outcome.profit)
