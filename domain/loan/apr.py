"""The annual percentage rate of dated flows: US Regulation Z Appendix J, and the EU's APRC."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.loan.dates import Frequency, add_months, months_and_days
from domain.loan.unit_period import MONTH, WEEK, YEAR, UnitPeriod, average_period, common_period, period_of, term_period
from domain.roots import lowest_root

# Trial values of log(1 + rate a unit period), fine enough to part the roots of flows that have several.
_GRID = np.concatenate([[0], np.geomspace(1e-4, 40, 90)])


class AprRule(StrEnum):
    """Whose APR: Regulation Z's nominal rate (US), or the EU's effective annual rate."""

    US = "us"
    EU = "eu"


class Flow(NamedTuple):
    """The money that changes hands on one date. Neither direction carries a minus sign."""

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


def _moving(flows: Sequence[Flow], rule: AprRule) -> tuple[list[Flow], date]:
    """The flows that move money, and the date that time is counted from."""
    flows = [flow for flow in flows if flow.advance or flow.payment]
    if not any(flow.advance for flow in flows) or not any(flow.payment for flow in flows):
        raise InputError("An APR needs at least one advance and one payment.")
    if len({flow.date for flow in flows}) == 1:
        raise InputError("An APR needs flows on at least two dates.")
    return flows, min(flow.date for flow in flows if rule is AprRule.US or flow.advance)


def unit_period(flows: Sequence[Flow], rule: AprRule, frequency: Frequency | None = None) -> UnitPeriod:
    """What the rule counts time in. Without a frequency, the dates of the flows decide."""
    flows, origin = _moving(flows, rule)
    if frequency:
        usual = period_of(frequency)
    else:
        series = ({flow.date for flow in flows if flow.advance}, {flow.date for flow in flows if flow.payment})
        periods = list(dict.fromkeys(period for days in series for period in pairwise(sorted(days | {origin}))))
        usual = common_period(periods) or (average_period(periods) if rule is AprRule.US else MONTH)
    return _counted_in(origin, [flow.date for flow in flows], rule, usual)


def _counted_in(origin: date, dates: Sequence[date], rule: AprRule, usual: UnitPeriod) -> UnitPeriod:
    if rule is AprRule.EU:  # the directive knows only years, months and weeks
        return WEEK if usual.days else YEAR if usual == YEAR else MONTH
    later = set(dates) - {origin}
    return term_period(origin, max(later)) if len(later) == 1 else usual


def apr(flows: Sequence[Flow], rule: AprRule, frequency: Frequency | None = None) -> float:
    """The lowest rate, not below 0, at which advances and payments are worth the same."""
    flows, origin = _moving(flows, rule)
    surplus = sum(flow.payment - flow.advance for flow in flows)
    if surplus == 0:
        return 0.0
    clock = _timing(origin, tuple(flow.date for flow in flows), rule, unit_period(flows, rule, frequency))
    net = np.array([float(flow.payment - flow.advance) for flow in flows])

    def worth(growth: Array) -> Array:
        return clock.discount(np.expm1(growth) * clock.per_year) @ net

    growth = lowest_root(worth, _GRID, worth(_GRID)[None, :])[0]
    if np.isnan(growth):
        cause = "the payments total less than the advances" if surplus < 0 else "no rate balances them"
        raise InputError(f"These flows have no APR: {cause}.")
    return float(np.expm1(growth) * clock.per_year)


def timing(flows: Sequence[Flow], rule: AprRule, frequency: Frequency) -> Timing:
    """Where each flow falls, as `apr` counts time. Of their sums, it matters only which are not 0."""
    origin = _moving(flows, rule)[1]
    dates = tuple(flow.date if flow.advance or flow.payment else max(flow.date, origin) for flow in flows)
    return _timing(origin, dates, rule, unit_period(flows, rule, frequency))


@lru_cache(maxsize=16)
def _timing(origin: date, dates: tuple[date, ...], rule: AprRule, unit: UnitPeriod) -> Timing:
    if rule is AprRule.EU:
        years = np.array([_eu_years(origin, day, unit) for day in dates])
        return Timing(years, np.zeros(len(dates)), 1)
    whole, odd = np.array([_us_periods(origin, day, unit) for day in dates]).T
    return Timing(whole, odd, unit.per_year)


def _us_periods(origin: date, day: date, unit: UnitPeriod) -> tuple[float, float]:
    if unit.days:
        whole, days = divmod((day - origin).days, unit.days)
        return whole, days / unit.days
    months, days = months_and_days(origin, day)
    if unit == YEAR:
        odd = months_and_days(origin, day, 12)[1] / 365 if days else months % 12 / 12
        return months // 12, odd
    period_days = round(360 / unit.per_year)
    whole, days = divmod(30 * months + days, period_days)
    return whole, days / period_days


def _eu_years(origin: date, day: date, unit: UnitPeriod) -> float:
    if day < origin:
        return -_eu_years(day, origin, unit)
    if unit == WEEK:
        weeks, days = divmod((day - origin).days, 7)
        years = weeks / 52
    else:
        months, days = months_and_days(origin, day, 12 if unit == YEAR else 1)
        years = months / 12
    if not days:
        return years
    last = date.fromordinal(origin.toordinal() + days)
    return years + days / (last - add_months(last, -12)).days


def regular_timing(years: Array, per_year: int, rule: AprRule) -> Timing:
    """For payments that have times, in years from the advance, but no dates."""
    periods = per_year if rule is AprRule.US else 1
    return Timing(years * periods, np.zeros(len(years)), periods)
