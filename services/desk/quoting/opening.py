"""Which rate a loan is priced on: the opening one, unless its period is too short to carry the loan."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from domain.loan.money import exact
from services.desk.quoting.deal import Deal
from services.policy.parts import Basis, RateChange
from services.pricing.rate_limits import ticks_between

_SHORT = 0.5  # of the interest that the loan is expected to earn


def priceable(deal: Deal) -> Deal:
    """The deal itself; or, where no allowed opening rate gives a floor, one priced on its last agreed rate."""
    agreed = [change for change in deal.terms.structure.rate_changes if not change.is_relative]
    if not agreed or deal.applicant.weight >= _SHORT or 0 <= deal.applicant.alone.floor_rate <= deal.top_rate:
        return deal
    opening, later = _usual_opening(deal) if deal.asked_rate is None else deal.asked_rate, max(agreed)
    return replace(
        deal, terms=deal.terms_at(opening), solving=later.number, asked_rate=(100 * later.rate).normalize() + 0
    )


def _usual_opening(deal: Deal) -> Decimal:
    """What the loan would need at one rate throughout, with the product's target margin."""
    limits, tick = deal.product.limits, deal.policy.rules.tick
    floor = replace(deal.applicant, plan=deal.plan.at_one_rate).floor_rate
    low, high = deal.agreed_bounds
    wanted = max(floor + deal.product.pricing.target_margin, limits.min_rate, float(low or 0))
    allowed = ticks_between(wanted, min(limits.max_rate, limits.max_rate if high is None else float(high)), tick)
    return max(min(allowed.start, allowed.stop - 1), 0) * exact(tick)


def asking(deal: Deal, rate: Decimal) -> dict[str, Any]:
    """The request's fields that put the priced rate at `rate`, in percent."""
    if deal.solving == 1:
        return {"rate": rate, "spread": None}
    index_rate = exact(deal.index.rate) if deal.index else 0
    parts = (
        replace(part, rate=rate - index_rate * (part.basis is Basis.INDEX))
        if isinstance(part, RateChange) and part.number == deal.solving
        else part
        for part in deal.request.parts
    )
    return {"parts": tuple(parts)}
