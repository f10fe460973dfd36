"""Each kind of part as a few fields: how they are asked, read into the part, and filled from one."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from domain.loan.fees import Due, FeeTreatment
from domain.loan.structure import Between, Keeps
from services.desk.quoting.request import Fee
from services.desk.views.typed import read_months_of_year, read_payment_number, read_percents, typed_fee
from services.language.numbers import NumberStyle
from services.language.words import MONTHS, day_words
from services.policy import parts
from services.policy.parts import Basis, Kind, LoanPart
from ui.desk.form_fields import fee_reader
from ui.widgets.fields import Choice, Entry, Field, labelled
from ui.workspace import Workspace, read_day

_CLASSES = {part.kind: part for part in LoanPart.__subclasses__()}
_WIDTH = 96  # of a caption, so that the indented fields line up with the form's
_ON_INDEX = "index "  # and its name


def part_fields(kind: Kind, workspace: Workspace, per_year: Callable[[], int]) -> dict[str, Field]:
    """Named as the part's own fields. `per_year` gives the loan's payments a year, as it now stands."""
    style, policy = workspace.style, workspace.policy

    def entry(
        caption: str, read: Callable[[str], Any], hint: str = "", meaning: str = "", *, required: bool = True
    ) -> Entry:
        return Entry(caption, read, meaning, hint=hint, required=required, caption_width=_WIDTH)

    def choice(caption: str, choices: dict[Any, str], meaning: str = "", *, is_open: bool = False) -> Choice:
        field = Choice(caption, choices, meaning, caption_width=_WIDTH)
        if is_open:  # a fact about the customer
            field.put(None)
        return field

    def number(caption: str, hint: str, *, after: bool = False) -> Entry:
        meaning = "A payment's number, or a time from the start such as 5y."
        return entry(caption, lambda text: read_payment_number(text, style, per_year(), after=after), hint, meaning)

    def between() -> Choice:
        choices = {Between.NOTHING: "Nothing", Between.INTEREST: "Interest only"}
        return choice("Meanwhile, pay", choices, "Interest that is not paid is added to the balance.")

    match kind:
        case Kind.SECURITY:
            kinds = {item.name: item.name for item in policy.collateral}
            return {
                "collateral": choice("Collateral", kinds, is_open=True),
                "value": entry("Its value", style.read_money),
            }
        case Kind.GUARANTEE:
            named = {item.name: item.name for item in policy.guarantors}
            graded = {grade: f"Anyone graded {grade}" for grade in policy.grade_names}
            return {
                "guarantor": choice("Guarantor", named | graded, is_open=True),
                "share": entry("Covers, %", style.read_percent, "Of the loan"),
            }
        case Kind.CHARGE:
            when = {Due.UPFRONT: "At the start", Due.EACH: "With each payment", Due.YEARLY: "Once a year"}
            return {
                "name": entry("Name", str, "Such as Insurance"),
                "size": entry("Size", fee_reader(workspace), "A sum, or 1%", "Each time that it is due."),
                "due": choice("Due", when),
                "treatment": choice("It is", labelled(FeeTreatment)),
                "is_third_party": choice(
                    "It goes to",
                    {False: "The bank", True: "A third party"},
                    "Such as an insurer or a valuer.",
                    is_open=True,
                ),
                "in_apr": choice("In the APR", {True: "Yes", False: "No"}),
            }
        case Kind.RATE_CHANGE:
            bases = {Basis.WHOLE: "A fixed rate of", Basis.OPENING: "The opening rate plus"}
            indices = {_ON_INDEX + index.name: f"{index.name} plus" for index in policy.funding.indices}
            return {
                "number": number("From payment", "Such as 61, or 5y", after=True),
                "basis": choice("It becomes", {**bases, **indices}),
                "rate": entry("Rate or spread", style.read_percent, "%"),
            }
        case Kind.DRAW:
            return {
                "day": entry("On", read_day, "A date"),
                "amount": entry("Sum", style.read_money, "Part of the amount"),
            }
        case Kind.PAY_IN:
            return {"months": entry("Months", read_months_of_year, "Such as Oct-Dec"), "between": between()}
        case Kind.HOLIDAY:
            return {
                "first": number("From payment", "Such as 1", after=True),
                "last": number("To payment", "Such as 3"),
                "between": between(),
            }
        case Kind.STEP_UP:
            return {"percent": entry("Each year, %", style.read_percent, "Such as 3, or -3")}
        case Kind.PREPAYMENT_FEE:
            meaning = "Percent of what is repaid early in year 1, year 2, and so on."
            return {"percents": entry("By year, %", lambda text: read_percents(text, style), "Such as 3-2-1", meaning)}
        case Kind.COMPOUNDING:
            return {"times": choice("Compounds", {2: "Twice a year", 1: "Yearly"})}
        case Kind.FLAT:
            return {}
        case Kind.WORKING_DAYS:
            return {
                "country": entry(
                    "Country", str.upper, "US, GB or DE-BY", "Its two-letter code, with a region's if need be."
                )
            }
        case Kind.CONDITION:
            return {"text": entry("Wording", str, "Printed as typed")}
        case Kind.EXTRA:
            return {
                "amount": entry("Sum", style.read_money),
                "number": number("With payment", "Such as 24, or 2y"),
                "keeps": choice("Then", {Keeps.PAYMENT: "Finish sooner", Keeps.TERM: "Pay less each time"}),
            }
        case Kind.SETTLE:
            return {"day": entry("On", read_day, "A date")}
        case Kind.RIVAL:
            return {
                "rate": entry("Their rate, %", style.read_percent),
                "fee": entry(
                    "Their fee", fee_reader(workspace), "None", "Upfront: a sum, or a share such as 2%.", required=False
                ),
            }


def unused_fields(typed: dict[str, Any]) -> set[str]:
    """Only an upfront charge can be deducted or financed."""
    return {"treatment"} if typed.get("due", Due.UPFRONT) != Due.UPFRONT else set()


def is_on_index(typed: dict[str, Any]) -> bool:
    return str(typed.get("basis")).startswith(_ON_INDEX)


def part_of(kind: Kind, values: dict[str, Any]) -> LoanPart:
    """From its fields' values."""
    given = {name: value for name, value in values.items() if value is not None}
    for name, value in values.items():
        if isinstance(value, Fee):
            given |= {name: value.size, "is_percent": value.is_percent}
    if is_on_index(given):
        given |= {"basis": Basis.INDEX, "index": given["basis"].removeprefix(_ON_INDEX)}
    return _CLASSES[kind](**given)


def typed_part(part: LoanPart, style: NumberStyle, currency: str, usual_index: str) -> dict[str, Any]:
    """What would be typed to ask for it. `usual_index` is the one meant where the part names none."""
    typed = dict(vars(part))
    for name, value in vars(part).items():
        if isinstance(value, Decimal):
            typed[name] = style.short(value, 12)
        elif isinstance(value, date):
            typed[name] = day_words(value)
    match part:
        case parts.Charge(_, size, is_percent):
            typed["size"] = typed_fee(Fee(size, is_percent), style, currency)
        case parts.Rival(_, fee, is_percent):
            typed["fee"] = typed_fee(Fee(fee, is_percent), style, currency) if fee else ""
        case parts.RateChange(_, _, Basis.INDEX, index):
            typed["basis"] = _ON_INDEX + (index or usual_index)
        case parts.Season(months):
            typed["months"] = ", ".join(MONTHS[month - 1] for month in months)
        case parts.PrepaymentFee(percents):
            typed["percents"] = "-".join(style.short(percent, 12) for percent in percents)
    return typed
