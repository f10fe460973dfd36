"""A loan's lifetime loss, by the period in which it defaults. Costs and prepayment are left out."""

from dataclasses import replace

import numpy as np

from domain.arrays import Array, Curves, PerLoan
from domain.value.loans import Loans


def loss_table(loans: Loans, rate: PerLoan) -> Curves:
    """A column for default in each period, and a last for no default. One loan may be given many rates."""
    plan = loans.plan
    balances, discount = plan.balances(rate), plan.discount(loans.discount_rate)
    margin = loans.rates(rate) * plan.accrual - loans.funding_rates * plan.length
    earned = np.cumsum(plan.in_use(balances) * discount * margin, axis=1)
    lost = loans.lgd * discount * plan.exposure(balances, loans.conversion)
    return np.pad(lost, ((0, 0), (0, 1))) - np.pad(earned, ((0, 0), (1, 0)))


def cumulative_pd(loans: Loans) -> Curves:
    """The chance of default by each period's end, (loans, periods), as a fraction and with no prepayment."""
    return 1 - np.cumprod(1 - loans.default * loans.plan.running, axis=1)


def outcomes(loans: Loans, rate: PerLoan) -> tuple[Curves, Array]:
    """For one loan: a loss table, worst luck first, and the cumulative chance of all its columns but the last.

    A guaranteed share is a loan to the guarantor, who fails in the same bad times but later. So an outcome is then a
    pair of default periods, the borrower's and the guarantor's.
    """
    borrower, guarantee = cumulative_pd(loans)[0], loans.guarantee
    if guarantee is None or not guarantee.share[0]:
        return loss_table(loans, rate), borrower
    table = loss_table(replace(loans, lgd=guarantee.lgd), rate)
    guarantor = cumulative_pd(replace(loans, default=guarantee.default))[0]
    by_then = np.unique(np.concatenate([borrower, guarantor]))
    own, covered = (table[:, np.append(np.searchsorted(curve, by_then), len(curve))] for curve in (borrower, guarantor))
    return own + guarantee.share[0] * (covered - own), by_then
