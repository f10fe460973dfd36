"""A fee or a rate as an officer types it, in the window or on the command line."""

import re
from decimal import Decimal

from services.desk.quoting.request import Fee
from services.language.numbers import NumberStyle


def read_fee(text: str, style: NumberStyle) -> Fee:
    """A fee with a percent sign is a share of the amount; any other is money."""
    return Fee(style.read_percent(text), is_percent=True) if "%" in text else Fee(style.read_money(text))


def read_rate(text: str, style: NumberStyle) -> dict[str, Decimal]:
    """The request's `rate`; or its `spread`, where the figure has a sign: "+0.75", "index - 0.25"."""
    if signed := re.fullmatch(r"\s*(?:index\s*)?([-+−])\s*([^-+−]+)", text, re.IGNORECASE):
        return {"spread": style.read_percent(signed[2]) * (1 if signed[1] == "+" else -1)}
    return {"rate": style.read_percent(text)}
