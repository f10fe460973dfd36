"""A file's cells, before any of them is taken for a heading or a figure."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

import numpy as np

from domain.arrays import Array
from domain.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "n.a", "#n/a", "nan", "null", "-", "--", "–", "—", "?", ".", "<na>", "\\n")
)


@dataclass(frozen=True)
class Percent:
    """A cell that a spreadsheet shows as a percent."""

    points: float

    @classmethod
    def of_fraction(cls, fraction: float) -> "Percent":
        return cls(float(f"{100 * fraction:.15g}"))

    def __str__(self) -> str:
        return f"{self.points:.15g}%"


@dataclass(frozen=True)
class Unreadable:
    """A cell that has something in it, but no value."""

    cause: str

    def __str__(self) -> str:
        return "#VALUE!"


NO_STORED_VALUE = Unreadable("is a formula with no stored value. Open the file in a spreadsheet and save it")
FORMULA_ERROR = Unreadable("is a formula that shows an error")


@dataclass(frozen=True)
class Grid:
    cells: Array  # rows x columns of objects; an empty cell is ""
    sheet: str = ""
    date_1904: bool = False
    separator: str = ""  # of a text file
    first_lengths: Sequence[int] = ()  # how many cells a text file's first rows had
    notes: Sequence[str] = field(default_factory=tuple)


def check_size(rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"The table has more than the limit of {most:,} {what}. Split it.")


def rectangle(rows: Sequence[list[Any]]) -> Array:
    width = max(map(len, rows), default=0)
    check_size(len(rows), width)
    cells = np.empty((len(rows), width), dtype=object)
    if width:
        cells[:] = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    return cells


def text_of(cell: object) -> str:
    """A cell as trimmed text: 36.0 is "36", dates are ISO, and the apostrophe that guards a formula is dropped."""
    if isinstance(cell, str):
        # An apostrophe before a formula's first sign is how a CSV file keeps text as text.
        text = (cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell).strip()
        # An accent can be part of its letter or follow it, and a space can be a no-break one.
        return text if text.isascii() else unicodedata.normalize("NFC", text).strip("\u200b\ufeff").replace("\xa0", " ")
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in MISSING
