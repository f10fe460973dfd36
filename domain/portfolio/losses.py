"""A loan's lifetime loss, by the period in which it defaults. Costs and prepayment are left out."""

import numpy as np

from domain.arrays import Curves, PerLoan
from domain.value.loans import Loans


def loss_table(loans: Loans, rate: PerLoan) -> Curves:
    """A column for default in each period, and a last for no default. One loan may be given many rates."""
    plan = loans.plan
    balances = plan.balances(rate) * plan.discount(loans.discount_rate)
    earned = np.cumsum(balances * (rate[:, None] * plan.accrual - loans.funding_rate[:, None] * plan.length), axis=1)
    return np.pad(loans.lgd * balances, ((0, 0), (0, 1))) - np.pad(earned, ((0, 0), (1, 0)))


def cumulative_pd(loans: Loans) -> Curves:
    """The chance of default by each period's end, (loans, periods), as a fraction and with no prepayment."""
    return 1 - np.cumprod(1 - loans.default * loans.plan.running, axis=1)
