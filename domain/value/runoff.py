"""How balances and accounts are expected to run off through repayment, prepayment and default."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Curves, PerLoan, following, previous, ratio
from domain.value.loans import Loans


def per_period(annual: PerLoan, length: Curves) -> Curves:
    """A constant annual probability over periods of `length` years."""
    return 1 - (1 - annual[:, None]) ** length


def impossible(loans: Loans) -> PerLoan:
    """Loans whose chances of default and prepayment in some period sum past 1."""
    leaving = loans.default + loans.prepay + per_period(loans.partial_prepay, loans.plan.length)
    return ((leaving > 1 + 1e-12) & loans.plan.running).any(axis=1) & ~loans.initial_balance


@dataclass(frozen=True)
class ExpectedSchedule:
    """Expected money in each period, undiscounted. Repaid, prepaid and defaulted sum to the amount."""

    contractual_balance: Curves  # at the start of the period
    balance: Curves  # likewise
    interest: Curves
    fees: Curves
    repaid: Curves
    prepaid: Curves
    defaulted: Curves
    loss: Curves


class Runoff:
    """The shares that survive. They do not depend on the rate, so a search for a rate works them out once."""

    def __init__(self, loans: Loans) -> None:
        self.loans = loans
        plan, initial = loans.plan, loans.initial_balance[:, None]
        self.partial = per_period(loans.partial_prepay, plan.length) * ~initial
        # Under initial_balance a borrower pays the period's interest first, and prepays after.
        early, late = loans.prepay * ~initial, 1 - loans.prepay * initial
        accounts_paying = (1 - loans.default - early) * plan.running
        self.paying_share = np.maximum(accounts_paying - self.partial, 0)
        self.survival = np.cumprod(self.paying_share * late, axis=1)
        self.alive = previous(self.survival, 1)
        still_open = previous(np.cumprod(accounts_paying * late, axis=1), 1) if self.partial.any() else self.alive
        self.accounts_open = still_open * plan.running
        self.accounts_paying = self.accounts_open * accounts_paying
        self._lump = (plan.amount * loans.partial_prepay)[:, None] * initial * plan.length
        self.has_lumps = bool(self._lump.any())

    def after_lumps(self, contractual: Curves) -> Curves:
        """Balances less the fixed prepayments of the initial_balance model; times `alive`, the expected ones."""
        if not self.has_lumps:
            return contractual
        next_balance = np.maximum(self.survival * following(contractual), 1e-250)
        return contractual * np.maximum(0, 1 - previous(np.cumsum(self._lump / next_balance, axis=1), 0))

    def schedule(self, rate: PerLoan) -> ExpectedSchedule:
        loans = self.loans
        contractual = loans.plan.balances(rate)
        balance = self.alive * self.after_lumps(contractual)
        paying, defaulted = balance * self.paying_share, balance * loans.default
        repaid = paying * (1 - ratio(following(contractual), contractual, 0.0))
        return ExpectedSchedule(
            contractual_balance=contractual,
            balance=balance,
            interest=paying * rate[:, None] * loans.plan.accrual,
            fees=loans.periodic_fee[:, None] * self.accounts_paying * (balance > 0),
            repaid=repaid,
            prepaid=np.maximum(balance - following(balance) - defaulted - repaid, 0),
            defaulted=defaulted,
            loss=defaulted * loans.lgd,
        )
