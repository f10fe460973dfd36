"""The rates that the law and a product allow. Rates are percent."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from domain.arrays import Array
from domain.loan.apr import Timing, regular_timing
from domain.loan.plan import Plan, rate_worth
from services.policy.bank import Rules
from services.policy.products import Product
from services.pricing.reasons import Cap, CapKind, Check, Limit, OverCap

SLACK = 1e-9  # percentage points of float error that must not cost a whole tick


def ticks_between(low: float, high: float, tick: float) -> range:
    """The whole multiples of `tick` from `low` to `high`, as counts of ticks. Either end may be infinite."""
    return range(ceil((min(max(low, -1), 1e6) - SLACK) / tick), floor((min(max(high, -1), 1e6) + SLACK) / tick) + 1)


@dataclass(frozen=True)
class RateLimits:
    """One loan's. `legal` is the highest rate that the law allows it: under a cap on the APR, fees bring that down."""

    rules: Rules
    product: Product
    legal: float

    @classmethod
    def of(
        cls,
        rules: Rules,
        product: Product,
        plan: Plan,
        financed: float,
        fees: Array | float,
        timing: Timing | None = None,
    ) -> "RateLimits":
        """`financed` is the amount less upfront fees, and `fees` is paid with each payment.

        `timing` places the payments; without it they fall at the plan's own times.
        """
        if rules.cap_applies_to == "rate":
            return cls(rules, product, rules.legal_cap)
        timing = timing or regular_timing(plan.years[0], int(plan.per_year[0]), rules.apr_rule)
        discount = timing.discount(rules.legal_cap / 100)
        worth = financed - float((fees * discount).sum())
        return cls(rules, product, 100 * rate_worth(plan, discount, worth, rules.legal_cap / 100))

    @property
    def highest(self) -> float:
        return min(self.product.limits.max_rate, self.legal)

    @property
    def legal_cap(self) -> Cap:
        rules = self.rules
        return Cap(CapKind.LAW, rules.legal_cap, rules.apr_label if rules.cap_applies_to == "apr" else "")

    def cap(self, agreed: Decimal | None = None) -> Cap:
        """Whichever binds first of the law, the product, and a floating rate's agreed highest."""
        if agreed is not None and agreed < self.highest:
            return Cap(CapKind.AGREED, agreed)
        return Cap(CapKind.PRODUCT, self.highest) if self.product.limits.max_rate < self.legal else self.legal_cap

    def check(self, agreed: Decimal) -> Check:
        """Of the highest that a floating rate may reach."""
        return Check(Limit.FLOATING_CAP, agreed, agreed <= max(self.highest, 0) + SLACK, None, max(self.highest, 0))

    def is_unlawful(self, rate: Decimal, apr: float) -> bool:
        """`apr` is that of the customer's schedule, rounded payments and all."""
        return (apr if self.legal_cap.apr_label else rate) > self.rules.legal_cap + SLACK

    def breach(self, rate: Decimal, apr: float) -> OverCap | None:
        if self.legal_cap.apr_label and self.is_unlawful(rate, apr):
            return OverCap(apr, self.legal_cap)
        most = self.product.limits.max_rate
        cap = Cap(CapKind.PRODUCT, most) if self.legal_cap.apr_label else self.cap()
        return OverCap(rate, cap) if float(rate) > cap.rate else None
