"""A table that has been found in a file, read column by column into values or named problems."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import InputError, listed
from services.language.numbers import MONEY_UNITS, MONTH_UNITS, Mark
from services.tables.cells import Grid, Unreadable, is_missing, text_of
from services.tables.columns import (
    AmbiguityError,
    Column,
    Kind,
    ReadOptions,
    find_heading,
    match_headings,
    plain,
)
from services.tables.dates import ORDERS, readings, shown_order
from services.tables.figures import WrittenColumn
from services.tables.layout import Layout
from services.tables.report import Report, Series
from services.tables.units import Plain, scale_of

_UNITS: dict[Kind, Mapping[str, float]] = {
    Kind.MONEY: MONEY_UNITS,
    Kind.MONTHS: MONTH_UNITS,
    Kind.PERCENT: {"": 1, "%": 1, "bp": 0.01, "bps": 0.01},
    Kind.NUMBER: dict.fromkeys(("", "%", "x", "month", "months", "year", "years", "day", "days"), 1),
}
_EVIDENCE_ROWS = 2000


class Problem(NamedTuple):
    row: int  # as a spreadsheet numbers it
    column: str
    cause: str

    def __str__(self) -> str:
        return f"row {self.row}, column {self.column}: {self.cause}" if self.column else f"row {self.row}: {self.cause}"


class Table:
    """Rows under headings. Each reading method gives an array with an entry for every row, bad rows included.

    A bad cell does not raise: it is noted in `problems`, so call `usable` or `refuse_problems` after reading. A column
    that could be read two ways raises AmbiguityError. A `name` is a `Column`'s, and a heading is the file's. Positions
    count from 0, and `row_numbers` from 1 as in the file.
    """

    def __init__(
        self, source: str, grid: Grid, layout: Layout, columns: Sequence[Column], options: ReadOptions
    ) -> None:
        self.source, self.options = source, options
        self._grid, self._layout = grid, layout
        self.headings = [
            " ".join(text_of(grid.cells[layout.heading_row, place]).split()) or f"column {place + 1}"
            for place in layout.columns
        ]
        self.row_numbers: Array = layout.rows + 1
        self.skipped = layout.skipped
        self.notes = list(grid.notes)
        self.columns = {column.name: column for column in columns}
        self.positions = match_headings(self.headings, columns, options)
        self.problems: dict[int, Problem] = {}  # the first of each bad row, by position
        self._written: dict[str, tuple[Array, WrittenColumn]] = {}
        self.flag(layout.overflowing, "", "has more cells than there are headings. Is a separator inside a value?")

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def is_synthetic(self) -> bool:
        """Whether it is one of our own samples, made just now or saved as a workbook."""
        return self.source.startswith("Synthetic ") or self._grid.sheet.startswith("Synthetic ")

    def __contains__(self, name: str) -> bool:
        return name in self.positions or name in self.options.values

    def use(self, heading: str | int, kind: Kind, low: float = -np.inf, high: float = np.inf) -> str:
        """Take up a column that the user names, or that stands at a position. Returns the name to read it by."""
        position = heading if isinstance(heading, int) else self.position(heading)
        name = f"#{position}"
        self.columns[name], self.positions[name] = Column(name, kind, low=low, high=high), position
        return name

    def position(self, heading: str) -> int:
        """Of the column with this heading. Raises InputError if it cannot be found."""
        try:
            return find_heading(self.headings, heading)
        except InputError as error:
            raise self.error(str(error)) from None

    def heading(self, name: str) -> str:
        """The file's heading for a column, or the name itself if the file has none."""
        return self.headings[self.positions[name]] if name in self.positions else name

    def cells(self, position: int) -> Array:
        """One column as it stands in the file, unread."""
        return self._grid.cells[self._layout.rows, self._layout.columns[position]]

    def error(self, cause: str) -> InputError:
        """An error that names the file, for the caller to raise."""
        return InputError(f"{self.source}: {cause}")

    def flag(self, bad: Array, name: str, cause: str | Array) -> None:
        """Note a problem with the rows where `bad` holds; `cause` is one text, or one for each row."""
        for place in np.flatnonzero(bad).tolist():
            text = cause if isinstance(cause, str) else cause[place]
            self.problems.setdefault(place, Problem(int(self.row_numbers[place]), self.heading(name), text))

    def refuse_problems(self) -> None:
        """For a use that needs every row."""
        if self.problems:
            problems = sorted(self.problems.values())
            raise BadRowsError(self.source, problems)

    def usable(self) -> Array:
        """Which rows to use. A bad row stops the work, unless the user chose to leave such rows out."""
        if not self.options.skip_bad_rows or len(self.problems) == len(self):
            self.refuse_problems()
        good = np.ones(len(self), dtype=bool)
        good[list(self.problems)] = False
        return good

    @property
    def other_headings(self) -> list[str]:
        """Of the columns that have not been taken up."""
        return [heading for place, heading in enumerate(self.headings) if place not in self.positions.values()]

    def require_needed(self) -> None:
        """Raises InputError if a required column is absent, and so is any that can stand in for it."""
        needed = (column for column in self.columns.values() if column.required or column.needed_without)
        self.require(
            column.name + f" (or {column.needed_without})" * bool(column.needed_without)
            for column in needed
            if column.name not in self and column.needed_without not in self
        )

    def require(self, names: Iterable[str]) -> None:
        """Raises InputError unless each name has a column, or one value given for every row."""
        if missing := [name for name in names if name not in self]:
            raise self.error(
                f"there is no column for {listed(missing, 'and')}. "
                f"The headings are {listed(self.headings[:40], 'and')}. "
                "Say which column is meant, or give one value for every row."
            )

    def _distinct(self, name: str) -> tuple[Array, Array]:
        if name in self.positions and name not in self.options.values:
            return pd.factorize(self.cells(self.positions[name]))
        return np.zeros(len(self), dtype=int), np.array([self.options.values.get(name, "")], dtype=object)

    def _flag_cells(self, name: str, codes: Array, faults: Mapping[int, str], empty: Array) -> None:
        if faults:
            causes = np.full(codes.max() + 1, "", dtype=object)
            causes[list(faults)] = list(faults.values())
            self.flag((causes != "")[codes], name, causes[codes])
        if self.columns[name].required and not self.columns[name].may_be_empty:
            self.flag(empty, name, "is empty")

    def texts(self, name: str, *, keep_na: bool = False) -> Array:
        """Trimmed text, and "" where there is none."""
        codes, cells = self._distinct(name)
        texts = np.array(["" if is_missing(cell) and not keep_na else text_of(cell) for cell in cells], dtype=object)[
            codes
        ]
        faults = {place: cell.cause for place, cell in enumerate(cells) if isinstance(cell, Unreadable)}
        self._flag_cells(name, codes, faults, texts == "")
        return texts

    def choices(self, name: str, allowed: Sequence[str], also: Mapping[str, str] | None = None) -> Array:
        """Each row's position in `allowed`, and -1 where there is none. `also` gives other words for them."""
        places = {plain(word): allowed.index(choice) for word, choice in (also or {}).items()}
        places |= {plain(choice): place for place, choice in enumerate(allowed)}
        codes, texts = pd.factorize(self.texts(name))
        faults = {
            place: f'"{text}" is not known. Use {listed(allowed)}'
            for place, text in enumerate(texts)
            if text and plain(text) not in places
        }
        self._flag_cells(name, codes, faults, np.zeros(0))
        return np.array([places.get(plain(text), -1) for text in texts], dtype=int)[codes]

    def _taken_apart(self, name: str) -> tuple[Array, WrittenColumn]:
        if name not in self._written:
            codes, cells = self._distinct(name)
            self._written[name] = codes, WrittenColumn(cells)
        return self._written[name]

    def share_of_numbers(self, name: str) -> float:
        """Of the cells that hold anything."""
        codes, written = self._taken_apart(name)
        figures = written.figures(written.mark or ".")
        numbers = np.count_nonzero(
            ~np.isnan(figures.values)[codes] & np.isin(figures.units, list(_UNITS[Kind.NUMBER]))[codes]
        )
        filled = np.count_nonzero(~np.isnan(figures.values)[codes] | np.isin(codes, list(figures.faults)))
        return int(numbers) / max(int(filled), 1)

    def numbers(self, name: str) -> Array:
        """In the column's own unit (percent, months, money), and NaN where there is no good value."""
        column = self.columns[name]
        if name not in self:
            return np.full(len(self), np.nan)
        codes, written = self._taken_apart(name)
        figures = written.figures(self._mark(name, written))
        values, faults, units = figures.values, figures.faults, _UNITS[column.kind]
        if column.kind is Kind.MONEY and len(currencies := written.currencies) > 1:
            raise self.error(
                f"the column {self.heading(name)} mixes {listed(sorted(currencies), 'and')}. Use one currency."
            )
        bare = figures.units == ""
        for place in np.flatnonzero(~bare).tolist():
            values[place] *= units.get(figures.units[place], np.nan)
            if figures.units[place] not in units:
                faults[place] = f'the unit "{figures.units[place]}" does not fit this column'
        values[bare] *= self._scale(name, values[bare], mixed=not bare.all())
        for place in np.flatnonzero((values < column.low) | (values > column.high)).tolist():
            allowed = (
                f"from {column.low:,g} to {column.high:,.15g}" if column.high < np.inf else f"{column.low:,g} or more"
            )
            faults[place] = f"{values[place]:.15g} is not allowed. It must be {allowed}"
            values[place] = np.nan
        self._flag_cells(name, codes, faults, np.isnan(values)[codes])
        return values[codes]

    def _mark(self, name: str, written: WrittenColumn) -> Mark:
        if name in self.options.values:
            return written.mark or "."
        if written.mark and (not written.doubtful or 0 in written.votes.values()):
            return written.mark
        if not written.doubtful and not any(written.votes.values()):
            return "."
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        if not any(written.votes.values()):
            if self.columns[name].kind is Kind.PERCENT:  # no rate runs to thousands
                return "," if "," in written.doubtful else "."
            if mark := self._file_mark():
                return mark
            if self._grid.separator == "," and ("," in written.doubtful or self.columns[name].kind is not Kind.MONEY):
                return "."
        cause = (
            f'"{written.doubtful}" could have a decimal or a thousands mark'
            if written.doubtful
            else "both decimal marks are used"
        )
        raise AmbiguityError(f"{self.source}, column {self.heading(name)}: {cause}.", "decimal", ("point", "comma"))

    def _file_mark(self) -> Mark | None:
        """The mark that the other columns agree on."""
        samples = (WrittenColumn(pd.unique(self.cells(place)[:_EVIDENCE_ROWS])) for place in range(len(self.headings)))
        marks = {
            sample.mark for sample in samples if sample.mark and len(sample.not_numbers) <= sum(sample.votes.values())
        }
        return marks.pop() if len(marks) == 1 else None

    def _plain_values(self, name: str) -> Array:
        written = self._taken_apart(name)[1]
        figures = written.figures(written.mark or ".")
        return figures.values[figures.units == ""]

    def _scale(self, name: str, bare: Array, mixed: bool) -> float:
        if name in self.options.values or not np.any(np.abs(bare) > 0):
            return 1
        percents = (other for other in self.positions if self.columns[other].kind is Kind.PERCENT)
        titles = " ".join(skipped.text for skipped in self.skipped)
        place = f"{self.source}, column {self.heading(name)}"
        return scale_of(
            Plain(place, self.columns[name], self.heading(name), bare, mixed),
            self.options,
            lambda: {other: self._plain_values(other) for other in percents},
            titles,
            self.note,
        )

    def note(self, text: str) -> None:
        """Adds a line to the `account`, once."""
        if text not in self.notes:
            self.notes.append(text)

    def dates(self, name: str) -> Array:
        """As numpy days, and NaT where there is no good value."""
        codes, cells = self._distinct(name)
        column = [readings(cell, self._grid.date_1904) for cell in cells]
        doubtful = next(
            (cell for cell, reading in zip(cells, column, strict=True) if len(set(reading.values())) > 1), None
        )
        order_matters = any(len({reading.get(way) for way in ORDERS}) > 1 for reading in column)
        order = (self.options.date_order if order_matters else None) or shown_order(column) or self._file_order()
        if order is None and doubtful is not None:
            cause = f'in "{text_of(doubtful)}" the day or the month could come first.'
            raise AmbiguityError(f"{self.source}, column {self.heading(name)}: {cause}", "date_order", ORDERS)
        days = [reading.get(order) if order else next(iter(reading.values()), None) for reading in column]
        faults = {
            place: cell.cause if isinstance(cell, Unreadable) else f'"{text_of(cell)[:40]}" is not a date'
            for place, cell in enumerate(cells)
            if days[place] is None and not is_missing(cell)
        }
        values = np.array(days, dtype="datetime64[D]")[codes]
        self._flag_cells(name, codes, faults, np.isnat(values))
        return values

    def _file_order(self) -> str | None:
        names = [name for name in self.positions if self.columns[name].kind is Kind.DATE]
        return shown_order([readings(cell) for name in names for cell in self._distinct(name)[1]])

    def account(self) -> list[str]:
        """What the user should know of how the file was read."""
        renamed = [
            f'{name} from "{self.heading(name)}"'
            for name in self.positions
            if not name.startswith("#") and plain(name) != plain(self.heading(name))
        ]
        lines = [f"Took {listed(renamed, 'and')}."] if renamed else []
        if self.skipped:
            shown = "; ".join(f"row {row}, {why} ({text[:50]})" for row, why, text in self.skipped[:5])
            lines.append(f"Skipped {len(self.skipped):,} row(s): {shown}{'; ...' if len(self.skipped) > 5 else '.'}")
        return lines + self.notes


def problem_report(problems: Iterable[Problem]) -> Report:
    """The problems in the order of their rows. There must be at least one."""
    rows, columns, causes = zip(*sorted(problems), strict=True)
    return Report("Bad rows", [Series("Row", rows), Series("Column", columns), Series("Cause", causes)])


class BadRowsError(InputError):
    """Bad rows stopped the work. The message gives the first, and `problems` has them all."""

    def __init__(self, source: str, problems: list[Problem]) -> None:
        more = f" {len(problems) - 1:,} more row(s) have problems." if len(problems) > 1 else ""
        super().__init__(f"{source}, {str(problems[0]).rstrip('.')}.{more}")
        self.problems = problems
