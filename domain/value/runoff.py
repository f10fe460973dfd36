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
    leaving, length = loans.default + loans.prepay, loans.plan.length
    if np.max(leaving) + per_period(np.max(loans.partial_prepay, keepdims=True), np.max(length)) < 1:  # as a rule
        return np.zeros(len(loans.plan.amount), dtype=bool)
    leaving = leaving + per_period(loans.partial_prepay, length)
    return ((leaving > 1 + 1e-12) & loans.plan.running).any(axis=1) & ~loans.initial_balance


def _less_lumps(contractual: Curves, survival: Curves, lump: Curves) -> Curves:
    next_balance = np.maximum(survival * following(contractual), 1e-250)
    lumps = lump * (contractual > 0)  # nothing is prepaid before the first draw
    return contractual * np.maximum(0, 1 - previous(np.cumsum(lumps / next_balance, axis=1), 0))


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
        self._lumpy = self._lump.any(axis=1)
        self.has_lumps = bool(self._lumpy.any())

    def after_lumps(self, contractual: Curves) -> Curves:
        """Balances less the fixed prepayments of the initial_balance model; times `alive`, the expected ones."""
        if not self.has_lumps:
            return contractual
        if len(self._lump) < len(contractual) or self._lumpy.all():
            return _less_lumps(contractual, self.survival, self._lump)
        rows, left = self._lumpy, np.broadcast_to(contractual, self.survival.shape).copy()
        left[rows] = _less_lumps(left[rows], self.survival[rows], self._lump[rows])
        return left

    def schedule(self, rate: PerLoan) -> ExpectedSchedule:
        loans, plan = self.loans, self.loans.plan
        contractual = plan.balances(rate)
        left = self.after_lumps(contractual)
        balance, paying = self.alive * left, self.alive * self.paying_share
        repaid, prepaid = self.leaving(contractual, left)
        is_open = plan.is_open(left)
        fees = loans.periodic_fee[:, None] + (0 if loans.charges is None else loans.charges)
        return ExpectedSchedule(
            contractual_balance=contractual,
            balance=balance,
            interest=paying * plan.in_use(left) * loans.rates(rate) * plan.accrual,
            fees=fees * self.accounts_paying * is_open + self.prepayment_fees(rate, contractual, left),
            repaid=repaid,
            prepaid=prepaid,
            defaulted=balance * loans.default,
            loss=self.alive * plan.exposure(left, loans.conversion) * loans.default * loans.lgd,
        )

    def leaving(self, contractual: Curves, left: Curves) -> tuple[Curves, Curves]:
        """The money expected to be repaid, net of draws, and to be prepaid. `left` is after any lumps."""
        balance = self.alive * left
        repaid = self.alive * self.paying_share * ratio(left, contractual, 1.0) * (contractual - following(contractual))
        return repaid, np.maximum(balance * (1 - self.loans.default) - following(balance) - repaid, 0)

    def prepayment_fees(self, rate: PerLoan, contractual: Curves, left: Curves) -> Curves:
        """On the expected prepayments, and on any extra payment that is planned."""
        loans = self.loans
        if loans.prepayment_fee is None:
            return np.zeros((1, 1))
        planned = self.alive * self.paying_share * ratio(left, contractual, 1.0) * loans.plan.extras_paid(rate)
        return loans.prepayment_fee * (self.leaving(contractual, left)[1] + planned)
