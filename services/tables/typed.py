"""A table that the user types, in their own locale."""

from collections.abc import Sequence

import numpy as np

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.tables.cells import Grid, rectangle
from services.tables.columns import Column, Kind, ReadOptions
from services.tables.layout import Layout
from services.tables.table import Table

MOST_TYPED_ROWS = 2000


def typed_table(name: str, rows: list[list[str]], columns: Sequence[Column], style: NumberStyle) -> Table:
    """Rows are numbered from 1, as on screen."""
    used = np.flatnonzero([any(row) for row in rows])
    if not len(used):
        raise InputError(f"{name}: the table is empty. Type, paste or open some, or try the sample.")
    layout = Layout(len(rows), 0, np.arange(len(columns)), used, np.zeros(len(used), dtype=bool), [])
    options = ReadOptions(decimal="comma" if style.decimal == "," else "point", rates_as="percent")
    return Table(name, Grid(rectangle([*rows, [column.name for column in columns]])), layout, columns, options)


def as_typed(table: Table, columns: Sequence[Column], style: NumberStyle) -> list[list[str]]:
    """The good rows as the texts that the user would type in `style`. Raises InputError past MOST_TYPED_ROWS."""
    if len(table) > MOST_TYPED_ROWS:
        raise table.error(f"it has more than {MOST_TYPED_ROWS:,} rows.")
    texts = [
        table.texts(column.name)
        if column.kind is Kind.TEXT
        else ["" if np.isnan(value) else style.short(value, 12) for value in table.numbers(column.name)]
        for column in columns
    ]
    return [list(row) for row, is_good in zip(zip(*texts, strict=True), table.usable(), strict=True) if is_good]
