"""The APR of a table of dated flows."""

import numpy as np

from domain.errors import InputError
from domain.loan.apr import AprRule, Flow, apr, unit_period
from domain.loan.dates import Frequency
from domain.loan.money import exact
from domain.loan.terms import MAX_AMOUNT
from domain.loan.unit_period import UnitPeriod
from services.tables.columns import Column, Kind
from services.tables.table import Table

FLOWS = (
    Column("date", Kind.DATE, "due_date payment_date value_date", required=True),
    Column("advance", Kind.MONEY, "advances drawdown disbursement", low=0, high=MAX_AMOUNT),
    Column("payment", Kind.MONEY, "payments repayment instalment installment", low=0, high=MAX_AMOUNT),
)


def apr_of_table(table: Table, rule: AprRule, frequency: Frequency | None = None) -> tuple[float, UnitPeriod]:
    """In percent, with the unit period that it was counted in."""
    table.require(["advance", "payment"])
    dates, advances, payments = table.dates("date"), table.numbers("advance"), table.numbers("payment")
    table.refuse_problems()
    money = (map(exact, np.nan_to_num(column)) for column in (advances, payments))
    flows = [Flow(*row) for row in zip(dates.tolist(), *money, strict=True)]
    try:
        return 100 * apr(flows, rule, frequency), unit_period(flows, rule, frequency)
    except InputError as error:
        raise table.error(str(error)) from None
