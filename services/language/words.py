"""The plain words for each choice, shared by the window and the sheets."""

from datetime import date

from services.language.numbers import NumberStyle

LABELS: dict[str, str] = {
    "approve": "Within pricing policy",
    "refer": "Needs approval",
    "decline": "Outside policy",
    "annuity": "Level payments",
    "equal_principal": "Equal principal",
    "bullet": "All at the end",
    "single": "One payment, with interest",
    "biweekly": "Every two weeks",
    "four_weekly": "Every four weeks",
    "two_monthly": "Every two months",
    "semimonthly": "Twice a month",
    "semiannual": "Twice a year",
    "annual": "Yearly",
    "30/360": "30/360 (US)",
    "30e/360": "30E/360",
    "actual/actual": "Actual/actual (ISDA)",
    "half_up": "To the nearest",
    "up": "Always up",
    "paid": "Paid at signing",
    "deducted": "Taken from the loan",
    "financed": "Added to the loan",
    "upfront": "At the start",
    "each": "With each payment",
    "yearly": "Once a year",
    "irb": "Basel IRB",
    "qrre": "Revolving retail",
    "us": "US (Regulation Z)",
    "eu": "EU (APRC)",
    "apr": "APR",
    "cvar": "CVaR",
    "var": "VaR",
    "economic": "Economic capital by grade",
    "truncated": "Normal, upside cut off",
    "gaussian": "Normal",
    "any_distribution": "Of any shape",
    "not_taken_up": "Not taken up",
    "declined": "Declined by the bank",
    "binned": "Binned",
    "monotone": "Binned, strictly monotone",
    "quantile": "At the 1st and 99th percentile",
    "three_sd": "At 3 standard deviations",
    "dmy": "Day first",
    "mdy": "Month first",
}
EACH_PERIOD: dict[str, str] = {
    "daily": "a day",
    "weekly": "a week",
    "four_weekly": "every four weeks",
    "two_monthly": "every two months",
    "biweekly": "every two weeks",
    "semimonthly": "twice a month",
    "monthly": "a month",
    "quarterly": "a quarter",
    "semiannual": "twice a year",
    "annual": "a year",
}
SAMPLE_NOTICE = "Sample policy: figures are for illustration only"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def label(choice: object) -> str:
    """A choice's entry in LABELS, or else its own text with a capital, and spaces for underscores."""
    text = str(choice)
    return LABELS.get(text, text[:1].upper() + text[1:].replace("_", " "))


def day_words(day: date) -> str:
    """A date that cannot be misread in any country."""
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def counted(count: int, noun: str) -> str:
    """As in "1 loan" and "1,200 loans". Only for a noun whose plural adds an s."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def term_words(months: int) -> str:
    """As in "18 months" and, for whole years, "24 months (2 years)"."""
    return counted(months, "month") + (f" ({counted(months // 12, 'year')})" if months and months % 12 == 0 else "")


def category_words(category: str) -> str:
    """A value of a text factor, as the officer reads it."""
    return category.replace("_", " ")


def answer_words(value: float | str | None, unit: str, style: NumberStyle) -> str:
    """An answer to a scorecard's question, with its unit."""
    if value is None or isinstance(value, str):
        return category_words(value) if value else "not given"
    return style.short(value, 2 if abs(value) >= 1 else 4) + (unit if unit in ("", "%") else f" {unit}")
