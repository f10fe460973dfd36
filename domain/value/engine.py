"""The lifetime value of a batch of loans. A single quote is a batch of one."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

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
class _Drivers:
    """What the lines are multiples of. The first four scale with the balance."""

    earning_years: Array
    funded_years: Array
    capital_years: Array
    lost: Array
    own_plan_funded_years: Array  # the phillips model's, which do not move with the rate
    accounts_paying: Array
    accounts_defaulting: Array

    def mapped(self, change: Callable[[Array], Array]) -> "_Drivers":
        return _Drivers(*(change(getattr(self, field.name)) for field in fields(self)))


class Valuer:
    """Values one batch at any rates. A batch of one loan may be given many rates at once."""

    def __init__(self, loans: Loans) -> None:
        self.loans = loans
        self.runoff = Runoff(loans)
        self._discounted = weights = self._weights(loans.plan.discount(loans.discount_rate))
        sums = (
            weight.sum(axis=1)
            for weight in (weights.own_plan_funded_years, weights.accounts_paying, weights.accounts_defaulting)
        )
        nothing = np.zeros(len(weights.lost))
        self._totals = _Drivers(nothing, nothing, nothing, nothing, *sums)

    def _weights(self, discount: Curves) -> _Drivers:
        """Each driver in each period; the first four are for each unit of contractual balance."""
        loans, runoff = self.loans, self.runoff
        alive = runoff.alive * discount
        paying = alive * runoff.paying_share
        paying_years = paying * loans.plan.length
        has_own_plan = loans.phillips.any()
        return _Drivers(
            earning_years=paying_years if loans.plan.calendar is None else paying * loans.plan.accrual,
            funded_years=paying_years * ~loans.phillips[:, None] if has_own_plan else paying_years,
            capital_years=paying_years * loans.capital,
            lost=alive * (loans.default * loans.lgd),
            own_plan_funded_years=self._own_plan_funded_years() * discount if has_own_plan else np.zeros((1, 1)),
            accounts_paying=runoff.accounts_paying * discount,
            accounts_defaulting=runoff.accounts_open * discount * loans.default,
        )

    def _own_plan_funded_years(self) -> Curves:
        loans = self.loans
        leaving = loans.prepay + self.runoff.partial + (1 - loans.lgd) * loans.default
        funded = np.cumprod((1 - leaving) * loans.plan.running, axis=1)
        return funded * loans.plan.balances(loans.funding_rate) * loans.plan.length * loans.phillips[:, None]

    def lines(self, rate: PerLoan) -> Lines:
        """Present values."""
        balance = self.runoff.after_lumps(self.loans.plan.balances(rate))
        drivers = _on_balance(self._discounted, balance, np.vecdot, self._totals)
        if self.runoff.has_lumps:
            drivers = _on_accounts(self._discounted, balance, np.vecdot, drivers)
        return self._account(drivers, rate, upfront=1)

    def clv_flows(self, rate: PerLoan) -> tuple[PerLoan, Curves]:
        """CLV before discounting: what falls at the start, and what falls in each period."""
        balance = self.runoff.after_lumps(self.loans.plan.balances(rate))
        weights = self._weights(np.ones((1, 1)))
        drivers = _on_balance(weights, balance, np.multiply, weights)
        drivers = _on_accounts(weights, balance, np.multiply, drivers)
        at_start = self._account(self._totals.mapped(np.zeros_like), rate, upfront=1)
        return at_start.clv, self._account(drivers.mapped(np.transpose), rate, upfront=0).clv.T

    def floor_rate(self) -> PerLoan:
        """Where CLV is 0: -inf if every rate earns the hurdle, +inf if none does."""
        return self._rate_at_zero(lambda lines: lines.clv)

    def break_even_rate(self) -> PerLoan:
        """Where net income is 0, with the same infinities."""
        return self._rate_at_zero(lambda lines: lines.net_income)

    def _rate_at_zero(self, line: Callable[[Lines], Array]) -> PerLoan:
        trial = np.broadcast_to(self.loans.funding_rate + 0.03, self._totals.lost.shape)
        lines = self.lines(trial)
        # Interest is nearly all that moves with the rate, so its slope gives a close first guess.
        slope = lines.earning_years * (1 - self.loans.tax) * (1 - self.loans.revenue_tax)
        guess = trial - ratio(line(lines), slope, 0.0)
        return rising_root(lambda rate: line(self.lines(rate)), guess, LOWEST_RATE, MAX_RATE, (trial, line(lines)))

    def _account(self, drivers: _Drivers, rate: PerLoan, upfront: int) -> Lines:
        loans = self.loans
        interest = rate * drivers.earning_years
        funding_cost = loans.funding_rate * (drivers.funded_years + drivers.own_plan_funded_years)
        capital_benefit = loans.funding_rate * drivers.capital_years
        fees = loans.periodic_fee * drivers.accounts_paying + upfront * loans.upfront_fee
        ancillary = upfront * loans.ancillary
        revenue_tax = loans.revenue_tax * (interest + fees)
        origination, commission = upfront * loans.origination_cost, upfront * loans.commission
        servicing = loans.servicing_cost * drivers.accounts_paying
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


_Combine = Callable[[Array, Array], Array]


def _on_balance(weights: _Drivers, balance: Curves, combine: _Combine, others: _Drivers) -> _Drivers:
    earning = combine(weights.earning_years, balance)
    return replace(
        others,
        earning_years=earning,
        funded_years=earning
        if weights.funded_years is weights.earning_years
        else combine(weights.funded_years, balance),
        capital_years=combine(weights.capital_years, balance),
        lost=combine(weights.lost, balance),
    )


def _on_accounts(weights: _Drivers, balance: Curves, combine: _Combine, others: _Drivers) -> _Drivers:
    """An account closes when fixed prepayments have cleared its balance."""
    is_open = (balance > 0).astype(float)
    return replace(
        others,
        accounts_paying=combine(weights.accounts_paying, is_open),
        accounts_defaulting=combine(weights.accounts_defaulting, is_open),
    )
