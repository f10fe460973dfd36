"""Numbers as people write them, in a field or in a cell."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.errors import InputError

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")

_CURRENCY = re.compile(
    r"(?:\b(?:US|AU|CA|NZ|HK|[ACRS]))?[$€£¥₹₽₩₺₦₱₫₪฿₴]|(?<![^\W\d])(?:USD|EUR|GBP|CHF|JPY|INR|CAD|AUD|NZD|SEK|NOK"
    r"|DKK|PLN|CZK|HUF|ZAR|BRL|MXN|CNY|SGD|HKD|AED|KWD|Rs\.?|kr\.?|zł|Kč|Fr\.)(?![^\W\d])",
    re.IGNORECASE,
)
_SHAPE = re.compile(
    r"([-+]?)\s*([0-9.,][0-9.,' ]*?)(e[-+]?[0-9]{1,2})?\s*(-?)\s*(%|[^\W\d]+\.?)?(?:\s*p\.?a\.?)?", re.IGNORECASE
)
_VALID = {
    # Groups of three, or the Indian groups of two before the last three.
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
        rf"|[1-9][0-9]?([{group} ])(?:[0-9]{{2}}\2)+[0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_EIGHTHS = re.compile(r"\s*(?:([0-9]{1,3})[\s-]+)?([0-9]{1,2})\s*/\s*(2|4|8|16|32|64)\s*%?\s*")
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}
_LONGEST = 60  # characters

MONEY_UNITS = {"": 1, "k": 1000, "m": 10**6, "mn": 10**6, "mm": 10**6, "bn": 10**9}
MONTH_UNITS = dict.fromkeys(("", "m", "mo", "mos", "mth", "mths", "month", "months"), 1) | dict.fromkeys(
    ("y", "yr", "yrs", "year", "years"), 12
)


class Written(NamedTuple):
    """A number taken apart, before its decimal mark is decided."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    @property
    def marks(self) -> tuple[Mark, ...]:
        """The decimal marks under which this is well formed."""
        marks = tuple(mark for mark in MARKS if _VALID[mark].fullmatch(self.digits))
        return tuple(mark for mark in marks if mark in self.digits) or marks if self.exponent else marks

    def value(self, mark: Mark) -> Decimal:
        plain = re.sub(rf"[^0-9{mark}]", "", self.digits).replace(",", ".")
        return Decimal(("-" if self.negative else "") + plain + self.exponent)


def currencies_in(text: str) -> set[str]:
    """The currencies that the text names, with a common code and its sign counted as one: USD is $."""
    return {_SAME_CURRENCY.get(sign, sign) for sign in map(str.upper, _CURRENCY.findall(text))}


def take_apart(text: str) -> Written | None:
    """None unless the text is one well-formed number. A currency is ignored; brackets or a minus make it negative."""
    if len(text) > _LONGEST:
        return None
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").replace("\u200b", "")
    text = _CURRENCY.sub("", text).strip()
    bracketed = text.startswith("(") and text.endswith(")")
    found = _SHAPE.fullmatch(text[1:-1].strip() if bracketed else text)
    if not found:
        return None
    sign, digits, exponent, trailing_sign, unit = found.groups("")
    written = Written(bracketed or "-" in (sign, trailing_sign), digits.strip(), exponent, unit.lower().rstrip("."))
    signs = bracketed + bool(sign) + bool(trailing_sign)
    return written if signs < 2 and written.marks and any(map(str.isdigit, digits)) else None


@dataclass(frozen=True)
class NumberStyle:
    """A locale's way with numbers, for typing and for display."""

    decimal: Mark = "."
    group: str = ","

    def number(self, value: float | Decimal, decimals: int = 2) -> str:
        text = f"{value:,.{decimals}f}"
        if not text.strip("-0.,"):
            text = text.lstrip("-")
        return text.translate({ord(","): self.group, ord("."): self.decimal})

    def short(self, value: float | Decimal, most: int = 6, least: int = 0) -> str:
        """With no more decimals than the value needs."""
        needed = len(f"{value:.{most}f}".partition(".")[2].rstrip("0"))
        return self.number(value, max(needed, least))

    def percent(self, value: float | Decimal, decimals: int = 2) -> str:
        return f"{self.number(value, decimals)}%"

    def rate(self, value: float | Decimal) -> str:
        """A contract's rate, which is never shown rounded."""
        return f"{self.short(value, most=12, least=2)}%"

    def read(self, text: str, units: dict[str, int], example: str) -> Decimal:
        written = take_apart(text)
        if written is not None and written.unit in units:
            # The other mark is taken only where it cannot be a slip in typing this locale's thousands.
            is_clear = "%" in units or ("." in written.digits and "," in written.digits)
            if self.decimal in written.marks or is_clear:
                mark = self.decimal if self.decimal in written.marks else written.marks[0]
                if "%" in units:  # no rate is typed with thousands
                    mark = next((each for each in written.marks if each in written.digits), mark)
                return written.value(mark) * units[written.unit]
        raise InputError(f"Type a number, such as {example}.")

    def read_money(self, text: str) -> Decimal:
        return self.read(text, MONEY_UNITS, f"{self.number(1250.5)} or 250k")

    def read_number(self, text: str) -> Decimal:
        return self.read(text, MONEY_UNITS, self.short(1.5))

    def read_count(self, text: str) -> int:
        count = self.read(text, MONEY_UNITS, "10")
        if count != int(count):
            raise InputError("Type a whole number.")
        return int(count)

    def read_percent(self, text: str) -> Decimal:
        """Also in eighths and the like, as in "6 1/8"."""
        spaced = unicodedata.normalize("NFKC", re.sub("(?=[¼-¾⅛-⅞])", " ", text)).replace("\u2044", "/")
        if (found := _EIGHTHS.fullmatch(spaced)) and int(found[2]) < int(found[3]):
            return int(found[1] or 0) + Decimal(found[2]) / int(found[3])
        return self.read(text, {"": 1, "%": 1}, self.percent(7.5, 1))

    def read_months(self, text: str) -> int:
        parts = re.fullmatch(r"\s*([0-9]{1,3}\s*y[a-z]*)\s*([0-9].*)", text, re.IGNORECASE)
        months = sum(self.read(part, MONTH_UNITS, "60 or 5y") for part in (parts.groups() if parts else [text]))
        if months != int(months):
            raise InputError("Type a whole number of months, such as 60 or 5y.")
        return int(months)


PLAIN = NumberStyle()
