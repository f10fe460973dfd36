"""The year fractions of `dates`, for a whole batch of loans whose first payment is one period after the start."""

import numpy as np

from domain.arrays import Array, Curves, PerLoan
from domain.loan.dates import DayCount, Frequency, add_months, year_fractions
from domain.loan.plan import Calendar


def calendar_of(
    starts: PerLoan, count: int, frequency: Frequency, day_count: DayCount, *, textbook_payment: bool
) -> Calendar | None:
    """`starts` are numpy days. None at 30/360, where every period is regular."""
    if day_count is DayCount.THIRTY_360:
        return None
    distinct, places = np.unique(starts, return_inverse=True)
    days = _due_dates(distinct[:, None], np.arange(count + 1), frequency)
    accrual, length = (_fractions(days, way)[places if len(distinct) > 1 else [0]] for way in _ways(day_count))
    return Calendar(accrual, length, textbook_payment)


def single_calendar(starts: PerLoan, months: PerLoan, day_count: DayCount) -> Calendar:
    """For loans that each have one payment, that many months after the start."""
    spans = list(zip(starts.tolist(), months.tolist(), strict=True))
    years = {
        (start, term): [
            float(year_fractions(start, [add_months(start, term)], Frequency.MONTHLY, way)[0])
            for way in _ways(day_count)
        ]
        for start, term in set(spans)
    }
    both = np.array([years[span] for span in spans])
    return Calendar(both[:, :1], both[:, 1:])


def _ways(day_count: DayCount) -> tuple[DayCount, DayCount]:
    return day_count, day_count.passing


def _month_and_day(days: Array) -> tuple[Array, Array]:
    months = days.astype("datetime64[M]")
    return months.astype(int), (days - months).astype(int) + 1


def _due_dates(starts: Array, numbers: Array, frequency: Frequency) -> Array:
    """Payment 0 is the start."""
    if frequency.days:
        return starts + frequency.days * numbers
    month, day = _month_and_day(starts)
    if frequency is Frequency.SEMIMONTHLY:
        early = np.where(day > 15, np.minimum(day - 15, 15), day)
        late = np.where((early == 15) & (day != 30), 31, early + 15)
        ahead, half = np.divmod(numbers + (day > 15), 2)
        day = np.where(half, late, early)
    else:
        ahead = numbers * 12 // frequency.per_year
    firsts = np.arange(month.min(), month.max() + ahead.max() + 2).astype("datetime64[M]").astype("datetime64[D]")
    place = month - month.min() + ahead
    return np.minimum(firsts[place] + (day - 1), firsts[place + 1] - 1)


def _fractions(days: Array, day_count: DayCount) -> Curves:
    if day_count in (DayCount.ACTUAL_360, DayCount.ACTUAL_365):
        return np.diff(days).astype(int) / (360 if day_count is DayCount.ACTUAL_360 else 365)
    # Each day's place in time is worked out once, since a batch's loans share most of their days.
    every = np.arange(days.min(), days.max() + 1)
    if day_count is DayCount.THIRTY_E_360:
        month, day = _month_and_day(every)
        position, year = 30 * month + np.minimum(day, 30), 360
    else:
        years, year = every.astype("datetime64[Y]"), 365 * 366
        length = ((years + 1).astype("datetime64[D]") - years).astype(int)
        position = years.astype(int) * year + (every - years).astype(int) * (year // length)
    return np.diff(position[(days - every[0]).astype(int)]) / year
