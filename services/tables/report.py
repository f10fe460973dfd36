"""A table of results, ready for the screen, the terminal, paper or a spreadsheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from domain.arrays import Array
from services.language.numbers import Mark, NumberStyle
from services.language.words import day_words
from services.tables.cells import text_of


class Dialect(NamedTuple):
    """How a CSV file parts its cells and writes its figures."""

    separator: str = ","
    mark: Mark = "."


@dataclass(frozen=True)
class Series:
    """One column of a report. `total` is given, not summed here, and None is no total."""

    heading: str
    values: Sequence[Any] | Array
    decimals: int | None = None  # shown, not stored; None for text, or for numbers as they come
    total: Any = None
    meaning: str = ""
    dates_in_words: bool = False  # as a sheet writes them, and not in ISO form
    is_printed: bool = True  # False leaves it to the screen and spreadsheets

    @property
    def is_numeric(self) -> bool:
        return self.decimals is not None

    def shown(self, value: Any, style: NumberStyle) -> str:
        """One value as text. None, NaN and infinity are blank."""
        if value is None or (isinstance(value, float) and not np.isfinite(value)):
            return ""
        if self.decimals is not None and isinstance(value, int | float | Decimal | np.number):
            return style.number(value if isinstance(value, Decimal) else float(value), self.decimals)
        if type(value) is date:
            return day_words(value) if self.dates_in_words else value.isoformat()
        return text_of(value)


@dataclass(frozen=True)
class Report:
    """Columns of one length, under a title. Its `len` is the rows without the totals, so an empty one is false."""

    title: str
    columns: Sequence[Series]
    notes: Sequence[str] = ()
    dialect: Dialect = Dialect()  # noqa: RUF009 - a tuple

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    @property
    def has_totals(self) -> bool:
        return any(column.total is not None for column in self.columns)

    def shown_rows(self, style: NumberStyle) -> list[list[str]]:
        """Every row as text, with the totals last if there are any."""
        rows = [[column.shown(column.values[row], style) for column in self.columns] for row in range(len(self))]
        totals = [[column.shown(column.total, style) for column in self.columns]] if self.has_totals else []
        return rows + totals


def facts(title: str, pairs: Sequence[tuple[str, Any]], notes: Sequence[str] = ()) -> Report:
    """A report of names and values."""
    return Report(
        title, [Series("Item", [name for name, _ in pairs]), Series("Value", [value for _, value in pairs])], notes
    )


def of_columns(title: str, **columns: Sequence[Any] | Array) -> Report:
    """A report with the keywords as its headings, and no set decimals or totals."""
    return Report(title, [Series(heading, values) for heading, values in columns.items()])


def of_rows(
    title: str, headings: Mapping[str, int | None], rows: Sequence[Sequence[Any]], notes: Sequence[str] = ()
) -> Report:
    """`headings` gives each column's decimals."""
    return Report(
        title,
        [
            Series(heading, [row[place] for row in rows], decimals)
            for place, (heading, decimals) in enumerate(headings.items())
        ],
        notes,
    )
