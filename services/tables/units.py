"""What a number written with no unit means, going by the user's word, its heading and its size."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from services.tables.columns import AmbiguityError, Column, Kind, ReadOptions, plain, without_unit, words_of
from services.tables.quantities import LOAN_AMOUNT, LOAN_RATE, RISK_WEIGHT

_SCALED_TITLE = re.compile(r"\b(thousands|millions|billions|lakhs|crores|teur)\b|['$€£]000", re.IGNORECASE)
_NOT_YEARLY = re.compile(r"\b(monthly|month|mtl|pm|p m|weekly|week|daily|day|quarterly|quarter)\b")
_LOAN_RATES = ("rate", "reset_rate", "reset_spread")  # a file writes them all one way
_DEAREST_FRACTION = 4  # 400% a year
_UNIT_WORDS = {"fraction": "fractions", "bps": "basis points", "monthly": "rates a month"}


@dataclass(frozen=True)
class Plain:
    """A column's numbers that have no unit of their own."""

    source: str
    column: Column
    heading: str  # with what a row of units says of it
    values: Array
    has_others: bool  # some of the column's cells do have one

    @property
    def place(self) -> str:
        return f"{self.source}, column {self.heading}"

    @property
    def key(self) -> str:
        """What names it in `ReadOptions.units`."""
        column = self.column
        return column.name if not column.name.startswith("#") else column.quantity.name if column.quantity else ""


class Scale(NamedTuple):
    """`unit` is empty where the numbers stand as written. `doubt` is a warning, which suggests `other`."""

    factor: float = 1
    unit: str = ""
    doubt: str = ""
    other: str = ""


class UnitError(AmbiguityError):
    """A column's unit is in doubt, and `ReadOptions.units[name]` settles it."""

    def __init__(self, message: str, name: str, choices: tuple[str, ...]) -> None:
        super().__init__(message, "units", [f"{name}={unit}" for unit in choices])
        self.name = name

    def is_open(self, options: ReadOptions) -> bool:
        return self.name not in options.units


def unit_words(unit: str) -> str:
    """As in "they were read as ..."."""
    return _UNIT_WORDS.get(unit, unit)


def _users_unit(numbers: Plain, options: ReadOptions) -> str:
    given = {plain(name): unit for name, unit in options.units.items()}
    unit = given.get(plain(numbers.key)) or given.get(plain(numbers.heading))
    if unit is None:
        return options.term_unit or "" if numbers.column.name == "term" else ""
    if unit.casefold() not in numbers.column.units:
        raise InputError(f'{numbers.place}: "{unit}" is not a unit for it. Use {listed(numbers.column.units)}.')
    return unit.casefold()


def _headings_unit(numbers: Plain) -> str:
    """Raises InputError for one that cannot be turned into the column's own."""
    column, words, unit = numbers.column, words_of(numbers.heading), without_unit(numbers.heading)[1]
    if column.kind is Kind.MONTHS and {"day", "days", "week", "weeks"} & set(words):
        raise InputError(f"{numbers.place}: this is in days or weeks. Give it in months or years.")
    is_yearly = column.quantity.is_yearly if column.quantity else column.name.endswith("rate")
    period = _NOT_YEARLY.search(" ".join(words)) if is_yearly and not any(map(str.isdigit, words)) else None
    if period and not column.name.startswith("#"):
        message = f"{numbers.place}: this is not a yearly rate. Give the rate a year."
        if "monthly" in column.units and period[1] in ("monthly", "month", "mtl", "pm", "p m"):
            raise UnitError(f"{message} Or have it taken 12 times.", numbers.key, ("monthly",))
        raise InputError(message)
    if column.kind is Kind.MONEY and {"%", "pct", "percent", "bps"} & set(words):
        raise InputError(f"{numbers.place}: this is a percent. Give it as money.")
    unit = "millions" if column.kind is Kind.MONEY and unit == "months" and "m" in words else unit
    return unit if unit in column.units else ""


def _holds_fractions(numbers: Plain, percents: Mapping[str, Array]) -> bool:
    """The user's "fraction" covers the rate, and the other percent columns unless any is plainly not one.

    Risk systems often give PD and LGD as fractions beside a rate in percent, so that case is allowed too.
    """
    name, quantity = numbers.column.name, numbers.column.quantity
    if name in ("drawn", "guarantee") or quantity is RISK_WEIGHT:  # their size shows how they are written
        return bool(np.nanmax(numbers.values) <= (12.5 if quantity is RISK_WEIGHT else 1))
    sizes = {"rate" if other in _LOAN_RATES else other: values for other, values in list(percents.items())[::-1]}
    sizes = {other: values for other, values in sizes.items() if other not in ("drawn", "guarantee", "risk_weight")}
    over_one = {other for other, values in sizes.items() if np.any(values > 1)}
    others = {other for other, values in sizes.items() if np.any(values > 0)} - over_one
    if over_one == {"rate"} and others and ("lgd" in others or np.nanmedian(sizes["rate"]) > _DEAREST_FRACTION):
        return name not in _LOAN_RATES
    return name in _LOAN_RATES or not over_one


def _doubted(numbers: Plain, scale: Scale, *, may_ask: bool) -> Scale:
    """The scale, with a doubt if the column is plausible only in another unit."""
    quantity, sizes = numbers.column.quantity, np.abs(numbers.values[np.abs(numbers.values) > 0])
    largest = sizes.max()
    if may_ask and numbers.has_others and numbers.column.kind is Kind.PERCENT and largest < 1:
        other = "fraction"
    elif quantity is None or quantity.is_usual(sizes * scale.factor):
        return scale
    else:
        units = (next(iter(quantity.units)), *quantity.others)
        other = next((unit for unit in units if quantity.is_usual(sizes * quantity.units[unit])), "")
        is_small = largest * scale.factor <= quantity.reaches
        other = other or ("fraction" if is_small and quantity.is_asked and may_ask and largest < 1 else "")
        may_ask = may_ask and quantity.is_asked and is_small
        if not other:
            return scale
    if may_ask:
        cause = f"no plain value is over {largest:g}, which could mean {largest:g}% or {100 * largest:g}%."
        if (
            numbers.column.name.startswith("#")
            or quantity in (None, LOAN_RATE)
            or numbers.column.name in ("rate", "pd", "lgd")
        ):
            raise AmbiguityError(f"{numbers.place}: {cause}", "rates_as", ("percent", "fraction"))
        raise UnitError(f"{numbers.place}: {cause}", numbers.key, ("percent", "fraction"))
    typical, taken = np.median(sizes), scale.unit or next(iter(numbers.column.units))
    read_as = "they stand" if taken == "ones" else unit_words(taken)
    doubt = (
        f"the figures in column {numbers.heading}, typically {typical:g}, were read as {read_as}, but look more like "
        f"{unit_words(other)}."
    )
    return scale._replace(doubt=doubt, other=other)


def scale_of(numbers: Plain, options: ReadOptions, percents: Callable[[], Mapping[str, Array]], titles: str) -> Scale:
    """`percents` gives the plain values of every percent column, and `titles` is the text around the table."""
    column, units = numbers.column, numbers.column.units
    if unit := _users_unit(numbers, options):
        return Scale(units[unit], unit)
    unit, is_percent = _headings_unit(numbers), column.kind is Kind.PERCENT
    if is_percent and options.rates_as == "fraction" and unit in ("", "percent"):
        is_covered = not (unit and column.name not in _LOAN_RATES) and _holds_fractions(numbers, percents())
        if is_covered:
            return _doubted(numbers, Scale(100, "fraction"), may_ask=False)
        return Scale()
    if unit:
        return _doubted(numbers, Scale(units[unit], unit), may_ask=False)
    if is_percent and options.rates_as == "percent":
        return Scale()
    if column.quantity is LOAN_AMOUNT and (scaled := _SCALED_TITLE.search(titles)):
        doubt = f'the text around the table says "{scaled[0]}", but column {numbers.heading} was read as it stands.'
        return Scale(doubt=doubt, other=without_unit(f"x ({scaled[0]})")[1] or "thousands")
    scale = _doubted(numbers, Scale(), may_ask=True)
    values = numbers.values
    if column.quantity is LOAN_RATE and np.nanmax(values) > 3 and len(small := values[(values > 0) & (values < 0.3)]):
        return Scale(doubt=f"in column {numbers.heading}, {small[0]:g} was read as {small[0]:g}%, like the others.")
    return scale
