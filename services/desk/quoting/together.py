"""What the loans of one deal earn, each by itself and all together."""

from collections.abc import Sequence
from typing import NamedTuple

from services.desk.quoting.quote import Quote


class Earning(NamedTuple):
    """In today's money, after tax."""

    net_income: float
    capital_charge: float
    capital_years: float

    @property
    def clv(self) -> float:
        return self.net_income - self.capital_charge

    @property
    def raroc(self) -> float | None:
        """Percent a year; None with no capital."""
        return 100 * self.net_income / self.capital_years if self.capital_years > 0 else None


def _brought(quote: Quote) -> float:
    line = quote.profit.lines
    before_tax = line["net_income"] + line["income_tax"]
    return line["ancillary"] * (line["net_income"] / before_tax if before_tax else 1)


def earnings(quotes: Sequence[Quote]) -> tuple[list[Earning], Earning | None, Earning]:
    """Each loan alone; the borrower's deposits and other income, once however many loans name them; and the sum."""
    loans = [
        Earning(line["net_income"] - _brought(quote), line["capital_charge"], line["capital_years"])
        for quote in quotes
        for line in [quote.profit.lines]
    ]
    brought = Earning(max(map(_brought, quotes), default=0), 0, 0)
    return loans, brought if brought.net_income else None, Earning(*map(sum, zip(brought, *loans, strict=True)))
