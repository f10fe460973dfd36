"""A column's numbers. The decimal mark is decided for the column as a whole."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from domain.arrays import Array
from services.language.numbers import MARKS, Mark, Written, currencies_in, take_apart
from services.tables.cells import Percent, Unreadable, is_missing, text_of

_ONLY_PLAIN = re.compile(r"[0-9.eE\n+-]*")
_USUAL_GAPS = frozenset(("NA", "N/A", "?", "NaN", "nan", "null", "NULL"))
_CLEAR_POINT = re.compile(r"\.(?:[0-9]{1,2}|[0-9]{4,})$|^-?(?:0|[0-9]{4,})\.", re.MULTILINE)


@dataclass(frozen=True)
class Figures:
    """For each distinct cell of a column."""

    values: Array  # NaN where missing or faulty
    units: Array  # as written after the number
    faults: dict[int, str]


class WrittenColumn:
    """A column's distinct cells, taken apart once."""

    def __init__(self, cells: Array) -> None:
        self._cells = cells
        self._values = np.full(len(cells), np.nan)
        self._units = np.full(len(cells), "", dtype=object)
        self._written: dict[int, Written] = {}
        self._faults: dict[int, str] = {}
        self.votes = dict.fromkeys(MARKS, 0)  # cells that can be read with only this mark
        self.doubtful = ""  # a cell that can be read with either
        if not self._take_plain():
            for place, cell in enumerate(cells):
                self._take(place, cell)

    def _take_plain(self) -> bool:
        """The usual case, at the speed of numpy: digits with a point that is clearly a decimal one, or none."""
        try:
            cells = self._cells
            if gaps := _USUAL_GAPS.intersection(cells):
                cells = np.where(np.isin(cells, np.array(list(gaps), dtype=object)), "", cells)
            text = "\n".join(cells)
            if not _ONLY_PLAIN.fullmatch(text) or ("." in text and not _CLEAR_POINT.search(text)):
                return False
            self._values = np.where(cells == "", "nan", cells).astype(float)
        except (TypeError, ValueError):
            return False
        self.votes["."] = int("." in text)
        return True

    def _take(self, place: int, cell: object) -> None:
        if isinstance(cell, Percent):
            self._values[place], self._units[place] = cell.points, "%"
        elif isinstance(cell, Unreadable):
            self._faults[place] = cell.cause
        elif isinstance(cell, int | float):
            self._values[place] = cell
        elif isinstance(cell, date):
            self._faults[place] = f"{text_of(cell)} is a date, not a number"
        elif not is_missing(cell):
            written = take_apart(text_of(cell))
            if written is None:
                self._faults[place] = f'"{text_of(cell)[:40]}" is not a number'
                return
            self._written[place], self._units[place] = written, written.unit
            marks = written.marks
            if len(marks) == 1:
                self.votes[marks[0]] += 1
            elif "." in written.digits or "," in written.digits:
                self.doubtful = self.doubtful or text_of(cell)

    @property
    def mark(self) -> Mark | None:
        """The mark that the column itself shows, if it does."""
        points, commas = self.votes["."], self.votes[","]
        return None if points == commas else "." if points > commas else ","

    @property
    def currencies(self) -> set[str]:
        return currencies_in("\n".join(text_of(self._cells[place]) for place in self._written))

    @property
    def not_numbers(self) -> list[int]:
        return list(self._faults)

    def largest(self) -> Array:
        """Each cell's value under whichever mark makes it larger."""
        return np.fmax(*(self.figures(mark).values for mark in MARKS))

    def figures(self, mark: Mark) -> Figures:
        values, faults = self._values.copy(), dict(self._faults)
        for place, written in self._written.items():
            if mark in written.marks:
                values[place] = written.value(mark)
            else:
                name = "point" if mark == "." else "comma"
                faults[place] = f'"{text_of(self._cells[place])}" does not fit this column\'s decimal {name}'
        for place in np.flatnonzero(np.isinf(values)).tolist():
            values[place], faults[place] = np.nan, "is too large to be a number"
        return Figures(values, self._units, faults)
