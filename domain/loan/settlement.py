"""What it costs to repay early. A fee is a fraction of what is repaid, one for each year of the loan from the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from domain.errors import InputError
from domain.loan.dates import add_months, year_fraction
from domain.loan.money import rounded
from domain.loan.schedule import Row, growth
from domain.loan.terms import Terms


@dataclass(frozen=True)
class Settlement:
    """Money. Any payment due on the day itself has been made."""

    date: date
    balance: Decimal
    interest: Decimal  # accrued since the last due date
    fee: Decimal

    @property
    def total(self) -> Decimal:
        return self.balance + self.interest + self.fee


def fee_share(fees: Sequence[Decimal], start: date, day: date) -> Decimal:
    """An anniversary is the last day of the year that it ends."""
    years = enumerate(fees, start=1)
    return next((fee for year, fee in years if day <= add_months(start, 12 * year)), Decimal(0))


def settle(terms: Terms, rows: Sequence[Row], day: date, fees: Sequence[Decimal]) -> Settlement:
    """Raises InputError for a day outside the loan's life."""
    if not terms.start <= day < rows[-1].date:
        words = (
            f"The loan can be settled from its start ({terms.start}) until before its last payment ({rows[-1].date})."
        )
        raise InputError(words, "settle")
    made = sum(row.date <= day for row in rows)
    since, owed = (rows[made - 1].date, rows[made - 1].balance) if made else (terms.start, terms.opening_balance)
    parts = [(since, owed), *(draw for draw in terms.structure.draws if since < draw.date <= day)]
    accrued = sum(
        Fraction(amount)
        * growth(rows[made].rate, year_fraction(begin, day, terms.day_count), terms.structure.compounding)
        for begin, amount in parts
        if begin < day
    )
    balance = sum((amount for _, amount in parts), Decimal(0))
    fee = rounded(balance * fee_share(fees, terms.start, day), terms.decimals)
    return Settlement(day, rounded(balance, terms.decimals), rounded(Fraction(accrued), terms.decimals), fee)
