"""Fees, rates and lists as an officer types them, in the window or on the command line."""

import re
from decimal import Decimal

from domain.errors import InputError
from services.desk.quoting.request import Fee
from services.language.numbers import NumberStyle
from services.language.words import MONTHS


def read_fee(text: str, style: NumberStyle) -> Fee:
    """A fee with a percent sign is a share of the amount; any other is money."""
    return Fee(style.read_percent(text), is_percent=True) if "%" in text else Fee(style.read_money(text))


def read_rate(text: str, style: NumberStyle) -> dict[str, Decimal]:
    """The request's `rate`; or its `spread`, where the figure has a sign: "+0.75", "index - 0.25"."""
    if signed := re.fullmatch(r"\s*(?:index\s*)?([-+−])\s*([^-+−]+)", text, re.IGNORECASE):
        return {"spread": style.read_percent(signed[2]) * (1 if signed[1] == "+" else -1)}
    return {"rate": style.read_percent(text)}


def typed_fee(fee: Fee, style: NumberStyle, currency: str) -> str:
    """As it would be typed so that it cannot be mistaken."""
    if fee.is_percent:
        return f"{style.short(fee.size, 12)}%"
    return (f"{currency} " if fee.could_be_share else "") + style.short(fee.size, 12, least=2)


def read_payment_number(text: str, style: NumberStyle, per_year: int, *, after: bool) -> int:
    """A payment's number; or a time such as "5y", for the payment that ends it, or the one `after` that."""
    if not re.search("[a-z]", text, re.IGNORECASE):
        return style.read_count(text)
    count, part = divmod(style.read_months(text) * per_year, 12)
    if part:
        raise InputError("That is not a whole number of payments. Type the payment's number.")
    return count + after


def read_months_of_year(text: str) -> tuple[int, ...]:
    """Such as "Oct-Dec", "November to February" or "3, 6, 9"."""

    def month(word: str) -> int:
        named = [number for number, name in enumerate(MONTHS, start=1) if word.startswith(name.lower())]
        if not named and not (word.isdecimal() and 1 <= int(word[:9]) <= 12):
            raise InputError("Type months by name or number, such as Oct-Dec, or 3, 6, 9.")
        return named[0] if named else int(word)

    months = []
    for item in re.split(r"(?:[,;\s]|\band\b)+", re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text.lower()).strip(" ,;")):
        first, dash, last = item.partition("-")
        begin, end = month(first), month(last if dash else first)
        months += [(begin + step - 1) % 12 + 1 for step in range((end - begin) % 12 + 1)]
    return tuple(dict.fromkeys(months))


def read_percents(text: str, style: NumberStyle) -> tuple[Decimal, ...]:
    """Such as "3-2-1" or "3, 2, 1". Where the comma is the decimal mark, it parts figures only before a space."""
    gap = r"(?<=[0-9%])(?:\s*[-–;/]\s*|,\s+|\s+(?!%)" + ("|,)" if style.decimal == "." else ")")
    return tuple(map(style.read_percent, re.split(gap, text.strip())))
