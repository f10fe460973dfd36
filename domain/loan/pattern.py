"""The shape of a schedule, read from its rows: runs of like payments, and how long they last."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import NamedTuple

from domain.loan.dates import add_months
from domain.loan.schedule import Row

_MOST_TURNS = 6  # from one purpose to another; with more, as in a seasonal loan, like payments are gathered
_MOST_RUNS = 4  # of one kind in succession; more are told as a range


class Purpose(Enum):
    """The part that a payment plays in its schedule."""

    NOTHING = auto()  # but any charges
    INTEREST = auto()  # repays nothing
    INSTALMENT = auto()
    LAST = auto()  # differs from the one before only by what is left over
    BALLOON = auto()


_GATHERED = (Purpose.INSTALMENT, Purpose.INTEREST, Purpose.NOTHING, Purpose.LAST, Purpose.BALLOON)


class Trend(Enum):
    """How a run of payments moves. One that rises or falls may also stand still; one that varies does both."""

    LEVEL = auto()
    FALLING = auto()
    RISING = auto()
    VARYING = auto()


class Run(NamedTuple):
    """Payments of one purpose, in order, with their numbers."""

    purpose: Purpose
    numbers: tuple[int, ...]
    amounts: tuple[Decimal, ...]


def trend(amounts: Sequence[Decimal]) -> Trend:
    """Which way the amounts move, in the order given. Fewer than two are level."""
    moves = {later > earlier for earlier, later in pairwise(amounts) if later != earlier}
    if len(moves) == 1:
        return Trend.RISING if moves.pop() else Trend.FALLING
    return Trend.VARYING if moves else Trend.LEVEL


def _purpose(row: Row) -> Purpose:
    if row.payment == row.extra:
        return Purpose.NOTHING
    return Purpose.INTEREST if row.principal == row.extra else Purpose.INSTALMENT


def runs(rows: Sequence[Row], amounts: Sequence[Decimal], *, has_balloon: bool) -> list[Run]:
    """`amounts` is what is regularly paid at each row. Every row is in exactly one run.

    A last payment of over twice every other is a balloon, whether or not one was asked for.
    """
    purposes = [_purpose(row) for row in rows]
    if set(purposes[:-1]) - {Purpose.NOTHING}:
        if has_balloon or amounts[-1] > 2 * max(amounts[:-1]):
            purposes[-1] = Purpose.BALLOON
        elif amounts[-1] != amounts[-2]:
            purposes[-1] = Purpose.LAST
    order = list(range(len(rows)))
    if sum(one is not other for one, other in pairwise(purposes)) > _MOST_TURNS:
        order.sort(key=lambda place: _GATHERED.index(purposes[place]))
    found = []
    for purpose, group in groupby(order, purposes.__getitem__):
        places = list(group)
        level = [list(same) for _, same in groupby(places, amounts.__getitem__)]
        if len(level) > _MOST_RUNS:
            # An odd first period would spoil the range of those that follow it.
            is_odd = places[:2] == [0, 1] and not is_like(amounts[0], amounts[1])
            level = [places[:1], places[1:]] if is_odd else [places]
        found += [Run(purpose, tuple(rows[n].number for n in run), tuple(amounts[n] for n in run)) for run in level]
    return found


def is_like(one: Decimal, other: Decimal) -> bool:
    """No further apart than the interest of a long month and of February."""
    return abs(one - other) <= Decimal("0.12") * max(one, other)


def months_and_days(start: date, end: date) -> tuple[int, int]:
    """Whole months counted on from `start`, and the days left."""
    months = 12 * (end.year - start.year) + end.month - start.month
    months -= add_months(start, months) > end
    return months, (end - add_months(start, months)).days
