"""A loan's terms resolved into dated periods: what falls due in each, whatever the rate."""

from datetime import date
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency, due_dates, year_fraction, year_fractions
from domain.loan.structure import Between, Structure
from domain.loan.working_days import modified_following


class Role(Enum):
    """What a period's payment is."""

    INSTALMENT = auto()
    INTEREST = auto()
    NOTHING = auto()


class Period(NamedTuple):
    """`fraction` is the share of a year's interest that it earns. Each draw has the share left from its own day."""

    due: date
    fraction: Fraction
    role: Role
    is_skipped: bool  # out of season, or on holiday
    draws: tuple[tuple[Decimal, Fraction], ...]


@lru_cache(maxsize=32)
def dated(
    start: date, first_payment: date | None, frequency: Frequency, count: int, day_count: DayCount, working_days: str
) -> tuple[tuple[date, ...], tuple[Fraction, ...]]:
    """Due dates and year fractions. Interest runs between the dates as moved to working days."""
    dues = due_dates(start, first_payment, frequency, count)
    fractions = year_fractions(start, dues, frequency, day_count)
    if not working_days:
        return tuple(dues), tuple(fractions)
    if frequency is Frequency.DAILY:
        raise InputError(
            "Daily payments and working days cannot go together: several would fall on one day.", "working_days"
        )
    moved = [max(modified_following(due, working_days), start) for due in dues]
    spans = zip(pairwise([start, *dues]), pairwise([start, *moved]), fractions, strict=True)
    return tuple(moved), tuple(usual if was == now else year_fraction(*now, day_count) for was, now, usual in spans)


def resolved(
    dues: tuple[date, ...], fractions: tuple[Fraction, ...], day_count: DayCount, waiting: int, structure: Structure
) -> tuple[Period, ...]:
    """The first `waiting` periods are interest only. The last is always an instalment."""
    skips = {number: between for first, last, between in structure.holidays for number in range(first, last + 1)}
    season, later, periods = structure.season, sorted(structure.draws), []
    for number, (due, fraction) in enumerate(zip(dues, fractions, strict=True), start=1):
        skip = skips.get(number) or (season.between if season and due.month not in season.months else None)
        skip = None if number == len(dues) else skip
        role = (
            Role.NOTHING if skip is Between.NOTHING else Role.INTEREST if skip or number <= waiting else Role.INSTALMENT
        )
        draws = []
        while later and later[0].date <= due:
            day, amount = later.pop(0)
            draws.append((amount, min(year_fraction(day, due, day_count), fraction) if day < due else Fraction(0)))
        periods.append(Period(due, fraction, role, skip is not None, tuple(draws)))
    return tuple(periods)
