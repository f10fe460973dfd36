"""The rates that the law and a product allow. Rates are percent."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

import numpy as np

from domain.loan.apr import AprRule, regular_timing
from domain.loan.plan import Plan, rate_worth
from domain.loan.terms import MAX_RATE
from domain.roots import rising_root
from domain.value.loans import Loans
from services.policy.bank import Rules
from services.policy.products import Product
from services.pricing.reasons import Cap, CapKind, Check, Limit, OverCap

SLACK = 1e-9  # percentage points of float error that must not cost a whole tick


def ticks_between(low: float, high: float, tick: float) -> range:
    """The whole multiples of `tick` from `low` to `high`, as counts of ticks. Either end may be infinite."""
    return range(ceil((min(max(low, -1), 1e6) - SLACK) / tick), floor((min(max(high, -1), 1e6) + SLACK) / tick) + 1)


def undated_rate_at_apr(loans: Loans, rule: AprRule, apr: float) -> float:
    """The rate that gives this APR to one loan whose payments have times but no dates."""
    plan = loans.plan
    discount = regular_timing(plan.years[0], int(plan.per_year[0]), rule).discount(apr / 100)
    worth = plan.amount - loans.upfront_fee - loans.periodic_fee * discount.sum()
    return 100 * rate_worth(plan, discount, worth[0], apr / 100)


def _reaching(plan: Plan, level: float) -> float:
    """The rate at which the dearest of the periods that move with it bears `level` on the balance."""
    if (profile := plan.profile) is None:
        return level
    if not profile.flat:
        return level - 100 * float(profile.offset[profile.follows == 1].max())
    guess = np.array([level / 200])
    return 100 * float(rising_root(lambda rate: plan.nominal_rates(rate)[:, 0] - level / 100, guess, -0.5, MAX_RATE)[0])


@dataclass(frozen=True)
class RateLimits:
    """Bounds on the rate that one loan is priced at. Every limit is on the rate that the balance really bears."""

    rules: Rules
    product: Product
    lowest: float
    by_product: float  # the highest
    legal: float  # likewise; under a cap on the APR, fees bring it down

    @classmethod
    def of(cls, rules: Rules, product: Product, plan: Plan, rate_at_apr: Callable[[float], float]) -> "RateLimits":
        limits, is_flat = product.limits, plan.profile is not None and plan.profile.flat
        legal = _reaching(plan, rules.legal_cap) if rules.cap_applies_to == "rate" else rate_at_apr(rules.legal_cap)
        lowest = _reaching(plan, limits.min_rate) if is_flat else limits.min_rate
        return cls(rules, product, lowest, _reaching(plan, limits.max_rate), legal)

    @property
    def highest(self) -> float:
        return min(self.by_product, self.legal)

    @property
    def legal_cap(self) -> Cap:
        rules = self.rules
        return Cap(CapKind.LAW, rules.legal_cap, rules.apr_label if rules.cap_applies_to == "apr" else "")

    def cap(self, agreed: Decimal | None = None) -> Cap:
        """Whichever binds first of the law, the product, and a floating rate's agreed highest."""
        if agreed is not None and agreed < self.highest:
            return Cap(CapKind.AGREED, agreed)
        return Cap(CapKind.PRODUCT, self.product.limits.max_rate) if self.by_product < self.legal else self.legal_cap

    def check(self, agreed: Decimal) -> Check:
        """Of the highest that a floating rate may reach."""
        return Check(Limit.FLOATING_CAP, agreed, agreed <= max(self.highest, 0) + SLACK, None, max(self.highest, 0))

    def is_unlawful(self, rate: Decimal, apr: float) -> bool:
        """`rate` is the highest that the balance ever bears, and `apr` that of the customer's schedule."""
        return (apr if self.legal_cap.apr_label else rate) > self.rules.legal_cap + SLACK

    def breach(self, rate: Decimal, apr: float) -> OverCap | None:
        if self.legal_cap.apr_label and self.is_unlawful(rate, apr):
            return OverCap(apr, self.legal_cap)
        most = self.product.limits.max_rate
        cap = Cap(CapKind.PRODUCT, most) if self.legal_cap.apr_label else self.cap()
        return OverCap(rate, cap) if float(rate) > cap.rate else None
