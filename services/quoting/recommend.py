"""Which rate to ask."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from domain.loan.money import exact
from domain.loan.schedule import build_schedule
from services.numbers import NumberStyle
from services.quoting.deal import Deal

SLACK = 1e-9  # percentage points of float error that must not cost a whole tick


@dataclass(frozen=True)
class Advice:
    rate: Decimal | None
    basis: str  # how the rate was chosen, or why there is none


def allowed_ticks(deal: Deal) -> range:
    """The multiples of the policy's tick that the product and the law allow."""
    rules = deal.policy.rules
    first, last = (
        ceil((deal.product.limits.min_rate - SLACK) / rules.tick),
        floor((max(deal.top_rate, -1) + SLACK) / rules.tick),
    )
    # Rounding the payment to the cent can lift the APR of a small loan over a cap that the unrounded one meets.
    if rules.cap_applies_to == "apr" and (deal.legal_rate - last * rules.tick) * float(deal.terms.amount) < 5000:
        while (
            last >= first
            and deal.apr(build_schedule(deal.terms_at(last * exact(rules.tick)))) > rules.legal_cap + SLACK
        ):
            last -= 1
    return range(first, last + 1)


def cap_words(deal: Deal, style: NumberStyle) -> str:
    rules = deal.policy.rules
    if deal.product.limits.max_rate < deal.legal_rate:
        return f"this product's cap of {style.percent(deal.top_rate)}"
    on_apr = f" {rules.apr_label}" if rules.cap_applies_to == "apr" else ""
    return f"the legal cap of {style.percent(rules.legal_cap)}{on_apr}"


def no_rate_earns(deal: Deal, style: NumberStyle) -> str:
    if deal.floor_rate == float("inf"):
        return f"No rate earns the hurdle: the floor is far above {cap_words(deal, style)}."
    floor_rate = style.percent(max(deal.floor_rate, 0))
    return f"The floor is {floor_rate}, and no rate from there up fits under {cap_words(deal, style)}."


def recommend(deal: Deal, style: NumberStyle) -> Advice:
    ticks, tick = allowed_ticks(deal), deal.policy.rules.tick
    lowest = max(ticks.start, ceil((min(max(deal.floor_rate, 0), 1e6) - SLACK) / tick))
    if lowest not in ticks:
        return Advice(None, no_rate_earns(deal, style))
    return Advice(lowest * exact(tick), "The lowest rate that the product allows and that earns the hurdle.")
