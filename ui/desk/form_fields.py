"""The form's fields, each named as in the request."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from domain.errors import InputError
from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import FeeTreatment
from domain.loan.money import Rounding
from domain.loan.terms import Repayment
from services.desk.quoting.quote import Quote
from services.desk.quoting.request import DESK_ONLY, Fee
from services.desk.views.typed import read_fee, read_rate, typed_fee
from services.language.numbers import NumberStyle, currencies_in
from services.language.words import counted
from services.policy.model import Policy
from ui.desk.grade_field import GradeField
from ui.widgets.fields import Choice, Entry, Field, labelled
from ui.workspace import Workspace, read_day


def fee_reader(workspace: Workspace) -> Callable[[str], Fee]:
    """Beside a hint of "1%", a bare 1.25 is more likely a share than a sum, so it is not guessed at."""

    def read(text: str) -> Fee:
        currency = workspace.policy.rules.currency
        figure = re.sub(re.escape(currency), "", text, flags=re.IGNORECASE)
        fee = read_fee(figure, workspace.style)
        if fee.could_be_share and figure == text and not currencies_in(text):
            raise InputError(f"Type {text}% for a share, or {currency} {text} for a sum.")
        return fee

    return read


def rate_kinds(policy: Policy) -> dict[bool | str, str]:
    """Fixed, or each index. The first index is True, so that it needs no name in a policy with one."""
    names = [index.name for index in policy.funding.indices]
    floating: dict[bool | str, str] = {name: f"Floating: {name}" for name in names[1:]}
    return {False: "Fixed", True: f"Floating: {names[0]}" if floating else "Floating"} | floating


def rate_kind(floats: bool, index: str | None, policy: Policy) -> bool | str:
    """The choice among `rate_kinds`."""
    return floats and (index is None or [index] == [first.name for first in policy.funding.indices[:1]] or index)


def _whole_rate(text: str, style: NumberStyle) -> Decimal:
    if (rate := read_rate(text, style).get("rate")) is None:
        raise InputError(f"Type the whole rate, with no sign, such as {style.short(9.5)}.")
    return rate


def request_fields(workspace: Workspace) -> dict[str, Field]:
    style = workspace.style
    money, months = style.read_money, style.read_months
    return {
        "name": Entry("Name", hint="The borrower's"),
        "sector": Choice("Sector"),
        "grade": GradeField(workspace),
        "override_reason": Entry("Why this grade", meaning="It differs from the scorecard's. The reason is recorded."),
        "product": Choice("Product"),
        "amount": Entry(
            "Amount", money, "What the customer asks for. 250k is 250 thousand.", hint="Such as 250k", required=True
        ),
        "term": Entry("Term", months, "Months, or years as in 5y.", hint="Months, or 5y", required=True),
        "repayment": Choice(
            "Repayment", labelled(Repayment), "Annuity, equal principal or bullet. A balloon is under More terms."
        ),
        "collateral": Choice("Collateral", meaning="What secures the loan."),
        "collateral_value": Entry("Its value", money, "The collateral's market value.", hint="Needed", required=True),
        "fee": Entry("Upfront fee", fee_reader(workspace), "A sum such as 500, or a share such as 1%."),
        "rate": Entry(
            "Rate, %",
            lambda text: read_rate(text, style),
            "The nominal yearly rate, or a spread such as +0.75. Leave it empty for the bank’s own.",
        ),
        "floating": Choice("The rate is", rate_kinds(workspace.policy), "A floating rate is the index plus a spread."),
        "rate_floor": Entry(
            "Never under, %",
            lambda text: _whole_rate(text, style),
            "The lowest that the rate can float to.",
            hint="No limit",
        ),
        "rate_cap": Entry(
            "Never over, %",
            lambda text: _whole_rate(text, style),
            "The highest that the rate can float to.",
            hint="No limit",
        ),
        "drawn": Entry("Drawn, %", style.read_percent, "How much of the limit will usually be in use."),
        "commitment_fee": Entry(
            "Undrawn fee, %", style.read_percent, "The commitment fee: a year, on what is not drawn."
        ),
        "income": Entry("Income a year", money, "What the borrower has to pay debts from.", hint="Not checked"),
        "other_payments": Entry(
            "Other debts",
            money,
            "Payments a year on the borrower's other debts. Leave out this deal’s other loans: they are counted.",
            hint="Payments a year",
        ),
        "existing": Entry(
            "Already owes us",
            money,
            "It counts with this loan against the bank’s limits. Leave out this deal’s other loans: they are counted.",
            hint="Nothing",
        ),
        "deposits": Entry("Deposits brought", money, "The average balance that comes with this loan.", hint="None"),
        "other_income": Entry(
            "Other fees a year", money, "The bank's other income that comes with this loan.", hint="None"
        ),
        "exception_reason": Entry(
            "Why an exception", meaning="Needed before the quote is printed, and recorded.", hint="Needed to print"
        ),
        "approver": Entry(
            "Approved by", meaning="Who approved the exception. Until then the sheet says Pending approval."
        ),
        "frequency": Choice("Payments", labelled(Frequency)),
        "start": Entry("Start", read_day, "The day that the money is paid out.", hint="Today"),
        "first_payment": Entry("First payment", read_day, hint="One period later"),
        "interest_only": Entry(
            "Interest only", months, "Months at the start in which no principal is repaid.", hint="Months; none"
        ),
        "balloon": Entry("Balloon", money, "A sum left to pay with the last payment.", hint="None"),
        "amortised_over": Entry(
            "Spread over",
            months,
            "Amortisation: size the payments on a longer term, and pay the rest at the end.",
            hint="Months; the term",
        ),
        "fee_treatment": Choice("The fee is", labelled(FeeTreatment)),
        "periodic_fee": Entry("Running fee", money, "A sum added to each payment.", hint="None"),
        "day_count": Choice("Day count", labelled(DayCount), "How days are turned into interest."),
        "textbook_payment": Choice(
            "Payment fits",
            {False: "The actual days", True: "Equal periods (textbook)"},
            "A textbook payment is sized as if every period were alike, while interest follows the day count.",
        ),
        "rounding": Choice("Round payment", labelled(Rounding)),
        "officer": Entry(
            "Your name", meaning="Printed on the sheet, and remembered.", text=workspace.preference("officer")
        ),
        "branch": Entry(
            "Your branch", meaning="For the sheet and the outcomes; remembered.", text=workspace.preference("branch")
        ),
    }


def typed_of(quote: Quote, policy: Policy, style: NumberStyle) -> dict[str, Any]:
    """What would be typed to ask for this quote. What the request left to the product is taken from the offer."""
    offer, typed = quote.offer, {}
    for name, value in vars(quote.request).items():
        if isinstance(value, Fee):
            value = typed_fee(value, style, quote.policy.rules.currency)
        elif isinstance(value, Decimal | int):
            value = (
                style.short(value, 12) if value or name in ("rate", "rate_floor", "rate_cap", "commitment_fee") else ""
            )
        typed[name] = "" if value is None else value.isoformat() if isinstance(value, date) else value
    for name in ("factors", "features", "spread", "index", "parts", "takes_usual_parts", *DESK_ONLY):
        del typed[name]
    if (spread := quote.request.spread) is not None:
        typed["rate"] = ("-" if spread < 0 else "+") + style.short(abs(spread), 12)
    conventions = {
        name: getattr(offer.terms, name)
        for name in ("repayment", "frequency", "day_count", "rounding", "textbook_payment")
    }
    chosen = {
        "product": offer.product,
        "sector": quote.exposure.sector,
        "collateral": offer.collateral,
        "fee_treatment": offer.fee_treatment,
    }
    return (
        typed
        | conventions
        | chosen
        | {
            "floating": rate_kind(offer.floating is not None, offer.floating.index if offer.floating else None, policy),
            "term": counted(quote.request.term, "month"),
        }
    )
