"""Whether a loan at a rate is within pricing policy, and why. How the rate was arrived at plays no part."""

from collections.abc import Iterator
from decimal import Decimal
from math import inf
from typing import NamedTuple

from services.desk.quoting.deal import Deal
from services.desk.quoting.quote import Decision, Offer, Profit
from services.pricing import reasons as why
from services.pricing.choice import Advice, over_margin, over_risk, under_hurdle
from services.pricing.rate_limits import SLACK


class Verdict(NamedTuple):
    """`approval_level` is who must approve an exception, where the policy says."""

    decision: Decision
    reasons: list[why.Reason]
    approval_level: str = ""


def verdict(deal: Deal, advice: Advice, rate: Decimal, offer: Offer, profit: Profit) -> Verdict:
    """A limit that no rate cures declines the loan; anything that an approver may waive refers it."""
    declines: list[why.Reason] = [check for check in deal.checks if not check.holds]
    if advice.rate is None:
        declines += advice.basis
    has_rate = deal.asked_rate is not None or advice.rate is not None
    if has_rate and (over := deal.rate_limits.breach(max(offer.rates_borne), offer.apr)):
        declines.append(over)
    if declines:
        return Verdict(Decision.DECLINE, declines)

    cheap, others = (
        list(_too_cheap(deal, rate, min(offer.rates_borne), profit)),
        list(_other_exceptions(deal, advice, rate)),
    )
    if not cheap and not others:
        met: list[why.Reason] = [why.MeetsPolicy(offer.rate, profit.hurdle), *advice.moved_to(rate)]
        return Verdict(Decision.APPROVE, [*met, why.NoIncome()] if deal.lacks_income else met)
    # A rate under the floor that also breaks a risk limit is one fault, and is judged by how far under it is.
    is_only_price = cheap and all(isinstance(reason, why.OverRisk) for reason in others)
    under = (
        (deal.floor_rate - float(rate)) * deal.applicant.weight,
        deal.product.limits.min_rate - float(min(offer.rates_borne)),
    )
    short = max(under) if is_only_price else inf
    if not (levels := deal.policy.approvals):
        return Verdict(Decision.REFER, [*cheap, *others])
    level = next((level for level in levels if level.up_to is None or short <= level.up_to + SLACK), levels[-1])
    return Verdict(Decision.REFER, [*cheap, *others, why.NeedsLevel(level.name)], level.name)


def _too_cheap(deal: Deal, rate: Decimal, lowest: Decimal, profit: Profit) -> Iterator[why.Reason]:
    yield from under_hurdle(deal.applicant, rate, profit.clv, loses_money=profit.lines["net_income"] < 0)
    if float(lowest) < deal.product.limits.min_rate:
        yield why.UnderLowestRate(lowest, deal.product.limits.min_rate)


def _other_exceptions(deal: Deal, advice: Advice, rate: Decimal) -> Iterator[why.Reason]:
    yield from (check for check in deal.affordability(rate) if not check.holds)
    yield from over_risk(deal.risk_limits, rate)
    if deal.rating and deal.rating.is_thin and deal.rating.grade == deal.policy.grade_names[deal.grade]:
        yield why.ThinRating(deal.rating.warnings[0])
    if dear := over_margin(deal.margin_ceiling, rate):
        yield from (*advice.moved_to(rate), *dear)
