"""The unit period of an APR, and how Regulation Z Appendix J(b)(3) and (4) find it in the dates of the flows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

from domain.loan.dates import Frequency, add_periods, months_and_days

Period = tuple[date, date]
_PER_YEAR = {"day": 365, "week": 52, "semimonth": 24, "month": 12, "year": 1}
_DAYS = {"day": 1, "week": 7}
_HALF_MONTH_DAYS = range(13, 19)


class UnitPeriod(NamedTuple):
    """The interval that an APR counts time in, such as 2 weeks or 3 months."""

    multiple: int
    unit: Literal["day", "week", "semimonth", "month", "year"]

    def __str__(self) -> str:
        return f"{self.multiple} {self.unit}{'s' * (self.multiple != 1)}"

    @property
    def per_year(self) -> float:
        return _PER_YEAR[self.unit] / self.multiple

    @property
    def days(self) -> int:
        """0 for a period that follows the calendar."""
        return self.multiple * _DAYS.get(self.unit, 0)

    @property
    def mean_days(self) -> float:
        return self.days or 365 / self.per_year


DAY, WEEK, SEMIMONTH = UnitPeriod(1, "day"), UnitPeriod(1, "week"), UnitPeriod(1, "semimonth")
MONTH, YEAR = UnitPeriod(1, "month"), UnitPeriod(1, "year")
_STANDARD = (
    DAY,
    SEMIMONTH,
    YEAR,
    *(UnitPeriod(weeks, "week") for weeks in range(1, 53)),
    *(UnitPeriod(months, "month") for months in range(1, 12)),
)


def _nearest_standard(days: float) -> UnitPeriod:
    return min(_STANDARD, key=lambda unit: (round(abs(unit.mean_days - days), 9), unit.mean_days))


@cache
def period_of(frequency: Frequency) -> UnitPeriod:
    """The standard interval of Appendix J between payments of this frequency."""
    return _nearest_standard(frequency.days or 365 / frequency.per_year)


def term_period(begin: date, end: date) -> UnitPeriod:
    """Of one advance and one payment: the term, up to a year."""
    months, days = months_and_days(begin, end)
    if months >= 12:
        return YEAR
    return UnitPeriod((end - begin).days, "day") if days else UnitPeriod(months, "month")


def _whole_months(period: Period) -> int:
    months, days = months_and_days(*period)
    return 0 if days else months


def _semimonths(periods: Sequence[Period]) -> set[int]:
    """The places of the half months. Any two days about 15 apart make them, such as the 1st and the 15th."""
    found = {place for place, (begin, end) in enumerate(periods) if add_periods(begin, 1, Frequency.SEMIMONTHLY) == end}
    for place, (first, second) in enumerate(pairwise(periods)):
        lengths = {(end - begin).days for begin, end in (first, second)}
        are_halves = first[1] == second[0] and lengths != {14} and all(days in _HALF_MONTH_DAYS for days in lengths)
        if are_halves and _whole_months((first[0], second[1])) == 1:
            found |= {place, place + 1}
    return found


def common_period(periods: Sequence[Period]) -> UnitPeriod | None:
    """The period of up to a year that recurs most, and of equals the shortest. None if none recurs.

    Appendix J can count only in standard intervals, so another, such as 30 days, becomes the nearest of them.
    """
    by_calendar: dict[float, set[int]] = defaultdict(set, {SEMIMONTH.mean_days: _semimonths(periods)})
    by_days: dict[float, set[int]] = defaultdict(set)
    for place, (begin, end) in enumerate(periods):
        by_days[(end - begin).days].add(place)
        if months := _whole_months((begin, end)):
            by_calendar[months * 365 / 12].add(place)
    # Quarters that happen to be 91 days long are quarters, not 13 weeks.
    counted = [
        *by_calendar.items(),
        *(item for item in by_days.items() if not any(item[1] <= places for places in by_calendar.values())),
    ]
    common = [(-len(places), days) for days, places in counted if len(places) > 1 and days <= 365]
    return _nearest_standard(min(common)[1]) if common else None


def average_period(periods: Sequence[Period]) -> UnitPeriod:
    """The standard interval nearest to the average, and of two equally near the lower. All months are equal."""
    lengths = [_whole_months((begin, end)) * 365 / 12 or (end - begin).days for begin, end in periods]
    return _nearest_standard(sum(lengths) / len(lengths))
