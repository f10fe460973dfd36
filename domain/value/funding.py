"""The funding (transfer) rate of a repayment plan."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, Curves, PerLoan, following, ratio
from domain.loan.plan import Plan


@dataclass(frozen=True)
class FundingCurve:
    """Linear between its points and flat beyond them. Zero rates compound at the loan's own frequency."""

    years: Array
    zero_rates: Array
    liquidity_premiums: Array  # by the loan's average life

    def zero_rate(self, years: Array) -> Array:
        return np.interp(years, self.years, self.zero_rates)

    def reference_balances(self, plan: Plan) -> Curves:
        """The plan at the curve's rate for its term, so that funding and security do not move with the offer."""
        return plan.balances(self.zero_rate(plan.periods / plan.per_year))

    def liquidity_premium(self, plan: Plan, balances: Curves) -> PerLoan:
        average_life = (balances * plan.length).sum(axis=1) / plan.amount
        return np.interp(average_life, self.years, self.liquidity_premiums)

    def par_rate(self, plan: Plan, balances: Curves) -> PerLoan:
        """The rate at which the plan's payments are worth its amount."""
        per_year = plan.per_year[: len(plan.years), None]
        discount = (1 + self.zero_rate(plan.years) / per_year) ** (-per_year * plan.years)
        principal = np.vecdot(balances - following(balances), discount)
        return ratio(plan.amount - principal, np.vecdot(balances * plan.length, discount), self.zero_rates[0])
