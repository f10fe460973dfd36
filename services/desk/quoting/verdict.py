"""Whether a loan at a rate is within pricing policy, and why."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from services.desk.quoting.checks import Check, affordability
from services.desk.quoting.deal import Deal
from services.desk.quoting.quote import Decision, Offer, Profit
from services.desk.quoting.recommend import Advice, breach_words, cap_words
from services.language.numbers import NumberStyle
from services.pricing.applicant import SLACK
from services.pricing.risk_limits import Reading


class Verdict(NamedTuple):
    decision: Decision
    reasons: list[str]
    approval_level: str = ""


def is_unlawful(deal: Deal, offer: Offer) -> bool:
    rules = deal.policy.rules
    return (
        deal.request.names_rate
        and (offer.apr if rules.cap_applies_to == "apr" else offer.rate) > rules.legal_cap + SLACK
    )


def verdict(
    deal: Deal,
    checks: Sequence[Check],
    readings: Sequence[Reading],
    advice: Advice,
    offer: Offer,
    profit: Profit,
    style: NumberStyle,
) -> Verdict:
    shown, declines = style.rate(offer.rate), [check.breach for check in checks if check.breach]
    if advice.rate is None:
        declines.append(advice.basis)
    if deal.request.names_rate:
        declines += _above_cap(deal, offer, style)
    if declines:
        return Verdict(Decision.DECLINE, declines)
    cheap, others = _too_cheap(deal, offer, profit, style), _other_exceptions(deal, readings, offer, style)
    binding = [advice.binding] if advice.binding and offer.rate == advice.rate else []
    if float(offer.rate) > deal.margin_ceiling + SLACK:
        others += [
            *binding,
            f"{shown} is over {style.percent(deal.margin_ceiling, _digits(float(offer.rate), deal.margin_ceiling))}, "
            "the policy's limit on the margin over the floor.",
        ]
    if cheap or others:
        # A rate under the floor that also breaks a risk limit is one fault, and is judged by how far under it is.
        is_only_price = bool(cheap) and len(others) <= any(reading.is_over for reading in readings)
        short = max(deal.floor_rate, deal.product.limits.min_rate) - float(offer.rate) if is_only_price else inf
        levels = deal.policy.approvals
        level = next(
            (level for level in levels if level.up_to is None or short <= level.up_to + SLACK),
            levels[-1] if levels else None,
        )
        return Verdict(
            Decision.REFER,
            [*cheap, *others, *([f"Approval level: {level.name}."] if level else [])],
            level.name if level else "",
        )
    met = f"At {shown} the loan earns the {style.short(profit.hurdle)}% hurdle and meets every limit."
    return Verdict(Decision.APPROVE, [met, *binding])


def _too_cheap(deal: Deal, offer: Offer, profit: Profit, style: NumberStyle) -> list[str]:
    rate, shown, reasons = float(offer.rate), style.rate(offer.rate), []
    if rate < deal.floor_rate - SLACK:
        effect = "loses money" if profit.lines["net_income"] < 0 else "earns less than the hurdle"
        reasons.append(
            f"{shown} is below the floor of {style.percent(deal.floor_rate, _digits(rate, deal.floor_rate))}: "
            f"the loan {effect}."
        )
    elif profit.clv < -1e-9 * float(deal.terms.amount):
        reasons.append(f"At {shown} the loan misses the hurdle, since those who accept so high a rate default more.")
    if rate < deal.product.limits.min_rate:
        reasons.append(f"{shown} is below this product's lowest rate, {style.percent(deal.product.limits.min_rate)}.")
    return reasons


def _other_exceptions(deal: Deal, readings: Sequence[Reading], offer: Offer, style: NumberStyle) -> list[str]:
    reasons = [check.breach for check in affordability(deal, offer.rate, style) if check.breach]
    if breaches := [reading for reading in readings if reading.is_over]:
        reasons.append(f"At {style.rate(offer.rate)} {breach_words(breaches, style)}.")
    if over := deal.risk_limits.book_over:
        reasons.append(f"The book is already over its limit: {breach_words([over], style)}.")
    if deal.rating and deal.rating.is_thin and deal.rating.grade == deal.policy.grade_names[deal.grade]:
        reasons.append(f"The rating rests on too little: {deal.rating.warnings[0]}")
    return reasons


def _above_cap(deal: Deal, offer: Offer, style: NumberStyle) -> list[str]:
    rules = deal.policy.rules
    if rules.cap_applies_to == "apr" and offer.apr > rules.legal_cap + SLACK:
        apr = style.percent(offer.apr, _digits(offer.apr, rules.legal_cap))
        return [f"The {rules.apr_label} of {apr} is above the legal cap of {style.percent(rules.legal_cap)}."]
    highest = deal.product.limits.max_rate if rules.cap_applies_to == "apr" else deal.top_rate
    return [f"{style.rate(offer.rate)} is above {cap_words(deal, style)}."] if float(offer.rate) > highest else []


def _digits(one: float, other: float) -> int:
    """Enough decimals to show that two rates differ."""
    return next((digits for digits in range(2, 6) if round(one, digits) != round(other, digits)), 6)
