"""The funding (transfer) rate of a repayment plan."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, Curves, PerLoan, previous, ratio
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
        return plan.at_one_rate.balances(self.zero_rate(plan.periods / plan.per_year))

    def liquidity_premium(self, plan: Plan, balances: Curves) -> PerLoan:
        average_life = (balances * plan.length).sum(axis=1) / plan.amount
        return np.interp(average_life, self.years, self.liquidity_premiums)

    def par_rate(self, plan: Plan, balances: Curves, is_fixed: Curves | None = None) -> PerLoan:
        """The one rate that pays for the balances of the periods in which `is_fixed`, or of all.

        Each period's money costs the curve's forward rate, so a fixed period is funded to its reset, and a later draw
        from its own date.
        """
        per_year = plan.per_year[: len(plan.years), None]
        discount = (1 + self.zero_rate(plan.years) / per_year) ** (-per_year * plan.years)
        funded = balances if is_fixed is None else balances * is_fixed
        cost = np.vecdot(funded, previous(discount, 1) - discount)
        return ratio(cost, np.vecdot(funded, plan.length * discount), self.zero_rates[0])
