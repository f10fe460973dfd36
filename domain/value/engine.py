"""The lifetime value of a batch of loans. A single quote is a batch of one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from domain.arrays import Array, Curves, PerLoan, ratio
from domain.loan.terms import MAX_RATE
from domain.roots import rising_root
from domain.value.loans import Loans
from domain.value.runoff import Runoff

LOWEST_RATE = -0.5  # a large upfront fee can make the floor negative


@dataclass(frozen=True)
class Lines:
    """Every line of the value, in money. Costs are positive."""

    interest: Array
    funding_cost: Array
    capital_benefit: Array
    fees: Array
    ancillary: Array
    revenue_tax: Array
    origination: Array
    commission: Array
    servicing: Array
    expected_loss: Array
    collection: Array
    income_tax: Array
    net_income: Array
    capital_charge: Array
    clv: Array
    capital_years: Array  # capital held x time: what RAROC is a return on
    earning_years: Array  # interest for each unit of rate

    @property
    def raroc(self) -> Array:
        """NaN where no capital is held."""
        return ratio(self.net_income, self.capital_years)


@dataclass(frozen=True)
class _Weights:
    """For each period: what one unit of contractual balance, or one account at the start, is expected to bring."""

    discount: Curves
    earning_years: Curves
    funded_years: Curves
    capital_years: Curves
    paying_years: Curves
    lost: Curves
    own_plan_funding: Curves  # money, in the phillips model; it does not move with the rate
    accounts_paying: Curves
    accounts_defaulting: Curves


class _Accounts(NamedTuple):
    """What goes with an open account, whatever its balance."""

    paying: Array
    defaulting: Array
    charges: Array


class _Drivers(NamedTuple):
    """What the lines are made from: sums over the periods, or each period's own."""

    interest: Array
    funding_cost: Array
    capital_benefit: Array
    earning_years: Array
    capital_years: Array
    lost: Array
    other_fees: Array
    guarantee_fee: Array
    accounts_paying: Array
    accounts_defaulting: Array


_Combine = Callable[[Array, Array], Array]  # np.vecdot to sum over the periods, np.multiply to keep them


class Valuer:
    """Values one batch at any rates, given as fractions. A batch of one loan may be given many rates at once."""

    def __init__(self, loans: Loans) -> None:
        self.loans = loans
        self.runoff = Runoff(loans)
        self._discounted = weights = self._weights(loans.plan.discount(loans.discount_rate))
        self._count, self._every = len(weights.lost), np.ones((1, loans.plan.width))
        self._whole_term = self._accounts(weights, self._every, np.vecdot)

    def _weights(self, discount: Curves) -> _Weights:
        loans, runoff = self.loans, self.runoff
        alive = runoff.alive * discount
        paying = alive * runoff.paying_share
        paying_years = paying * loans.plan.length
        has_own_plan = loans.phillips.any()
        return _Weights(
            discount=discount,
            earning_years=paying_years if loans.plan.calendar is None else paying * loans.plan.accrual,
            funded_years=paying_years * ~loans.phillips[:, None] if has_own_plan else paying_years,
            capital_years=paying_years * loans.capital,
            paying_years=paying_years,
            lost=alive * (loans.default * loans.lgd),
            own_plan_funding=self._own_plan_funding * discount if has_own_plan else np.zeros((1, 1)),
            accounts_paying=runoff.accounts_paying * discount,
            accounts_defaulting=runoff.accounts_open * discount * loans.default,
        )

    @cached_property
    def _own_plan_funding(self) -> Curves:
        loans, plan = self.loans, self.loans.plan
        leaving = loans.prepay + self.runoff.partial + (1 - loans.lgd) * loans.default
        funded = np.cumprod((1 - leaving) * plan.running, axis=1) * plan.in_use(
            plan.at_one_rate.balances(loans.funding_rate)
        )
        return funded * loans.funding_rates * plan.length * loans.phillips[:, None]

    def _accounts(self, weights: _Weights, is_open: Curves, combine: _Combine) -> _Accounts:
        paying, charges = combine(weights.accounts_paying, is_open), self.loans.charges
        charged = np.zeros(1) if charges is None else combine(weights.accounts_paying * charges, is_open)
        return _Accounts(paying, combine(weights.accounts_defaulting, is_open), charged)

    def _drivers(self, weights: _Weights, rate: PerLoan, combine: _Combine, accounts: _Accounts | None) -> _Drivers:
        """`accounts` are those of a loan that runs its whole term, if they are known."""
        loans, plan = self.loans, self.loans.plan
        contractual = plan.balances(rate)
        balance = self.runoff.after_lumps(contractual)
        used, exposed = plan.in_use(balance), plan.exposure(balance, loans.conversion)

        def at(rates: Curves, weight: Curves, base: Curves, years: Array) -> Array:
            """A rate that holds throughout comes out of the sum, which spares a tape a pass over its periods."""
            return (rates[:, 0] * years.T).T if rates.shape[1] == 1 else combine(weight * rates, base)

        def summed(money: Curves) -> Array:
            return combine(money, self._every) if money.any() else np.zeros(1)

        earning, capital = combine(weights.earning_years, used), combine(weights.capital_years, exposed)
        funded = earning if weights.funded_years is weights.earning_years else combine(weights.funded_years, used)
        if accounts is None or self.runoff.has_lumps or plan.extras is not None:  # a cleared balance closes its account
            accounts = self._accounts(weights, 1.0 * plan.is_open(balance), combine)
        early = self.runoff.prepayment_fees(rate, contractual, balance)
        cover = loans.guarantee.fee[:, None] * weights.paying_years * used if loans.guarantee else np.zeros((1, 1))
        return _Drivers(
            interest=at(loans.rates(rate), weights.earning_years, used, earning),
            funding_cost=at(loans.funding_rates, weights.funded_years, used, funded) + summed(weights.own_plan_funding),
            capital_benefit=at(loans.funding_rates, weights.capital_years, exposed, capital),
            earning_years=earning,
            capital_years=capital,
            lost=combine(weights.lost, exposed),
            other_fees=accounts.charges + (summed(early * weights.discount) if early.any() else 0),
            guarantee_fee=summed(cover),
            accounts_paying=accounts.paying,
            accounts_defaulting=accounts.defaulting,
        )

    def lines(self, rate: PerLoan) -> Lines:
        """Present values."""
        return self._account(self._drivers(self._discounted, rate, np.vecdot, self._whole_term), upfront=1)

    def clv_flows(self, rate: PerLoan) -> tuple[PerLoan, Curves]:
        """CLV before discounting: what falls at the start, and what falls in each period."""
        drivers = self._drivers(self._weights(np.ones((1, 1))), rate, np.multiply, None)
        at_start = self._account(_Drivers(*np.zeros((len(drivers), self._count))), upfront=1)
        # CLV is linear in the drivers, so the accounts are drawn up for one unit of each, and not for every period.
        worths = self._account(_Drivers(*np.eye(len(drivers))[:, :, None]), upfront=0).clv
        flows = np.zeros(np.broadcast_shapes((worths.shape[1], 1), *(driver.shape for driver in drivers)))
        for worth, driver in zip(worths, drivers, strict=True):
            if worth.any() and (driver.size > 1 or driver.any()):
                flows += worth[:, None] * driver
        return at_start.clv, flows

    def floor_rate(self) -> PerLoan:
        """Where CLV is 0: -inf if every rate earns the hurdle, +inf if none does."""
        return self._rate_at_zero(lambda lines: lines.clv)

    def break_even_rate(self) -> PerLoan:
        """Where net income is 0, with the same infinities."""
        return self._rate_at_zero(lambda lines: lines.net_income)

    def _rate_at_zero(self, line: Callable[[Lines], Array]) -> PerLoan:
        trial = np.broadcast_to(self.loans.funding_rate + 0.03, self._count)
        lines = self.lines(trial)
        # Interest is nearly all that moves with the rate, so its slope gives a close first guess.
        slope = lines.earning_years * (1 - self.loans.tax) * (1 - self.loans.revenue_tax)
        guess = trial - ratio(line(lines), slope, 0.0)
        plan = self.loans.plan

        def narrowed(rows: Array) -> Callable[[PerLoan], PerLoan]:
            longest = [plan.periods.argmax(), plan.sized_periods.argmax()]
            few = Valuer(self.loans.only(np.append(rows, longest)))
            return lambda rate: line(few.lines(np.append(rate, trial[longest])))[: len(rows)]

        is_batch = len(plan.amount) == self._count and self.loans.collar is None
        return rising_root(
            lambda rate: line(self.lines(rate)),
            guess,
            LOWEST_RATE,
            MAX_RATE,
            (trial, line(lines)),
            narrowed if is_batch else None,
        )

    def _account(self, drivers: _Drivers, upfront: int) -> Lines:
        loans = self.loans
        interest, funding_cost, capital_benefit = drivers.interest, drivers.funding_cost, drivers.capital_benefit
        fees = loans.periodic_fee * drivers.accounts_paying + (upfront * loans.upfront_fee + drivers.other_fees)
        ancillary = upfront * loans.ancillary
        revenue_tax = loans.revenue_tax * (interest + fees)
        origination, commission = upfront * loans.origination_cost, upfront * loans.commission
        servicing = loans.servicing_cost * drivers.accounts_paying + drivers.guarantee_fee
        collection = loans.collection_cost * drivers.accounts_defaulting
        income = interest - funding_cost + capital_benefit + fees + ancillary
        before_tax = income - revenue_tax - origination - commission - servicing - drivers.lost - collection
        income_tax = loans.tax * before_tax
        capital_charge = loans.hurdle * drivers.capital_years
        return Lines(
            interest=interest,
            funding_cost=funding_cost,
            capital_benefit=capital_benefit,
            fees=fees,
            ancillary=ancillary,
            revenue_tax=revenue_tax,
            origination=origination,
            commission=commission,
            servicing=servicing,
            expected_loss=drivers.lost,
            collection=collection,
            income_tax=income_tax,
            net_income=before_tax - income_tax,
            capital_charge=capital_charge,
            clv=before_tax - income_tax - capital_charge,
            capital_years=drivers.capital_years,
            earning_years=drivers.earning_years,
        )
