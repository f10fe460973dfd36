"""Which rate to ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from domain.loan.money import exact
from domain.loan.schedule import build_schedule
from services.desk.quoting.deal import Deal
from services.language.numbers import NumberStyle
from services.pricing.applicant import SLACK, ticks_between
from services.pricing.risk_limits import Reading


@dataclass(frozen=True)
class Advice:
    rate: Decimal | None
    basis: str  # how the rate was chosen, or why there is none
    binding: str = ""  # what a risk limit did to it


def allowed_ticks(deal: Deal) -> range:
    """The multiples of the policy's tick that the product and the law allow."""
    rules = deal.policy.rules
    low, high = deal.request.rate_floor or 0, np.inf if deal.request.rate_cap is None else deal.request.rate_cap
    ticks = ticks_between(max(deal.product.limits.min_rate, float(low)), min(deal.top_rate, float(high)), rules.tick)
    # Rounding the payment to the cent can lift the APR of a small loan over a cap that the unrounded one meets.
    if (
        rules.cap_applies_to == "apr"
        and (deal.legal_rate - (ticks.stop - 1) * rules.tick) * float(deal.terms.amount) < 5000
    ):
        while (
            ticks and deal.apr(build_schedule(deal.terms_at(ticks[-1] * exact(rules.tick)))) > rules.legal_cap + SLACK
        ):
            ticks = ticks[:-1]
    return ticks


def cap_words(deal: Deal, style: NumberStyle) -> str:
    rules = deal.policy.rules
    if deal.request.rate_cap is not None and deal.request.rate_cap < deal.top_rate:
        return f"the agreed highest rate of {style.percent(deal.request.rate_cap)}"
    if deal.product.limits.max_rate < deal.legal_rate:
        return f"this product's cap of {style.percent(deal.top_rate)}"
    on_apr = f" {rules.apr_label}" if rules.cap_applies_to == "apr" else ""
    return f"the legal cap of {style.percent(rules.legal_cap)}{on_apr}"


def no_rate_earns(deal: Deal, style: NumberStyle) -> str:
    if deal.floor_rate == float("inf"):
        return f"No rate earns the hurdle: the floor is far above {cap_words(deal, style)}."
    if deal.legal_rate < deal.product.limits.min_rate <= deal.policy.rules.legal_cap:
        return f"With these fees, even this product's lowest rate breaks {cap_words(deal, style)}."
    floor_rate = style.percent(max(deal.floor_rate, 0))
    return f"The floor is {floor_rate}, and no rate from there up fits under {cap_words(deal, style)}."


def _preferred(deal: Deal, ticks: range, style: NumberStyle) -> tuple[Array, str]:
    """The ticks that earn the hurdle, best first, and why the first is best."""
    applicant, tick, pricing = deal.applicant, deal.policy.rules.tick, deal.product.pricing
    usual = applicant.within_ceilings(ticks, tick)
    every = np.array(ticks if pricing.adverse_selection else usual)
    clv = applicant.clv(every * tick)
    earns = clv >= -1e-12 * float(deal.terms.amount)
    if applicant.take_up is None:
        aim = ticks_between(max(deal.floor_rate, 0) + pricing.target_margin, 0, tick).start
        rank = np.where(every >= aim, every - aim, len(ticks) + aim - every)
        basis = (
            f"The floor plus the target margin of {style.short(pricing.target_margin, least=2)} points, within the "
            "product's limits: the policy has no take-up model."
        )
    else:
        rank = -applicant.take_up(every * tick) * clv
        basis = "The rate with the highest chance of acceptance times value if accepted."
    order = every[earns][np.lexsort((np.where(every < usual.stop, rank, every)[earns], every[earns] >= usual.stop))]
    if len(order) and order[0] == usual.stop - 1 and usual.stop < ticks.stop:
        basis += f" It is held down by {min(applicant.ceilings, key=applicant.ceilings.__getitem__)}."
    if (
        len(order)
        and pricing.takeup == "fitted"
        and (model := deal.product.takeup_model)
        and order[0] * tick < model.lowest_rate
    ):
        basis += f" The take-up model has seen no rate under {style.percent(model.lowest_rate)}, so this is a guess."
    return np.concatenate([order, np.arange(every[-1] + 1, ticks.stop)]), basis


def recommend(deal: Deal, style: NumberStyle) -> Advice:
    ticks, tick = allowed_ticks(deal), deal.policy.rules.tick
    ticks = range(max(ticks.start, ticks_between(deal.floor_rate, 0, tick).start), ticks.stop)
    if not ticks:
        return Advice(None, no_rate_earns(deal, style))
    order, basis = _preferred(deal, ticks, style)
    if not len(order):
        return Advice(None, "No rate earns the hurdle: defaults rise with the rate faster than income does.")
    place = deal.risk_limits.first_within(order * tick)
    best = int(order[0]) * exact(tick)
    if place == 0:
        return Advice(best, basis)
    if place is None:
        top = float(order.max() * tick)
        return Advice(
            None,
            f"No rate meets the risk limits. Even at {style.percent(top)}, "
            f"{breach_words(deal.risk_limits.breaches(top), style)}.",
        )
    rate, names = (
        int(order[place]) * exact(tick),
        listed((reading.name for reading in deal.risk_limits.breaches(float(best))), "and"),
    )
    binding = (
        f"The {names} risk limit {'adds' if rate > best else 'takes off'} "
        f"{style.short(abs(rate - best), least=2)} points."
    )
    return Advice(rate, f"{basis} {binding}", binding)


def breach_words(breaches: Sequence[Reading], style: NumberStyle) -> str:
    return listed(
        (
            f"the {item.name} risk is {style.percent(item.risk)} against a limit of {style.percent(item.limit)}"
            for item in breaches
        ),
        "and",
    )
