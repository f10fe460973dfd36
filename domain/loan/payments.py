"""The customer's regular payment for a whole batch, to the cent."""

from datetime import date

import numpy as np

from domain.arrays import PerLoan
from domain.loan.dates import Frequency
from domain.loan.money import Rounding, exact, rounded
from domain.loan.plan import Plan
from domain.loan.schedule import regular_payment
from domain.loan.terms import Repayment, Terms

_FREQUENCIES = {frequency.per_year: frequency for frequency in Frequency}
_ANY_START = date(2001, 1, 1)  # regular 30/360 periods do not depend on the date


def regular_payments(plan: Plan, rate: PerLoan, rounding: Rounding, decimals: int) -> PerLoan:
    """Equal to each loan's own schedule: floats decide, except too near a rounding edge to be trusted."""
    unit = 10.0**decimals
    bullet = ~plan.level & (plan.interest_only == plan.periods - 1) & (plan.periods > 1)
    only_one = (plan.interest_only == plan.periods - 1) & ~bullet
    annuity = plan.level & ~only_one
    instalment = (plan.amount - plan.balloon) / (plan.sized_periods - plan.interest_only)
    principal = np.select([only_one, annuity | bullet], [plan.amount, 0.0], instalment) * unit
    rest = np.where(annuity, plan.even_payment(rate), plan.amount * rate / plan.per_year) * unit
    rounds_up = annuity & (rounding is Rounding.UP)
    # Ties in a plain product or quotient are common, and are true ties: a nudge sends them up.
    units = _half_up(principal) + np.where(rounds_up, np.ceil(rest), _half_up(rest))
    edge = np.where(rounds_up, rest, rest + 0.5)
    doubtful = annuity & (np.abs(edge - np.round(edge)) < 1e-13 * rest) & (rate >= 0)
    payments = units / unit
    for loan in np.flatnonzero(doubtful):
        terms = Terms(
            rounded(exact(plan.amount[loan]), decimals),
            exact(rate[loan]),
            int(plan.sized_periods[loan] - plan.interest_only[loan]),
            _ANY_START,
            frequency=_FREQUENCIES[plan.per_year[loan]],
            repayment=Repayment.ANNUITY,
            rounding=rounding,
            balloon=rounded(exact(plan.balloon[loan]), decimals),
            decimals=decimals,
        )
        payments[loan] = regular_payment(terms)
    return payments


def _half_up(units: PerLoan) -> PerLoan:
    return np.floor(units * (1 + 1e-15) + 0.5)
