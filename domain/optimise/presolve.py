"""Rules out the options of a pipeline that no good answer can hold.

With each loan held to some of its options, every scenario's total lies between two bounds. Those fix which
scenarios must be in the tail and which may be, and so the least that each risk can be.
"""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.optimise.pipeline import Pipeline
from domain.portfolio.measures import Measure, least_means, worst


@dataclass(frozen=True)
class Region:
    options: list[Array]  # for each loan
    scenarios: Array  # those that can still reach the tail


def most_profit(pipeline: Pipeline, region: Region) -> float:
    return float(
        sum(item.profits[kept].max() for item, kept in zip(pipeline.applications, region.options, strict=True))
    )


def presolved(pipeline: Pipeline, region: Region, to_beat: float) -> Region | None:
    """None if nothing in the region is both feasible and better than `to_beat`."""
    spare, items = most_profit(pipeline, region) - to_beat, pipeline.applications
    options = [
        kept[item.profits[kept] > item.profits[kept].max() - spare]
        for item, kept in zip(items, region.options, strict=True)
    ]
    if spare <= 0 or not all(map(len, options)):
        return None
    gauge, live = pipeline.gauge, region.scenarios
    tables, periods = (
        [item.losses[kept] for item, kept in zip(items, options, strict=True)],
        [item.periods[live] for item in items],
    )
    book, weights = pipeline.book_losses[live], pipeline.weights[live]
    low = book + sum(table.min(axis=0)[period] for table, period in zip(tables, periods, strict=True))
    high = book + sum(table.max(axis=0)[period] for table, period in zip(tables, periods, strict=True))
    grain, passes = 1000 * pipeline.grain, [np.ones(len(kept), dtype=bool) for kept in options]
    sure, possible = np.zeros((2, 2, len(live)), dtype=bool)
    for place, mass in enumerate(gauge.band):
        if mass:
            sure[place], possible[place] = (
                low > worst(high, weights, mass)[0] + grain,
                high >= worst(low, weights, mass)[0] - grain,
            )
    least, most = (weights * mask / gauge.tail for mask in (sure[1] & ~possible[0], possible[1] & ~sure[0]))
    for item, kept, table, passed in zip(items, options, tables, passes, strict=True):
        if item.marginal_cap < np.inf:
            marginals = least_means(table, item.by_period(least, live), item.by_period(most, live))
            passed &= (marginals <= item.marginal_cap + grain) | (kept == item.refusal)
    if (share := pipeline.portfolio_share) is not None:
        # A granted loan also raises the limit, which counts here as that much less loss.
        excesses = [
            table - share * item.amounts[kept, None] for item, kept, table in zip(items, options, tables, strict=True)
        ]
        total = book + sum(excess.min(axis=0)[period] for excess, period in zip(excesses, periods, strict=True))
        room, focus = share * pipeline.book_amount + grain - gauge.risk(total, weights), gauge.focus(total, weights)
        for item, excess, passed in zip(items, excesses, passes, strict=True):
            added = excess - excess.min(axis=0)
            passed &= (
                added @ item.by_period(focus, live) if gauge.measure is Measure.CVAR else added.min(axis=1)
            ) <= room
    options = [kept[passed] for kept, passed in zip(options, passes, strict=True)]
    return Region(options, live[possible[1]]) if all(map(len, options)) else None


def halves(pipeline: Pipeline, region: Region) -> list[Region]:
    """Splits the loan whose options leave the totals least certain; nothing if every loan has one option."""
    spreads = [
        np.ptp(item.losses[kept], axis=0).max() if len(kept) > 1 else -1
        for item, kept in zip(pipeline.applications, region.options, strict=True)
    ]
    loan = int(np.argmax(spreads))
    kept = region.options[loan]
    if len(kept) == 1:
        return []
    cut = len(kept) - 1 if kept[-1] == pipeline.applications[loan].refusal else len(kept) // 2
    return [
        Region([*region.options[:loan], part, *region.options[loan + 1 :]], region.scenarios)
        for part in (kept[:cut], kept[cut:])
    ]
