"""The customer's schedule as tables."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from domain.loan.fees import Costs
from services.tables.report import Report, Series


def _sums(costs: Costs, groups: Sequence[Sequence[int]]) -> list[Series]:
    """A line for each group of rows. Charges are part of the payment, and have a column where there are any."""
    rows, decimals = costs.schedule.rows, costs.terms.decimals

    def summed(heading: str, amounts: Sequence[Decimal]) -> Series:
        values = amounts if len(groups) == len(rows) else [sum(amounts[place] for place in group) for group in groups]
        return Series(heading, values, decimals, sum(amounts))

    advances, owed = [row.advance for row in rows], [rows[group[-1]].balance for group in groups]
    return [
        *([summed("Drawn", advances)] if any(advances) else []),
        summed("Payment", costs.amounts_due),
        summed("Interest", [row.interest for row in rows]),
        summed("Principal", [row.principal for row in rows]),
        *([summed("Charges", costs.added)] if any(costs.added) else []),
        Series("Balance", owed, decimals, meaning="Still owed after this payment."),
    ]


def schedule_report(costs: Costs) -> Report:
    """A row for each due date. The rate has a column where it changes."""
    rows = costs.schedule.rows
    rates = {row.rate for row in rows}
    digits = max(2, *(-int((100 * rate).normalize().as_tuple().exponent) for rate in rates))
    columns = [
        Series("No.", [row.number for row in rows], 0),
        Series("Date", [row.date for row in rows], total="Total", dates_in_words=True),
        *([Series("Rate, %", [100 * row.rate for row in rows], digits)] if len(rates) > 1 else []),
        *_sums(costs, [(place,) for place in range(len(rows))]),
    ]
    return Report("Schedule", columns)


def yearly_report(costs: Costs) -> Report:
    """The same sums by calendar year."""
    rows = costs.schedule.rows
    years = {year: list(places) for year, places in groupby(range(len(rows)), lambda place: rows[place].date.year)}
    return Report(
        "Each year", [Series("Year", list(map(str, years)), total="Total"), *_sums(costs, list(years.values()))]
    )
