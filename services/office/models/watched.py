"""Over what time defaults were counted."""

from typing import Literal, TypeAlias

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.loan.terms import MAX_YEARS
from services.office.models.captions import fact_of
from services.policy.ties import Tie
from services.tables.columns import Column, Kind
from services.tables.table import Table

Window: TypeAlias = int | Literal["term"]  # months, or each loan's own life
FEWEST_DEFAULTS = 20
_HIGH_SHARE = 0.08


def check_window(window: Window) -> None:
    if window != "term" and not 1 <= window <= 600:
        raise InputError("This must be from 1 to 600.", "window")


def window_words(window: Window) -> str:
    return "each loan's life" if window == "term" else "one year" if window == 12 else f"{window} months"


def term_heading(table: Table) -> str | None:
    return next((heading for heading in table.headings if fact_of(heading) is Tie.TERM), None)


def months_watched(table: Table, window: Window) -> Array:
    """For each row. Reading the term for this leaves its column free to be a factor too."""
    if window != "term":
        return np.full(len(table), float(window))
    if (heading := term_heading(table)) is None:
        raise InputError(f'{table.source}: to count over each loan\'s life, it needs a column headed "term".', "window")
    name = table.use(heading, Kind.MONTHS)
    table.columns[name] = Column(name, Kind.MONTHS, required=True, low=1, high=12 * MAX_YEARS)
    months = table.numbers(name)
    del table.positions[name]
    return months


def doubts(table: Table, window: Window, outcome: Array) -> list[str]:
    """A warning, where a year is taken but the file looks like whole lives."""
    if window != 12 or outcome.mean() < _HIGH_SHARE or (heading := term_heading(table)) is None:
        return []
    return [
        f"{outcome.mean():.1%} of these loans defaulted, which is taken as within one year. If defaults were counted "
        f"over each loan's life (the column {heading}), say so, or the yearly rate is far too high."
    ]
