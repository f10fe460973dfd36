"""The customer's regular payment for a whole batch, to the cent."""

from datetime import date

import numpy as np

from domain.arrays import PerLoan
from domain.loan.dates import DayCount, Frequency
from domain.loan.money import Rounding, exact, rounded
from domain.loan.plan import Plan
from domain.loan.schedule import regular_payment
from domain.loan.terms import Repayment, Terms

FREQUENCIES = {frequency.per_year: frequency for frequency in Frequency}
_ANY_START = date(2001, 1, 1)  # regular 30/360 periods do not depend on the date


def regular_payments(
    plan: Plan,
    rate: PerLoan,
    rounding: Rounding,
    decimals: int,
    starts: PerLoan | None = None,
    day_count: DayCount = DayCount.THIRTY_360,
) -> PerLoan:
    """Equal to each loan's own schedule: floats decide, except too near a rounding edge to be trusted.

    The plan may have a change of rate and no other structure. With a calendar, it needs the `starts` (numpy days) and
    the day count that made it.
    """
    unit = 10.0**decimals
    bullet = ~plan.level & (plan.interest_only == plan.periods - 1) & (plan.periods > 1)
    only_one = (plan.interest_only == plan.periods - 1) & ~bullet
    annuity = plan.level & ~only_one
    first = np.arange(len(rate)), np.where(bullet, 0, plan.interest_only)
    rate = np.broadcast_to(plan.nominal_rates(rate), (len(rate), plan.width))[first]
    interest = plan.amount * rate * np.broadcast_to(plan.accrual, (len(rate), plan.width))[first]
    instalment = (plan.amount - plan.balloon) / (plan.sized_periods - plan.interest_only)
    principal = np.select([only_one, annuity | bullet], [plan.amount, 0.0], instalment) * unit
    rest = np.where(annuity, plan.level_payment(rate), interest) * unit
    rounds_up = annuity & (rounding is Rounding.UP)
    # Ties in a plain product or quotient are common, and are true ties: a nudge sends them up.
    units = _half_up(principal) + np.where(rounds_up, np.ceil(rest), _half_up(rest))
    edge = np.where(rounds_up, rest, rest + 0.5)
    doubtful = annuity & (np.abs(edge - np.round(edge)) < 1e-13 * rest) & (rate >= 0)
    if plan.calendar is not None:  # a product over the periods gathers more error than the closed form
        doubtful |= annuity & (np.abs(edge - np.round(edge)) < 1e-15 * plan.sized_periods * rest) & (rate >= 0)
    payments = units / unit
    for loan in np.flatnonzero(doubtful):
        terms = Terms(
            rounded(exact(plan.amount[loan]), decimals),
            exact(rate[loan]),
            int(plan.sized_periods[loan]),
            _ANY_START if starts is None else starts[loan].item(),
            frequency=FREQUENCIES[plan.per_year[loan]],
            day_count=day_count,
            repayment=Repayment.ANNUITY,
            rounding=rounding,
            interest_only=int(plan.interest_only[loan]),
            balloon=rounded(exact(plan.balloon[loan]), decimals),
            textbook_payment=plan.calendar is not None and plan.calendar.textbook_payment,
            decimals=decimals,
        )
        payments[loan] = regular_payment(terms)
    return payments


def to_minor_unit(money: PerLoan, decimals: int) -> PerLoan:
    """Rounded half up, and still in the major unit."""
    return _half_up(money * 10.0**decimals) / 10.0**decimals


def _half_up(units: PerLoan) -> PerLoan:
    return np.floor(units * (1 + 1e-15) + 0.5)
