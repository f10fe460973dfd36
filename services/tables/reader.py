"""The way in for every table: a file, pasted text or a DataFrame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from domain.errors import InputError, listed
from domain.progress import SILENT, Progress
from services.system.files import read_bytes
from services.tables.cells import MAX_FILE_BYTES, Grid
from services.tables.columns import AmbiguityError, Column, ReadOptions, plain
from services.tables.delimited import read_delimited
from services.tables.layout import Layout, find_layout
from services.tables.report import Report
from services.tables.table import Table
from services.tables.workbooks import OLE_SIGNATURE, ZIP_SIGNATURE, read_workbook

AS_FOUND = ReadOptions()


@dataclass(frozen=True)
class Source:
    """A file's cells, which can be read again under other options without opening it again."""

    name: str
    grids: list[Grid]

    def table(self, columns: Sequence[Column] = (), options: ReadOptions = AS_FOUND) -> Table:
        """The table, whether or not it has every column that is required."""
        try:
            grid, layout = self._choose(columns, options)
            return Table(self.name, grid, layout, columns, options)
        except AmbiguityError:
            raise
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def head(self, rows: int) -> "Source":
        """Enough for a preview, however large the file."""
        return Source(self.name, [replace(grid, cells=grid.cells[:rows]) for grid in self.grids])

    def full_table(self, columns: Sequence[Column], options: ReadOptions = AS_FOUND) -> Table:
        table = self.table(columns, options)
        table.require_needed()
        return table

    def _choose(self, columns: Sequence[Column], options: ReadOptions) -> tuple[Grid, Layout]:
        grids = [grid for grid in self.grids if not options.sheet or grid.sheet.casefold() == options.sheet.casefold()]
        if options.sheet and not grids:
            names = [grid.sheet for grid in self.grids if grid.sheet]
            advice = f"Use {listed(names)}" if names else "It is a text file, which has none"
            raise InputError(f'there is no sheet "{options.sheet}". {advice}.')
        known = {spelling for column in columns for spelling in column.spellings}
        known |= {plain(heading) for heading in options.columns.values() if heading}
        found = [(grid, layout) for grid in grids if (layout := find_layout(grid, known)) and len(layout.rows)]
        if not found:
            raise InputError("there are no rows of data under a row of headings.")
        grid, layout = max(found, key=lambda pair: (pair[1].recognised, len(pair[1].rows) * len(pair[1].columns)))
        if len(found) == 1:
            return grid, layout
        alike = [
            other.sheet
            for other, its in found
            if list(other.cells[its.heading_row]) == list(grid.cells[layout.heading_row])
        ]
        if len(alike) > 1:
            raise AmbiguityError(
                f"{self.name}: the sheets {listed(alike, 'and')} have the same headings.", "sheet", alike
            )
        others = listed((other.sheet for other, _ in found if other is not grid), "and")
        return replace(grid, notes=[f'Read the sheet "{grid.sheet}", and not {others}.']), layout


def _is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, OLE_SIGNATURE))


def source_of(content: bytes, name: str, encoding: str | None = None, progress: Progress = SILENT) -> Source:
    try:
        if _is_workbook(content):
            progress.step(0, "Reading")
            return Source(name, read_workbook(content))
        return Source(name, read_delimited(content, encoding, progress))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def open_source(path: Path, encoding: str | None = None, progress: Progress = SILENT) -> Source:
    """The file's cells, before a sheet or headings are chosen. With no `encoding` it is detected."""
    return source_of(read_bytes(path, MAX_FILE_BYTES), path.name, encoding, progress)


def read_table(
    path: Path, columns: Sequence[Column] = (), options: ReadOptions = AS_FOUND, progress: Progress = SILENT
) -> Table:
    """The file's table, matched to `columns`. Raises InputError if it is unreadable, or lacks a needed column.

    Bad cells are found later, as each column is read.
    """
    content = read_bytes(path, MAX_FILE_BYTES)
    encoding = None if _is_workbook(content) else options.encoding
    return source_of(content, path.name, encoding, progress).full_table(columns, options)


def report_source(report: Report) -> Source:
    """A table that the program made, to be read as a file would be."""
    cells = np.empty((len(report) + 1, len(report.columns)), dtype=object)
    for place, column in enumerate(report.columns):
        values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
        cells[:, place] = [column.heading, *("" if value is None or value != value else value for value in values)]
    return Source(report.title, [Grid(cells)])


def frame_table(
    frame: pd.DataFrame, columns: Sequence[Column] = (), options: ReadOptions = AS_FOUND, name: str = "the DataFrame"
) -> Table:
    """Every row of a DataFrame, numbered as it would be in a file with one row of headings."""
    cells = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    cells[0] = [str(heading) for heading in frame.columns]
    cells[1:] = frame.astype(object).where(frame.notna(), "").to_numpy()
    rows = np.arange(1, len(cells))
    layout = Layout(0, 0, np.arange(frame.shape[1]), rows, np.zeros(len(rows), dtype=bool), [])
    table = Table(name, Grid(cells), layout, columns, options)
    table.require_needed()
    return table
