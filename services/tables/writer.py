"""The way out for every table. Text stays text, numbers stay numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.language.numbers import PLAIN
from services.system.files import replacing
from services.tables.cells import Percent, text_of
from services.tables.report import Report, Series

EXCEL_ROWS = 1_048_576
_BLOCK_ROWS = 2_000
_FORMULA_SIGNS = frozenset("=+-@\t\r")
_SIGNED_NUMBER = re.compile(r"[-+][0-9.,]+(?:[eE][-+]?[0-9]+)?%?")
_SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}


def check_destination(path: Path) -> None:
    """Raises InputError unless the name ends in .xlsx, .csv or .tsv. It does not touch the disk."""
    if path.suffix.lower() not in (".xlsx", *_SEPARATORS):
        raise InputError(f"Cannot write {path.name}: the name must end in .xlsx, .csv or .tsv.")


def write_reports(path: Path, reports: Sequence[Report], progress: Progress = SILENT) -> None:
    """A workbook takes a sheet for each report; a text file takes the first alone."""
    check_destination(path)
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, reports, progress)
        else:
            _write_text(draft, reports[0], _SEPARATORS[path.suffix.lower()], progress)


def guarded(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text[:1] in _FORMULA_SIGNS and len(text) > 1 and not _SIGNED_NUMBER.fullmatch(text) else text


def _blocks(report: Report, progress: Progress) -> Iterator[list[Any]]:
    for start in range(0, len(report), _BLOCK_ROWS):
        progress.step(start / len(report), "Writing")
        yield [column.values[start : start + _BLOCK_ROWS] for column in report.columns]


def _listed(values: Any) -> list[Any]:
    if not isinstance(values, np.ndarray):
        return [None if isinstance(value, float) and not np.isfinite(value) else value for value in values]
    return (np.where(np.isfinite(values), values, None) if values.dtype.kind == "f" else values).tolist()  # type: ignore[call-overload]


def _as_text(values: Any) -> list[Any]:
    cells = _listed(values)
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return cells
    shown = {cell: guarded(cell if isinstance(cell, str) else text_of(cell)) for cell in set(cells) if cell is not None}
    return list(map(shown.get, cells))


def _write_text(path: Path, report: Report, separator: str, progress: Progress) -> None:
    def write(encoding: str) -> None:
        with path.open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(file, delimiter=separator)
            writer.writerow(guarded(column.heading) for column in report.columns)
            for block in _blocks(report, progress):
                writer.writerows(zip(*map(_as_text, block), strict=True))

    # Excel needs a byte-order mark to read accents; scripts are better off without one.
    try:
        write("ascii")
    except UnicodeEncodeError:
        write("utf-8-sig")


def _write_workbook(path: Path, reports: Sequence[Report], progress: Progress) -> None:
    import xlsxwriter  # noqa: PLC0415 - loads XlsxWriter
    from xlsxwriter.exceptions import FileCreateError  # noqa: PLC0415

    if any(len(report) + len(report.notes) + 3 > EXCEL_ROWS for report in reports):
        raise InputError(f"Excel holds at most {EXCEL_ROWS:,} rows. Write a .csv file instead.")
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "remove_timezone": True}) as book:
            for number, report in enumerate(reports):
                name = re.sub(r"[][:*?/\\']", " ", report.title)[:31].strip() or "Sheet"
                taken = name.casefold() in (sheet.name.casefold() for sheet in book.worksheets())
                _write_sheet(book, book.add_worksheet(f"{name[:27]} {number}" if taken else name), report, progress)
    except FileCreateError as error:
        raise error.args[0] from None


def _number_format(column: Series) -> str:
    return "General" if column.decimals is None else "#,##0" + ("." + "0" * column.decimals if column.decimals else "")


def _write_sheet(book: Any, sheet: Any, report: Report, progress: Progress) -> None:
    dates, percents = book.add_format({"num_format": "yyyy-mm-dd"}), book.add_format({"num_format": "0.00##%"})
    formats = [book.add_format({"num_format": _number_format(column)}) for column in report.columns]

    def put(row: int, place: int, value: Any, style: Any) -> None:
        if isinstance(value, int | float | Decimal | np.number):
            sheet.write_number(row, place, float(value), style)
        elif isinstance(value, Percent):
            sheet.write_number(row, place, value.points / 100, percents)
        elif isinstance(value, date):
            sheet.write_datetime(row, place, value, dates)
        elif value is not None and value != "":
            text = str(value)
            if text.startswith("<r>") and text.endswith("</r>"):  # the library would pass this on as markup
                text += " "
            sheet.write_string(row, place, text, style)

    for place, column in enumerate(report.columns):
        texts = [column.heading, *(column.shown(value, PLAIN) for value in (*column.values[:200], column.total))]
        sheet.set_column(place, place, min(60, max(9, *map(len, texts)) + 3))
        align = "right" if column.is_numeric else "left"
        put(
            0,
            place,
            column.heading,
            book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF5", "align": align}),
        )
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    row = 0
    for block in _blocks(report, progress):
        for cells in zip(*map(_listed, block), strict=True):
            row += 1
            for place, value in enumerate(cells):
                put(row, place, value, formats[place])
    for place, column in enumerate(report.columns):
        if column.total is not None:
            put(
                row + 1,
                place,
                _listed([column.total])[0],
                book.add_format({"bold": True, "top": 1, "num_format": _number_format(column)}),
            )
    for offset, note in enumerate(report.notes, start=3):
        put(row + offset, 0, note, None)
