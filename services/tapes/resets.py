"""Which of a tape's loans float, and which change their rate."""

from typing import NamedTuple

import numpy as np

from domain.arrays import PerLoan
from domain.loan.terms import MAX_RATE
from services.policy.parts import Basis, RateChange
from services.policy.products import Product
from services.tapes.rows import Rows, usual_parts

_COLUMNS = ("floating", "rate_index", "reset_after", "reset_rate", "reset_spread")


class Resets(NamedTuple):
    after: PerLoan  # payments at the opening rate; 0 where it never changes
    rate: PerLoan  # percent, with an index at today's value
    floats: PerLoan


def usual_reset(product: Product) -> RateChange | None:
    """The product's usual change of rate, if it is of the one kind that a tape can hold."""
    changes = usual_parts(product, RateChange)
    return changes[0] if len(changes) == 1 and changes[0].basis is not Basis.OPENING else None


def read_resets(rows: Rows, periods: PerLoan, per_year: PerLoan) -> tuple[Resets, dict[str, PerLoan]]:
    """With the figures that tell pricing whether the opening rate floats, and how often its index resets."""
    table, policy = rows.table, rows.policy
    if not any(name in table for name in _COLUMNS) and not any(map(usual_reset, policy.products)):
        return Resets(np.zeros(len(table), dtype=int), *np.zeros((2, len(table)))), {}
    after = rows.periods("reset_after", table.numbers("reset_after"), per_year)
    whole, spread = table.numbers("reset_rate"), table.numbers("reset_spread")
    has_whole, floats = ~np.isnan(whole), ~np.isnan(spread)
    table.flag(has_whole & floats, "reset_spread", "cannot go with reset_rate. Give one of them")
    table.flag((after == 0) & (has_whole | floats), "reset_after", "is needed where there is a later rate")
    table.flag((after > 0) & ~has_whole & ~floats, "reset_after", "needs a reset_rate or a reset_spread")
    table.flag(after >= periods, "reset_after", "must be before the last payment")
    later, indices = np.where(floats, spread, whole), policy.funding.indices
    names = [index.name for index in indices]
    usual_index = rows.usual(lambda product: names.index(policy.index(None, product).name) if names else -1)
    for place, product in enumerate(policy.products):
        if change := usual_reset(product):
            takes = (rows.product == place) & ~rows.stands_alone & (after == 0) & (change.number <= periods)
            after[takes], later[takes], floats[takes] = change.number - 1, change.rate, change.basis is Basis.INDEX
            if change.index:
                usual_index[takes] = names.index(policy.index(change.index, product).name)
    named = rows.choice("rate_index", names, np.full(len(table), -1)) if names else np.full(len(table), -1)
    # An index that only the later rate needs leaves the opening rate as the product has it.
    names_opening = (named >= 0) & ~floats
    floating = rows.is_so("floating", rows.usual(lambda product: product.usual.floating) | names_opening)
    table.flag(names_opening & ~floating, "rate_index", "cannot go with a fixed rate")
    if not indices:
        for name, asks in (
            ("floating", floating),
            ("reset_spread", floats),
            ("rate_index", table.texts("rate_index") != ""),
        ):
            table.flag(asks, name, "needs an index, and this policy has none")
        return Resets(after, np.nan_to_num(later), floats), {}
    index = np.where(named < 0, usual_index, named)
    today, months = np.array([(item.rate, item.reset) for item in indices])[index].T
    later = np.nan_to_num(later + today * floats).round(12)
    table.flag((later < 0) | (later > 100 * MAX_RATE), "reset_spread", f"must give a rate from 0% to {MAX_RATE:,.0%}")
    return Resets(after, later, floats), {"floating": 1.0 * floating, "reset": months}
