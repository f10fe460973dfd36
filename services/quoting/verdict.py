"""Whether a loan at a rate is within pricing policy, and why."""

from collections.abc import Sequence

from services.demand.applicant import SLACK
from services.numbers import NumberStyle
from services.portfolio.limits import Reading
from services.quoting.deal import Deal
from services.quoting.limits import Check
from services.quoting.quote import Decision, Offer, Profit
from services.quoting.recommend import Advice, breach_words, cap_words


def verdict(
    deal: Deal,
    checks: Sequence[Check],
    readings: Sequence[Reading],
    advice: Advice,
    offer: Offer,
    profit: Profit,
    style: NumberStyle,
) -> tuple[Decision, list[str]]:
    rate, shown = float(offer.rate), style.rate(offer.rate)
    declines = [check.breach for check in checks if check.breach]
    if advice.rate is None:
        declines.append(advice.basis)
    if deal.request.rate is not None:
        declines += _above_cap(deal, offer, style)
    if declines:
        return Decision.DECLINE, declines
    referrals = []
    if rate < deal.floor_rate - SLACK:
        effect = "loses money" if profit.lines["net_income"] < 0 else "earns less than the hurdle"
        floor = style.percent(deal.floor_rate, _digits(rate, deal.floor_rate))
        floor = f"the floor of {floor}" if deal.floor_rate < float("inf") else "any floor"
        referrals.append(f"{shown} is below {floor}: the loan {effect}.")
    elif profit.clv < -1e-9 * float(deal.terms.amount):
        referrals.append(f"At {shown} the loan misses the hurdle, since those who accept so high a rate default more.")
    if rate < deal.product.limits.min_rate:
        referrals.append(f"{shown} is below this product's lowest rate, {style.percent(deal.product.limits.min_rate)}.")
    if breaches := [reading for reading in readings if reading.is_over]:
        referrals.append(f"At {shown} {breach_words(breaches, style)}.")
    if over := deal.risk_limits.book_over:
        referrals.append(f"The book is already over its limit: {breach_words([over], style)}.")
    if deal.rating and deal.rating.is_thin and deal.rating.grade == deal.policy.grade_names[deal.grade]:
        referrals.append(f"The rating rests on too little: {deal.rating.warnings[0]}")
    if referrals:
        return Decision.REFER, referrals
    return Decision.APPROVE, [
        f"At {shown} the loan earns the {style.short(profit.hurdle)}% hurdle and meets every limit.",
        *([advice.binding] if advice.binding and offer.rate == advice.rate else []),
    ]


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
