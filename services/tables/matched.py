"""A table's rows and headings, matched to the columns that a use case expects."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import InputError, listed
from services.tables.account import SAMPLED_ROWS
from services.tables.cells import Grid, text_of
from services.tables.columns import (
    Column,
    Kind,
    ReadOptions,
    find_heading,
    match_headings,
    without_unit,
)
from services.tables.figures import WrittenColumn
from services.tables.layout import Layout
from services.tables.likeness import Lookalike, lookalikes
from services.tables.problems import BadRowsError, Problem
from services.tables.summaries import summary_columns

_NO_HEADINGS = "The file has no headings, so its columns go by their numbers."


class MatchedTable:
    """What a `Table` knows before any cell is read: where each column is, and which rows are bad."""

    def __init__(
        self, source: str, grid: Grid, layout: Layout, columns: Sequence[Column], options: ReadOptions
    ) -> None:
        self.source, self.options = source, options
        self._grid, self._layout = grid, layout
        texts = layout.headings or [text_of(cell) for cell in grid.cells[layout.heading_row, layout.columns]]
        self.headings = [
            " ".join(text.split()) or f"column {place + 1}" for place, text in zip(layout.columns, texts, strict=True)
        ]
        self.row_numbers: Array = layout.rows + 1
        self.skipped = layout.skipped
        self.notes = list(grid.notes) + [_NO_HEADINGS] * (not layout.has_headings)
        self.columns = {column.name: column for column in columns}
        self.positions = match_headings(self.headings, columns, options)
        self.problems: dict[int, Problem] = {}  # the first of each bad row, by position
        self._lookalikes = self._find_lookalikes()
        self.flag(layout.overflowing, "", "has more cells than there are headings. Is a separator inside a value?")

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def is_synthetic(self) -> bool:
        """Whether it is one of our own samples, made just now or saved as a workbook."""
        return self.source.startswith("Synthetic ") or self._grid.sheet.startswith("Synthetic ")

    def __contains__(self, name: str) -> bool:
        return name in self.positions or name in self.options.values

    def _find_lookalikes(self) -> list[Lookalike]:
        """Takes those that are sure, and returns the rest."""
        free = {place: heading for place, heading in enumerate(self.headings) if place not in self.positions.values()}
        lacking = [item for name, item in self.columns.items() if name not in self and name not in self.options.columns]
        found = list(lookalikes(free, lacking, self._could_hold))
        for name in dict.fromkeys(each.name for each in found):
            sure = [
                e.position for e in found if e.name == name and e.is_sure and e.position not in self.positions.values()
            ]
            if len(sure) > 1:
                twins = listed((f'"{self.headings[place]}"' for place in sure), "and")
                raise InputError(f"The columns {twins} could each be the {name}. Rename one, or say which is meant.")
            self.positions |= {name: sure[0]} if sure else {}
        return found

    def _could_hold(self, position: int, column: Column) -> bool:
        if column.kind in (Kind.TEXT, Kind.DATE):
            return True
        written = WrittenColumn(pd.unique(self.cells(position)[:SAMPLED_ROWS]))
        sizes = np.abs(written.figures(written.mark or ".").values)
        sizes, most = sizes[sizes > 0], column.quantity.typical_most if column.quantity else column.high
        in_bps = without_unit(self.headings[position])[1] == "bps"
        return len(sizes) > len(written.not_numbers) and np.median(sizes) <= most * (100 if in_bps else 1)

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
        column = self._layout.columns[position]
        return (
            self._layout.sections[column]
            if column in self._layout.sections
            else self._grid.cells[self._layout.rows, column]
        )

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

    def series_headings(self) -> list[str]:
        """The `other_headings` of a matrix, less any column that sums up the rest."""
        places = [place for place in range(len(self.headings)) if place not in self.positions.values()]
        found = summary_columns([self.headings[place] for place in places], [self.cells(place) for place in places])
        for at, what in found.items():
            self.note(f'Skipped column "{self.headings[places[at]]}", {what} of the others.')
        return [self.headings[place] for at, place in enumerate(places) if at not in found]

    def _with_unit(self, name: str) -> str:
        """The heading, with what a row of units says of it."""
        under = self._layout.units[self.positions[name]].strip("()[] ") if self._layout.units else ""
        return self.heading(name) + f" ({under})" * bool(under)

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
            if not self._layout.has_headings:
                first = [f'{heading} ("{text_of(self.cells(at)[0])}")' for at, heading in enumerate(self.headings[:12])]
                raise self.error(
                    f"the file has no headings. Add a row of them, or set the column for {listed(missing, 'and')}, "
                    f'as in {missing[0].split()[0]}="column 2". It has {listed(first, "and")}.'
                )
            hints = [
                f'Is "{self.headings[each.position]}" the {each.name}? '
                for each in self.open_lookalikes()
                if each.name in missing
            ]
            raise self.error(
                f"there is no column for {listed(missing, 'and')}. {''.join(hints[:3])}"
                f"The headings are {listed(self.headings[:40], 'and')}. "
                "Say which column is meant, or give one value for every row."
            )

    def note(self, text: str) -> None:
        """Adds a line to the `account`, once."""
        if text not in self.notes:
            self.notes.append(text)

    def open_lookalikes(self) -> list[Lookalike]:
        """Unused headings that may be a column which the table lacks."""
        return [e for e in self._lookalikes if e.name not in self and e.position not in self.positions.values()]
