"""Which rate to ask of one loan, and what at a rate needs approval. The desk and the rate card both ask here."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from domain.arrays import Array
from domain.loan.money import exact
from services.pricing import reasons as why
from services.pricing.applicant import Applicant
from services.pricing.rate_limits import SLACK, RateLimits, ticks_between
from services.pricing.risk_limits import RiskLimits


@dataclass(frozen=True)
class Advice:
    """A rate in percent, or None."""

    rate: Decimal | None
    basis: tuple[why.Reason, ...]  # how the rate was chosen, or why there is none

    def moved_to(self, rate: Decimal) -> list[why.Reason]:
        """What a risk limit did, if that is how this rate came to be advised."""
        return [reason for reason in self.basis if isinstance(reason, why.MovedByRisk) and rate == self.rate]


def no_rate_earns(floor_rate: float, limits: RateLimits, agreed: Decimal | None = None) -> why.Reason:
    """For a loan with no allowed tick at or over its floor. `agreed` is a floating rate's highest."""
    cap = limits.cap(agreed)
    if floor_rate == float("inf"):
        return why.FloorOverCap(None, cap)
    if limits.legal < limits.lowest <= limits.rules.legal_cap:
        return why.FeesOverCap(cap)
    return why.FloorOverCap(max(floor_rate, 0), cap)


def earning_ticks(applicant: Applicant, allowed: range, tick: float) -> range:
    """Those at or over the floor."""
    return range(max(allowed.start, ticks_between(applicant.floor_rate, 0, tick).start), allowed.stop)


def _preferred(applicant: Applicant, ticks: range, tick: float, worth: float) -> tuple[Array, list[why.Reason]]:
    """The ticks that earn the hurdle, best first, and why the first is best."""
    pricing = applicant.product.pricing
    usual = applicant.within_ceilings(ticks, tick)
    every = np.array(ticks if pricing.adverse_selection else usual)
    clv = applicant.clv(every * tick)
    earns = clv >= -1e-12 * float(applicant.plan.amount[0])
    basis: list[why.Reason]
    if applicant.take_up is None:
        aim = ticks_between(max(applicant.floor_rate, 0) + pricing.target_margin / applicant.weight, 0, tick).start
        rank = np.where(every >= aim, every - aim, len(ticks) + aim - every)
        basis = [why.ByTargetMargin(pricing.target_margin)]
    else:
        rank, basis = -applicant.take_up(every * tick) * (clv + worth), [why.ByExpectedProfit()]
        basis += [why.PursuesVolume(worth)] if worth else []
    order = every[earns][np.lexsort((np.where(every < usual.stop, rank, every)[earns], every[earns] >= usual.stop))]
    if len(order):
        is_held = order[0] == usual.stop - 1 and usual.stop < ticks.stop
        basis += [
            each for each in applicant.caveats(order[0] * tick, tick) if is_held or not isinstance(each, why.HeldDown)
        ]
    return np.concatenate([order, np.arange(every[-1] + 1, ticks.stop)]), basis


def choose_rate(applicant: Applicant, ticks: range, tick: float, limits: RiskLimits, worth: float) -> Advice:
    """The best of the `earning_ticks`, of which there must be one, that meets the risk limits.

    `worth` is what winning the loan counts for besides its value.
    """
    order, basis = _preferred(applicant, ticks, tick, worth)
    if not len(order):
        return Advice(None, (why.SelectionOutrunsIncome(),))
    place = limits.first_within(order * tick)
    if place is None:
        top = float(order.max() * tick)
        return Advice(None, (why.NoRateWithinRisk(top, tuple(limits.breaches(top))),))
    best, rate = (int(order[at]) * exact(tick) for at in (0, place))
    if place:
        names = tuple(reading.name for reading in limits.breaches(float(best)))
        basis.append(why.MovedByRisk(names, rate - best))
    return Advice(rate, tuple(basis))


def under_hurdle(applicant: Applicant, rate: Decimal, clv: float, *, loses_money: bool) -> Iterator[why.Reason]:
    """At most one reason, for a loan that is worth `clv` at this rate."""
    if float(rate) < applicant.floor_rate - SLACK:
        yield why.UnderFloor(rate, applicant.floor_rate, loses_money=loses_money)
    elif clv < -1e-9 * float(applicant.plan.amount[0]):
        yield why.SelectionMissesHurdle(rate)


def over_risk(limits: RiskLimits, rate: Decimal) -> Iterator[why.Reason]:
    """The loan's own breaches, and then the book's."""
    if breaches := limits.breaches(float(rate)):
        yield why.OverRisk(rate, tuple(breaches))
    if limits.book_over:
        yield why.BookOverLimit(limits.book_over)


def over_margin(ceiling: float, rate: Decimal) -> list[why.Reason]:
    """At most one reason."""
    return [why.OverMargin(rate, ceiling)] if float(rate) > ceiling + SLACK else []
