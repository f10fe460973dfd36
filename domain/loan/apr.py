"""The annual percentage rate of dated flows: US Regulation Z Appendix J, and the EU's APRC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.loan.dates import Frequency, add_months, is_month_end
from domain.roots import lowest_root

# Trial values of log(1 + rate a unit period), fine enough to part the roots of flows that have several.
_GRID = np.concatenate([[0], np.geomspace(1e-4, 40, 90)])


class AprRule(StrEnum):
    US = "us"
    EU = "eu"


class Flow(NamedTuple):
    date: date
    advance: Decimal  # to the customer
    payment: Decimal  # from the customer


@dataclass(frozen=True)
class Timing:
    """When flows fall, in a rule's unit periods: compounded over `whole`, simple over `odd`."""

    whole: Array
    odd: Array
    per_year: float

    def discount(self, apr: Array | float) -> Array:
        rate = np.asarray(apr)[..., None] / self.per_year
        return np.exp(np.minimum(-self.whole * np.log1p(rate), 600)) / (1 + self.odd * rate)


def apr(flows: Sequence[Flow], rule: AprRule, frequency: Frequency) -> float:
    """The lowest rate, not below 0, at which advances and payments are worth the same."""
    flows = [flow for flow in flows if flow.advance or flow.payment]
    if not any(flow.advance for flow in flows) or not any(flow.payment for flow in flows):
        raise InputError("An APR needs at least one advance and one payment.")
    if len({flow.date for flow in flows}) == 1:
        raise InputError("An APR needs flows on at least two dates.")
    surplus = sum(flow.payment - flow.advance for flow in flows)
    if surplus == 0:
        return 0.0
    origin = min(flow.date for flow in flows if rule is AprRule.US or flow.advance)
    clock = timing(origin, tuple(flow.date for flow in flows), rule, frequency)
    net = np.array([float(flow.payment - flow.advance) for flow in flows])

    def worth(growth: Array) -> Array:
        return clock.discount(np.expm1(growth) * clock.per_year) @ net

    growth = lowest_root(worth, _GRID, worth(_GRID)[None, :])[0]
    if np.isnan(growth):
        cause = "the payments total less than the advances" if surplus < 0 else "no rate balances them"
        raise InputError(f"These flows have no APR: {cause}.")
    return float(np.expm1(growth) * clock.per_year)


@lru_cache(maxsize=16)
def timing(origin: date, dates: tuple[date, ...], rule: AprRule, frequency: Frequency) -> Timing:
    if rule is AprRule.EU:
        years = np.array([_eu_years(origin, day, frequency) for day in dates])
        return Timing(years, np.zeros(len(dates)), 1)
    later = {day for day in dates if day != origin}
    if len(later) == 1:  # one advance, one payment: the term is the unit period, up to a year
        months, days = _months_and_days(origin, max(later))
        if months < 12:
            per_year = 365 / (max(later) - origin).days if days else 12 / months
            return Timing(np.array([float(day != origin) for day in dates]), np.zeros(len(dates)), per_year)
        frequency = Frequency.ANNUAL
    whole, odd = np.array([_us_periods(origin, day, frequency) for day in dates]).T
    return Timing(whole, odd, frequency.per_year)


def _months_and_days(origin: date, day: date, step: int = 1) -> tuple[int, int]:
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


def _us_periods(origin: date, day: date, frequency: Frequency) -> tuple[float, float]:
    if frequency.days:
        whole, days = divmod((day - origin).days, frequency.days)
        return whole, days / frequency.days
    months, days = _months_and_days(origin, day)
    if frequency is Frequency.ANNUAL:
        odd = _months_and_days(origin, day, 12)[1] / 365 if days else months % 12 / 12
        return months // 12, odd
    period_days = 360 // frequency.per_year
    whole, days = divmod(30 * months + days, period_days)
    return whole, days / period_days


def _eu_years(origin: date, day: date, frequency: Frequency) -> float:
    if day < origin:
        return -_eu_years(day, origin, frequency)
    if frequency.days:
        weeks, days = divmod((day - origin).days, 7)
        years = weeks / 52
    else:
        months, days = _months_and_days(origin, day, 12 if frequency is Frequency.ANNUAL else 1)
        years = months / 12
    if not days:
        return years
    last = date.fromordinal(origin.toordinal() + days)
    return years + days / (last - add_months(last, -12)).days
