"""A table that has been found in a file, read column by column into values or named problems."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import InputError, listed
from services.language.numbers import MONEY_UNITS, MONTH_UNITS, Mark
from services.tables.account import SAMPLED_ROWS, UNUSED, Taken, account_of
from services.tables.cells import Grid, Unreadable, is_missing, text_of
from services.tables.columns import (
    AmbiguityError,
    Column,
    Kind,
    ReadOptions,
    plain,
    without_unit,
)
from services.tables.dates import ORDERS, readings, shown_order
from services.tables.figures import WrittenColumn
from services.tables.headings import UNITS_ROW
from services.tables.layout import Layout
from services.tables.matched import MatchedTable
from services.tables.quantities import OF_A_MATRIX, Quantity
from services.tables.report import Dialect
from services.tables.units import Plain, Scale, scale_of

_UNITS: dict[Kind, Mapping[str, float]] = {
    Kind.MONEY: MONEY_UNITS,
    Kind.MONTHS: MONTH_UNITS,
    Kind.PERCENT: {"": 1, "%": 1, "bp": 0.01, "bps": 0.01},
    Kind.NUMBER: dict.fromkeys(("", "%", "x", "month", "months", "year", "years", "day", "days"), 1),
}
_EVIDENCE_ROWS = 2000
WARNING = "Warning: "  # a note that begins so is a warning


class Table(MatchedTable):
    """Rows under headings. Each reading method gives an array with an entry for every row, bad rows included.

    A bad cell does not raise: it is noted in `problems`, so call `usable` or `refuse_problems` after reading. A column
    that could be read two ways raises AmbiguityError. A `name` is a `Column`'s, and a heading is the file's. Positions
    count from 0, and `row_numbers` from 1 as in the file.
    """

    def __init__(
        self, source: str, grid: Grid, layout: Layout, columns: Sequence[Column], options: ReadOptions
    ) -> None:
        super().__init__(source, grid, layout, columns, options)
        self._written: dict[str, tuple[Array, WrittenColumn]] = {}
        self._taken: dict[str, Taken] = {}
        self._scales: dict[str, Scale] = {}

    def matrix(self, headings: Sequence[str], quantity: Quantity, low: float, high: float) -> Array:
        """Rows by these columns, which hold one quantity, and so are judged together for their unit."""
        names = [self.use(heading, quantity.kind, low, high) for heading in headings]
        if not names:
            return np.zeros((len(self), 0))
        together = np.concatenate([self._plain_values(name) for name in names])
        whole = Column(names[0], quantity.kind, low=low, high=high, quantity=quantity)
        span = " to ".join(dict.fromkeys((headings[0], headings[-1])))
        for name, heading in zip(names, map(self._with_unit, names), strict=True):
            self.columns[name] = replace(whole, name=name)
            if np.any(np.abs(together) > 0):
                has_unit = without_unit(heading)[1] in quantity.units
                numbers = Plain(self.source, whole, heading if has_unit else span, together, False)
                self._scales[name] = scale_of(numbers, self.options, dict, "")
        return np.column_stack([self.numbers(name) for name in names])

    def peek(self, read: Callable[["Table"], Array]) -> Array | None:
        """Reads for a cross-check, leaving no trace: no bad row, note or question. None if it cannot be read."""
        trial = copy(self)
        for name in ("problems", "positions", "columns", "notes", "_taken", "_scales"):
            setattr(trial, name, copy(getattr(self, name)))
        try:
            return read(trial)
        except InputError:
            return None

    def confirm(self, *names: str) -> None:
        """Other columns bear these out, so any doubt of their units is dropped."""
        self._scales |= {name: self._scales[name]._replace(doubt="") for name in names if name in self._scales}

    def is_stated(self, name: str) -> bool:
        """Whether the user has said what this column's unit is."""
        return (
            name in self.options.values
            or plain(name) in map(plain, self.options.units)
            or plain(self.heading(name)) in map(plain, self.options.units)
            or (name == "term" and self.options.term_unit is not None)
            or (self.columns[name].kind is Kind.PERCENT and self.options.rates_as is not None)
        )

    def _take(self, name: str, values: Array, is_empty: Array) -> Array:
        if name in self:
            heading = "" if name in self.options.values else self.heading(name)
            sample, unit = values[:: 1 + len(values) // SAMPLED_ROWS], self._scales.get(name, Scale()).unit
            self._taken[name] = Taken(self.columns[name], heading, sample.copy(), unit, int(is_empty.sum()))
        return values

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
        texts = np.array(["" if is_missing(cell) and not keep_na else text_of(cell) for cell in cells], dtype=object)
        faults = {place: cell.cause for place, cell in enumerate(cells) if isinstance(cell, Unreadable)}
        self._flag_cells(name, codes, faults, is_empty := (texts == "")[codes])
        return self._take(name, texts[codes], is_empty)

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
        self._flag_cells(name, codes, faults, is_empty := np.isnan(values)[codes])
        return self._take(name, values[codes], is_empty & ~np.isin(codes, list(faults)) if faults else is_empty)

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

    def dialect(self) -> Dialect:
        """For a CSV file that carries this table's cells on. Its mark is that of the columns read so far."""
        marks: list[Mark] = []
        for name, (_, written) in self._written.items():
            if name not in self.options.values and (written.mark or written.doubtful) and name in self._taken:
                with suppress(AmbiguityError):
                    marks.append(self._mark(name, written))
        separator = self._grid.separator
        is_comma = self.options.decimal == "comma" if self.options.decimal else separator == ";"
        mark: Mark = max(marks, key=marks.count) if marks else self._file_mark() or ("," if is_comma else ".")
        if not separator or (separator == "\t" and not self.source.lower().endswith(".csv")):
            separator = ";" if mark == "," else ","
        return Dialect(separator, mark)

    def _plain_values(self, name: str) -> Array:
        written = self._taken_apart(name)[1]
        figures = written.figures(written.mark or ".")
        return figures.values[figures.units == ""]

    def _scale(self, name: str, bare: Array, mixed: bool) -> float:
        if name in self.options.values or not np.any(np.abs(bare) > 0):
            return 1
        if name not in self._scales:
            percents = (other for other in self.positions if self.columns[other].kind is Kind.PERCENT)
            self._scales[name] = scale_of(
                Plain(self.source, self.columns[name], self._with_unit(name), bare, mixed),
                self.options,
                lambda: {other: self._plain_values(other) for other in percents},
                " ".join(each.text for each in self.skipped if each.why != UNITS_ROW),
            )
        return self._scales[name].factor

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
        return self._take(name, values, np.isnat(values))

    def _file_order(self) -> str | None:
        names = [name for name in self.positions if self.columns[name].kind is Kind.DATE]
        return shown_order([readings(cell) for name in names for cell in self._distinct(name)[1]])

    def _doubts(self) -> list[str]:
        """Each says how to answer it, in the words of the command line, which the preview's settings share."""
        doubts = []
        for name, scale in self._scales.items():
            quantity = self.columns[name].quantity
            key = quantity.name if name.startswith("#") and quantity else name
            answer = f" If they are, set the unit: {key}={scale.other}." * bool(scale.other)
            doubts += [scale.doubt + answer] * bool(scale.doubt)
        doubts += [
            f'there is no {each.name}, and column "{self.headings[each.position]}" was not used. '
            f"Is it the {each.name}? If so, set the column: {each.name}={self.headings[each.position]}."
            for each in self.open_lookalikes()
        ]
        known = {plain(name) for name in (*self.headings, *self._taken, *OF_A_MATRIX)}
        strays = (name for name in self.options.units if plain(name) not in known)
        doubts += [f'the unit set for "{name}" had no effect: no such column was read.' for name in strays]
        return list(dict.fromkeys(doubts))

    def warnings(self) -> list[str]:
        """Where the reading may be wrong."""
        noted = [note.removeprefix(WARNING) for note in self.notes if note.startswith(WARNING)]
        return [text[0].upper() + text[1:] for text in (*self._doubts(), *noted)]

    def reading(self, others: str = UNUSED) -> list[str]:
        """How the file was read, so far as it has been. `others` is what to call the columns not read."""
        absent = [
            column for name, column in self.columns.items() if name not in self and column.needed_without not in self
        ]
        used = {self.positions.get(name) for name in self._taken}
        unused = [heading for place, heading in enumerate(self.headings) if place not in used]
        lines = account_of(list(self._taken.values()), absent, unused, others)
        if self.skipped:
            shown = "; ".join(f"row {row}, {why} ({text[:50]})" for row, why, text in self.skipped[:5])
            lines.append(f"Skipped {len(self.skipped):,} row(s): {shown}{'; ...' if len(self.skipped) > 5 else '.'}")
        return lines + [note for note in self.notes if not note.startswith(WARNING)]

    def account(self) -> list[str]:
        """The reading, and then the warnings, each marked as one."""
        return [*self.reading(), *(WARNING + text[0].lower() + text[1:] for text in self.warnings())]
