"""Several loans to one borrower, and what they earn together."""

from collections.abc import Sequence
from typing import NamedTuple

from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.together import Earning, earnings
from services.desk.views.summary import Summary
from services.language.numbers import NumberStyle
from services.tables.report import Report, Series


class Member(NamedTuple):
    """A loan of the deal, by the version that stands for it."""

    quote: Quote
    standing: str


def deal_report(members: Sequence[Member], style: NumberStyle, *, for_customer: bool) -> Report:
    """A row for each loan, in the order given. Those outside policy are left out of the totals."""
    shown = [Summary(member.quote, style) for member in members]
    counted = [each for each in shown if each.quote.decision is not Decision.DECLINE]
    decimals = members[0].quote.policy.rules.decimals if members else 2
    loans, brought, whole = earnings([each.quote for each in counted])
    earned = dict(zip(map(id, counted), loans, strict=True))
    extra = [] if for_customer or brought is None else [None]

    def column(heading: str, values: list[object], places: int | None, total: object = None) -> Series:
        return Series(heading, [*values, *extra], places, total)

    def offered(heading: str, values: list[object], places: int, *, summed: bool = False) -> Series:
        kept = [value if id(each) in earned else None for each, value in zip(shown, values, strict=True)]
        return column(heading, kept, places, sum(filter(None, kept)) if summed else None)  # type: ignore[arg-type]

    def own(heading: str, name: str, places: int) -> Series:
        rows: list[Earning | None] = [*(earned.get(id(each)) for each in shown), *(brought for _ in extra)]
        return Series(heading, [getattr(row, name, None) for row in rows], places, getattr(whole, name))

    names = [*(each.quote.offer.product for each in shown), *("Deposits, other income" for _ in extra)]
    columns = [
        Series("Loan", names, total="Whole deal"),
        offered("Amount", [each.amount for each in shown], decimals, summed=True),
        offered("Rate, %", [each.quote.offer.rate for each in shown], 2),
    ]
    if for_customer:
        costs = offered("Total cost", [each.quote.offer.total_cost for each in shown], decimals, summed=True)
        return Report(
            "The deal", [*columns, offered("Payment", [each.quote.offer.payment for each in shown], decimals), costs]
        )
    standings = [
        member.standing if id(each) in earned else "Outside policy" for member, each in zip(members, shown, strict=True)
    ]
    return Report(
        "The deal",
        [*columns, own("Return, %", "raroc", 1), own("Value", "clv", 0), column("Status", list(standings), None)],
    )
