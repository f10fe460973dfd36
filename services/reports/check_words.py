"""A loan against one of a product's limits: its figure, what is allowed, and the sentence for a breach."""

from decimal import Decimal
from typing import Any

from domain.loan.pattern import months_and_days
from services.language.numbers import NumberStyle
from services.language.words import counted, term_words
from services.pricing.reasons import Check, Limit, Span


def span_words(span: Span) -> str:
    """Exactly: "56 months and 14 days"."""
    (months, days), (weeks, odd_days) = months_and_days(span.start, span.end), divmod((span.end - span.start).days, 7)
    if not days:
        return term_words(months)
    if span.in_weeks and not odd_days:
        return counted(weeks, "week")
    return f"{counted(months, 'month')} and {counted(days, 'day')}" if months else counted(days, "day")


def check_row(check: Check, style: NumberStyle) -> tuple[str, str, str]:
    """What is limited, this loan's figure, and what is allowed."""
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
            span = span_words(figure).partition(" (")[0] if isinstance(figure, Span) else f"{figure:g} months"
            return "Term", span, f"{least} to {most} months"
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


def breach_words(check: Check, style: NumberStyle) -> str:
    """For a check that does not hold."""
    name, figure, allowed = check_row(check, style)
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
