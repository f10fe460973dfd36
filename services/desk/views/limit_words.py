"""A loan against a limit: as a row of the table of limits, and as the sentence for a breach."""

from decimal import Decimal
from typing import Any

from domain.loan.pattern import months_and_days
from services.desk.quoting.quote import LimitRow, RecordedRow, RiskRow
from services.language.numbers import NumberStyle
from services.language.words import counted, label, term_words
from services.pricing.reasons import Check, Limit, SectorAssumed, Span


def span_words(span: Span) -> str:
    """Exactly: "56 months and 14 days"."""
    (months, days), (weeks, odd_days) = months_and_days(span.start, span.end), divmod((span.end - span.start).days, 7)
    if not days:
        return term_words(months)
    if span.in_weeks and not odd_days:
        return counted(weeks, "week")
    return f"{counted(months, 'month')} and {counted(days, 'day')}" if months else counted(days, "day")


def _check_row(check: Check, style: NumberStyle) -> tuple[str, str, str]:
    figures: tuple[Any, ...] = (check.figure, check.least, check.most)  # their types follow from the limit
    figure, least, most = figures

    def money(amount: float | Decimal) -> str:
        return style.short(amount, 3)

    match check.limit:
        case Limit.GRADE:
            return "Grade", figure, f"{most} or better"
        case Limit.AMOUNT:
            return "Amount", money(figure), f"{money(least)} to {money(most)}"
        case Limit.TERM:
            return "Term", span_words(figure).partition(" (")[0], f"{least} to {most} months"
        case Limit.UPFRONT_FEE:
            return "Upfront fee", money(figure), f"up to {money(most)} ({style.short(check.most_share or 0)}%)"
        case Limit.RUNNING_FEE:
            return "Running fee", f"{money(figure)} a year", f"up to {money(most)} a year"
        case Limit.FLOATING_CAP:
            return "Highest floating rate", style.rate(figure), f"up to {style.percent(most)}"
        case Limit.LOAN_TO_VALUE:
            return (
                "Loan-to-value",
                "unsecured" if figure is None else style.percent(figure),
                f"up to {style.short(most)}%",
            )
        case Limit.GUARANTEE:
            return "Share guaranteed", f"{style.short(figure)}%", f"up to {style.short(most)}%"
        case Limit.DEBT_COVER:
            return "Debt service cover", f"{style.number(figure)} times", f"{style.short(least)} or more"
        case Limit.DEBT_TO_INCOME:
            return "Debt to income", style.percent(figure), f"up to {style.short(most)}%"


def limit_row(row: LimitRow, style: NumberStyle) -> tuple[str, str, str]:
    """What is limited, this loan's figure, and what is allowed."""
    match row:
        case RecordedRow(name, figure, allowed):
            return name, figure, allowed
        case SectorAssumed(sector):
            return "Sector", "not given", f"taken as {sector}"
        case RiskRow(measure, reading):
            if reading is None:
                return "Portfolio risk", "not checked", "needs loss scenarios"
            name = f"{label(reading.name)} {label(measure)}"
            figure = "lowers the book's risk" if reading.risk < 0 else style.percent(reading.risk)
            return name, figure, f"up to {style.percent(reading.limit)}"
        case Check():
            return _check_row(row, style)


def breach_words(check: Check, style: NumberStyle) -> str:
    """For a check that does not hold."""
    name, figure, allowed = _check_row(check, style)
    match check.limit:
        case Limit.GRADE:
            return f"Grade {figure} is past this product's cut-off, {check.most}."
        case Limit.LOAN_TO_VALUE if check.figure is None:
            return "This product needs collateral."
        case Limit.GUARANTEE:
            return f"The share guaranteed is {figure}; this guarantor covers {allowed}."
        case Limit.DEBT_COVER:
            return f"Income covers debt payments {figure}; this product asks for {allowed}."
        case Limit.DEBT_TO_INCOME:
            return f"Debt payments take {figure} of income; this product allows {allowed}."
    return f"The {name.lower()} is {figure}; this product allows {allowed}."
