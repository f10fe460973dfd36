"""Which rate to ask."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from domain.arrays import Array
from domain.loan.money import exact
from services.desk.quoting.deal import Deal
from services.pricing import reasons as why
from services.pricing.rate_limits import SLACK, ticks_between


@dataclass(frozen=True)
class Advice:
    """A rate in percent, or None."""

    rate: Decimal | None
    basis: tuple[why.Reason, ...]  # how the rate was chosen, or why there is none

    def moved_to(self, rate: Decimal) -> list[why.Reason]:
        """What a risk limit did, if that is how this rate came to be advised."""
        return [reason for reason in self.basis if isinstance(reason, why.MovedByRisk) and rate == self.rate]


def allowed_ticks(deal: Deal) -> range:
    """The multiples of the policy's tick that the product and the law allow."""
    rules, terms, (low, high) = deal.policy.rules, deal.terms, deal.agreed_bounds
    # A later rate that moves with this one has the same bounds.
    steps = [0.0, *(100 * float(c.rate) for c in terms.structure.rate_changes if c.is_relative and deal.solving == 1)]
    lowest = max(deal.rate_limits.lowest, float(low or 0)) - min(steps)
    ticks = ticks_between(lowest, min(deal.top_rate, np.inf if high is None else float(high) - max(steps)), rules.tick)
    # Rounding the payment to the cent can lift the APR of a small loan over a cap that the unrounded one meets.
    room = deal.rate_limits.legal - (ticks.stop - 1) * rules.tick
    if rules.cap_applies_to == "apr" and (room * float(terms.amount) < 5000 or (terms.structure and room < 1)):
        while (
            ticks and 100 * deal.costs_at(ticks[-1] * exact(rules.tick)).apr(rules.apr_rule) > rules.legal_cap + SLACK
        ):
            ticks = ticks[:-1]
    return ticks


def _no_rate_earns(deal: Deal) -> why.Reason:
    limits = deal.rate_limits
    cap = limits.cap(deal.agreed_bounds[1])
    if deal.floor_rate == float("inf"):
        return why.FloorOverCap(None, cap)
    if limits.legal < limits.lowest <= deal.policy.rules.legal_cap:
        return why.FeesOverCap(cap)
    return why.FloorOverCap(max(deal.floor_rate, 0), cap)


def _preferred(deal: Deal, ticks: range) -> tuple[Array, list[why.Reason]]:
    """The ticks that earn the hurdle, best first, and why the first is best."""
    applicant, tick, pricing = deal.applicant, deal.policy.rules.tick, deal.product.pricing
    usual = applicant.within_ceilings(ticks, tick)
    every = np.array(ticks if pricing.adverse_selection else usual)
    clv = applicant.clv(every * tick)
    earns = clv >= -1e-12 * float(deal.terms.amount)
    basis: list[why.Reason]
    if applicant.take_up is None:
        aim = ticks_between(max(deal.floor_rate, 0) + pricing.target_margin / applicant.weight, 0, tick).start
        rank = np.where(every >= aim, every - aim, len(ticks) + aim - every)
        basis = [why.ByTargetMargin(pricing.target_margin)]
    else:
        worth = applicant.volume_worth(float(deal.request.amount))
        rank, basis = -applicant.take_up(every * tick) * (clv + worth), [why.ByExpectedProfit()]
        basis += [why.PursuesVolume(worth)] if worth else []
    order = every[earns][np.lexsort((np.where(every < usual.stop, rank, every)[earns], every[earns] >= usual.stop))]
    if len(order):
        is_held = order[0] == usual.stop - 1 and usual.stop < ticks.stop
        basis += [
            each for each in applicant.caveats(order[0] * tick, tick) if is_held or not isinstance(each, why.HeldDown)
        ]
    return np.concatenate([order, np.arange(every[-1] + 1, ticks.stop)]), basis


def recommend(deal: Deal) -> Advice:
    """The best tick that earns the hurdle and meets the rate and risk limits."""
    ticks, tick = allowed_ticks(deal), deal.policy.rules.tick
    ticks = range(max(ticks.start, ticks_between(deal.floor_rate, 0, tick).start), ticks.stop)
    if not ticks:
        return Advice(None, (_no_rate_earns(deal),))
    order, basis = _preferred(deal, ticks)
    if not len(order):
        return Advice(None, (why.SelectionOutrunsIncome(),))
    place = deal.risk_limits.first_within(order * tick)
    if place is None:
        top = float(order.max() * tick)
        return Advice(None, (why.NoRateWithinRisk(top, tuple(deal.risk_limits.breaches(top))),))
    best, rate = (int(order[at]) * exact(tick) for at in (0, place))
    if place:
        names = tuple(reading.name for reading in deal.risk_limits.breaches(float(best)))
        basis.append(why.MovedByRisk(names, rate - best))
    return Advice(rate, tuple(basis))
