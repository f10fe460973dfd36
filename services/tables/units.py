"""What a number written with no unit means, going by its heading, its size and the user's word."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from services.tables.columns import AmbiguityError, Column, Kind, ReadOptions, without_unit, words_of

_HEADING_UNITS = {
    (Kind.MONTHS, "years"): 12,
    (Kind.PERCENT, "bps"): 0.01,
    (Kind.MONEY, "thousands"): 1e3,
    (Kind.MONEY, "millions"): 1e6,
    (Kind.MONEY, "months"): 1e6,  # "(m)" after a sum of money
}
_SCALED_TITLE = re.compile(r"\b(thousands|millions)\b|['$€£]000", re.IGNORECASE)
_LOAN_RATES = ("rate", "reset_rate", "reset_spread")  # a file writes them all one way
_LARGE_SHARES = ("drawn", "guarantee")  # their size shows how they are written
_NEVER_ALL_UNDER_ONE = ("rate", "lgd", "reset_rate", *_LARGE_SHARES)


@dataclass(frozen=True)
class Plain:
    """A column's numbers that have no unit of their own."""

    place: str  # file and column, for a message
    column: Column
    heading: str
    values: Array
    has_others: bool  # some of the column's cells do have one


def _refuse_wrong_unit(plain: Plain, options: ReadOptions) -> None:
    words, kind = set(words_of(plain.heading)), plain.column.kind
    if kind is Kind.MONTHS and words & {"day", "days", "week", "weeks"} and not options.term_unit:
        raise InputError(f"{plain.place}: this is in days or weeks. Give it in months or years.")
    if (
        plain.column.name.endswith("rate")
        and words & {"monthly", "month", "weekly", "week", "daily", "pm"}
        and not any(map(str.isdigit, words))
    ):
        raise InputError(f"{plain.place}: this is not a yearly rate. Give the rate a year.")
    if kind is Kind.MONEY and words & {"%", "pct", "percent", "bps"}:
        raise InputError(f"{plain.place}: this is a percent. Give it as money.")


def _holds_fractions(name: str, percents: Mapping[str, Array]) -> bool:
    """The user's "fraction" covers the rate, and the other percent columns unless any is plainly not one.

    Risk systems often give PD and LGD as fractions beside a rate in percent, so that case is allowed too.
    """
    over_one = {other for other, values in percents.items() if np.any(values > 1)}
    if name in _LARGE_SHARES:
        return name not in over_one
    over_one = {"rate" if other in _LOAN_RATES else other for other in over_one.difference(_LARGE_SHARES)}
    if "lgd" in percents and np.any(percents["lgd"] > 0) and over_one == {"rate"}:
        return name not in _LOAN_RATES
    return name in _LOAN_RATES or not over_one


def scale_of(
    plain: Plain,
    options: ReadOptions,
    percents: Callable[[], Mapping[str, Array]],
    titles: str,
    note: Callable[[str], None],
) -> float:
    """`percents` gives the plain values of every percent column, and `titles` is the text around the table."""
    _refuse_wrong_unit(plain, options)
    name, kind, unit, largest = (
        plain.column.name,
        plain.column.kind,
        without_unit(plain.heading)[1],
        np.nanmax(plain.values),
    )
    if name == "term" and options.term_unit:
        return 12 if options.term_unit == "years" else 1
    if (kind, unit) in _HEADING_UNITS:
        return _HEADING_UNITS[kind, unit]
    if name == "amount" and (scaled := _SCALED_TITLE.search(titles)):
        note(
            f'Warning: the text around the table says "{scaled[0]}", but amounts were read as they stand. To '
            "scale them, put (thousands) or (millions) in the heading."
        )
    if kind is not Kind.PERCENT or largest <= 0 or options.rates_as == "percent":
        return 1
    if options.rates_as == "fraction":
        if (unit == "percent" and name not in _LOAN_RATES) or not _holds_fractions(name, percents()):
            return 1
        note(f"Column {plain.heading} was read as fractions.")
        return 100
    if largest < 1 and unit != "percent" and (name in _NEVER_ALL_UNDER_ONE or plain.has_others):
        cause = f"every plain value is under 1, so {largest:g} could mean {largest:g}% or {100 * largest:g}%."
        raise AmbiguityError(f"{plain.place}: {cause}", "rates_as", ("percent", "fraction"))
    if name == "rate" and largest > 3 and len(small := plain.values[(plain.values > 0) & (plain.values < 0.3)]):
        note(
            f"Warning: in column {plain.heading}, {small[0]:g} was read as {small[0]:g}%, like the larger "
            "values beside it."
        )
    return 1
