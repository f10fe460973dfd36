"""A loan's value told as rates: IRR, expected yield, one-year RAROC, and the rate built up from its parts."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, PerLoan, previous, ratio
from domain.loan.terms import MAX_RATE
from domain.roots import lowest_root, rising_root
from domain.value.engine import Lines, Valuer
from domain.value.loans import Loans

_IRR_GRID = np.array([0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.22, 0.32, 0.5, 0.8, 1.3, 2.2, 3.6, 6, MAX_RATE])


def irr(valuer: Valuer, rate: PerLoan) -> PerLoan:
    """The lowest discount rate from 0 to 1,000% at which CLV is 0; NaN where there is none."""
    plan = valuer.loans.plan
    at_start, flows = valuer.clv_flows(rate)
    worth = plan.worth(flows)
    if len(plan.years) == 1 and np.all(plan.per_year == plan.per_year[0]):  # the loans share their discount factors
        values = flows @ (1 + _IRR_GRID / plan.per_year[0]) ** (-plan.per_year[0] * plan.years.T)
    else:
        values = np.column_stack([worth(np.full(len(flows), trial)) for trial in _IRR_GRID])
    values += at_start[:, None]
    return lowest_root(lambda trial: at_start + worth(trial), _IRR_GRID, values)


def expected_yield(valuer: Valuer, rate: PerLoan) -> PerLoan:
    """The IRR of the money lent against expected receipts, recoveries included; NaN where there is none."""
    loans, expected = valuer.loans, valuer.runoff.schedule(rate)
    recovered = expected.defaulted - expected.loss
    receipts = expected.interest + expected.fees + expected.repaid + expected.prepaid + recovered
    lent = loans.plan.opening - loans.upfront_fee
    # With money still to be drawn, a very high rate is a second root.
    highest = 100 if np.all(loans.plan.opening == loans.plan.amount) else 2 * rate + 0.5
    root = rising_root(lambda trial: lent - np.vecdot(receipts, loans.plan.discount(trial)), rate, -0.99, highest)
    return np.where(np.isfinite(root), root, np.nan)


def one_year_raroc(loans: Loans, rate: PerLoan) -> PerLoan:
    """The credit committee's form: a full year on the opening balance, before income tax."""
    plan = loans.plan
    first_year = (previous(plan.years, 0) < 1 - 1e-3) & plan.running
    years = np.maximum((plan.length * first_year).sum(axis=1), 1e-9)
    pd = 1 - np.prod(1 - loans.default * first_year, axis=1) ** (1 / years)
    interest = plan.amount * (loans.rates(rate) * plan.accrual * first_year).sum(axis=1) / years
    payments = first_year.sum(axis=1)
    charges = 0 if loans.charges is None else (loans.charges * first_year).sum(axis=1)
    revenue = (interest + loans.upfront_fee + loans.periodic_fee * payments + charges) * (1 - loans.revenue_tax)
    operating = loans.origination_cost + loans.commission + loans.servicing_cost * payments
    operating = operating + (loans.guarantee.fee * plan.amount if loans.guarantee else 0)
    losses = pd * (loans.lgd[:, 0] * plan.amount + loans.collection_cost)
    profit = revenue - losses - plan.amount * loans.funding_rate - operating
    return ratio(profit, loans.capital[:, 0] * plan.amount)


@dataclass(frozen=True)
class RateParts:
    """Annual rates on the expected balance. They sum to the loan's average rate."""

    funding: Array
    loss: Array
    costs: Array
    capital: Array  # the hurdle grossed up for tax, less what the capital itself earns
    fees: Array  # negative: other income lets the rate be lower
    margin: Array  # above the hurdle, before tax


def rate_parts(lines: Lines, tax: PerLoan) -> RateParts:
    """Splits each loan's rate by its present-value lines. `tax` is the fraction taken from profit."""
    costs = lines.origination + lines.commission + lines.servicing + lines.collection + lines.revenue_tax
    capital = lines.capital_charge / (1 - tax) - lines.capital_benefit
    parts = (lines.funding_cost, lines.expected_loss, costs, capital, -lines.fees - lines.ancillary)
    return RateParts(*(ratio(part, lines.earning_years, 0.0) for part in (*parts, lines.clv / (1 - tax))))
