"""Exact rounding to a currency's minor unit."""

from decimal import MAX_PREC, Context, Decimal
from enum import StrEnum
from fractions import Fraction

_EXACT = Context(prec=MAX_PREC)


class Rounding(StrEnum):
    """To the nearest minor unit with halves going up, or always up. Up is toward plus infinity."""

    HALF_UP = "half_up"
    UP = "up"


def divide(top: int, bottom: int, rounding: Rounding = Rounding.HALF_UP) -> int:
    """`top / bottom` rounded to a whole number; `bottom` is positive."""
    return -(-top // bottom) if rounding is Rounding.UP else (2 * top + bottom) // (2 * bottom)


def to_minor(amount: Decimal | Fraction, decimals: int, rounding: Rounding = Rounding.HALF_UP) -> int:
    top, bottom = amount.as_integer_ratio()
    return divide(top * 10**decimals, bottom, rounding)


def from_minor(units: int, decimals: int) -> Decimal:
    """Cents, or the currency's like, as money with exactly `decimals` places."""
    return Decimal(units).scaleb(-decimals, _EXACT)


def rounded(amount: Decimal | Fraction, decimals: int, rounding: Rounding = Rounding.HALF_UP) -> Decimal:
    """The amount to exactly `decimals` places, with no float in between."""
    return from_minor(to_minor(amount, decimals, rounding), decimals)


def exact(number: float) -> Decimal:
    """The decimal that a float was written as: 0.1, not its binary neighbour."""
    return Decimal(f"{number:.15g}")
