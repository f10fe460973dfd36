"""Due dates and day counts."""

from calendar import isleap
from datetime import date, timedelta
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise

from domain.errors import InputError


class Frequency(StrEnum):
    """How often payments fall due. Biweekly is 26 a year, semimonthly 24 and bimonthly 6."""

    DAILY = "daily"
    WEEKLY = "weekly"
    BIWEEKLY = "biweekly"
    SEMIMONTHLY = "semimonthly"
    FOUR_WEEKLY = "four_weekly"
    MONTHLY = "monthly"
    BIMONTHLY = "two_monthly"
    QUARTERLY = "quarterly"
    SEMIANNUAL = "semiannual"
    ANNUAL = "annual"

    @property
    def per_year(self) -> int:
        return _PER_YEAR[self]

    @property
    def days(self) -> int | None:
        """The period's length, for the frequencies that count in days."""
        return _DAYS.get(self)

    @property
    def month_step(self) -> int:
        """The fewest months that hold a whole number of periods."""
        return Fraction(self.per_year, 12).denominator


_PER_YEAR = dict(zip(Frequency, (365, 52, 26, 24, 13, 12, 6, 4, 2, 1), strict=True))
_DAYS = {Frequency.DAILY: 1, Frequency.WEEKLY: 7, Frequency.BIWEEKLY: 14, Frequency.FOUR_WEEKLY: 28}
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class DayCount(StrEnum):
    """The convention that turns the days between two dates into a share of a year's interest."""

    THIRTY_360 = "30/360"  # the US variant
    THIRTY_E_360 = "30e/360"  # the Eurobond basis
    ACTUAL_360 = "actual/360"
    ACTUAL_365 = "actual/365"
    ACTUAL_ACTUAL = "actual/actual"  # ISDA

    @property
    def passing(self) -> "DayCount":
        """The count for the time that really passes, which funding, capital and risk follow."""
        return self if self.startswith("30") else DayCount.ACTUAL_ACTUAL


def periods_in(months: int, frequency: Frequency, field: str = "term") -> int:
    """The number of payments in `months`. Raises InputError on `field` unless it is whole."""
    if months % frequency.month_step:
        raise InputError(
            f"{months} months is not a whole number of {frequency.replace('_', '-')} payments. "
            f"Use a multiple of {frequency.month_step} months.",
            field,
        )
    return months * frequency.per_year // 12


def _days_in_month(year: int, month: int) -> int:
    return 29 if month == 2 and isleap(year) else _MONTH_DAYS[month - 1]


def is_month_end(day: date) -> bool:
    return day.day == _days_in_month(day.year, day.month)


def add_months(day: date, months: int, day_of_month: int | None = None) -> date:
    """The same day of another month, or that month's last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day_of_month or day.day, _days_in_month(year, month + 1)))


def months_and_days(origin: date, day: date, step: int = 1) -> tuple[int, int]:
    """Whole months (in multiples of `step`) counted back from `day` toward `origin`, and the days left."""
    months = 12 * (day.year - origin.year) + day.month - origin.month
    # A month's last day stands for a later day that the month lacks, and for another month's last day.
    stands_in = is_month_end(day) and (origin.day > day.day or is_month_end(origin))
    if stands_in and months % step == 0:
        return months, 0
    if add_months(day, -months) < origin:
        months -= 1
    months -= months % step
    return months, (add_months(day, -months) - origin).days


def add_periods(anchor: date, periods: int, frequency: Frequency) -> date:
    """The date that many payment periods after `anchor`, or before it if negative. Holidays do not move it."""
    if frequency.days:
        return anchor + timedelta(days=frequency.days * periods)
    if frequency is not Frequency.SEMIMONTHLY:
        return add_months(anchor, periods * 12 // frequency.per_year)
    # Two days 15 apart, except that the 15th pairs with the month's end.
    in_second_half = anchor.day > 15
    early = min(anchor.day - 15, 15) if in_second_half else anchor.day
    late = 31 if early == 15 and anchor.day != 30 else early + 15
    months, half = divmod(periods + in_second_half, 2)
    return add_months(anchor, months, late if half else early)


def due_dates(start: date, first_payment: date | None, frequency: Frequency, count: int) -> list[date]:
    """Every date counts from one anchor, so that a short month does not pull the later ones forward."""
    anchor, offset = (start, 1) if first_payment is None else (first_payment, 0)
    return [add_periods(anchor, number + offset, frequency) for number in range(count)]


def year_fractions(start: date, dues: list[date], frequency: Frequency, count: DayCount) -> list[Fraction]:
    """The share of a year's interest that each period earns."""
    if count is not DayCount.THIRTY_360:
        return [year_fraction(begin, end, count) for begin, end in pairwise([start, *dues])]
    fractions = [Fraction(1, frequency.per_year)] * len(dues)
    if add_periods(start, 1, frequency) != dues[0] and add_periods(dues[0], -1, frequency) != start:
        fractions[0] = year_fraction(start, dues[0], count)
    return fractions


def year_fraction(begin: date, end: date, count: DayCount) -> Fraction:
    match count:
        case DayCount.THIRTY_360:
            return Fraction(_days_30_360(begin, end), 360)
        case DayCount.THIRTY_E_360:
            months = 12 * (end.year - begin.year) + end.month - begin.month
            return Fraction(30 * months + min(end.day, 30) - min(begin.day, 30), 360)
        case DayCount.ACTUAL_360:
            return Fraction((end - begin).days, 360)
        case DayCount.ACTUAL_365:
            return Fraction((end - begin).days, 365)
        case DayCount.ACTUAL_ACTUAL:
            return Fraction(_isda_position(end) - _isda_position(begin), 365 * 366)


def _isda_position(day: date) -> int:
    """Time in units of 1/(365 x 366) of a year, in which a day of either kind of year is whole."""
    days_gone = (day - date(day.year, 1, 1)).days
    return day.year * 365 * 366 + days_gone * (365 if isleap(day.year) else 366)


def _days_30_360(begin: date, end: date) -> int:
    first, last = begin.day, end.day
    if begin.month == 2 and is_month_end(begin):
        first = 30
        if end.month == 2 and is_month_end(end):
            last = 30
    first = min(first, 30)
    if first == 30:
        last = min(last, 30)
    return 360 * (end.year - begin.year) + 30 * (end.month - begin.month) + last - first
