"""Which rate to ask."""

import numpy as np

from domain.loan.money import exact
from services.desk.quoting.deal import Deal
from services.pricing.choice import Advice, choose_rate, earning_ticks, no_rate_earns
from services.pricing.rate_limits import SLACK, ticks_between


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


def recommend(deal: Deal) -> Advice:
    """The best tick that earns the hurdle and meets the rate and risk limits."""
    applicant, tick = deal.applicant, deal.policy.rules.tick
    if not (ticks := earning_ticks(applicant, allowed_ticks(deal), tick)):
        return Advice(None, (no_rate_earns(deal.floor_rate, deal.rate_limits, deal.agreed_bounds[1]),))
    return choose_rate(applicant, ticks, tick, deal.risk_limits, applicant.volume_worth(float(deal.request.amount)))
