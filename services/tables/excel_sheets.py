"""Reports as Excel sheets: one layout, written by openpyxl, or by the faster XlsxWriter where it is large."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from services.language.numbers import PLAIN
from services.tables.cells import Percent
from services.tables.report import Report

Sheets = Sequence[tuple[Report, Iterable[Sequence[Any]]]]  # each report, and its rows

_SHADE = "E8EEF5"
_NUMBERS = (float, int, Decimal, np.number)
_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_XML = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
_NEEDS_ESCAPE = re.compile(f"[{_NOT_XML}]|_(?=x[0-9A-Fa-f]{{4}}_)")


class _Look(NamedTuple):
    number_format: str
    role: Literal["body", "heading", "total"] = "body"
    align: str = "general"


_DATE, _PERCENT, _GENERAL = _Look("yyyy-mm-dd"), _Look("0.00##%"), _Look("General")


@cache
def _number_look(decimals: int | None) -> _Look:
    return _GENERAL if decimals is None else _Look("#,##0" + ("." + "0" * decimals if decimals else ""))


def _typed(value: Any, look: _Look) -> tuple[float | date | str | None, _Look]:
    if isinstance(value, _NUMBERS):
        return float(value) if isfinite(value) else None, look
    if isinstance(value, Percent):
        return value.points / 100, _PERCENT
    if isinstance(value, date):
        return value.replace(tzinfo=None) if isinstance(value, datetime) else value, _DATE
    return None if value is None else _SURROGATE.sub("\ufffd", str(value)) or None, look


def _cells(report: Report, rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, int, Any, _Look]]:
    """Row and column from 0, value and look, in reading order."""
    looks, row = [_number_look(column.decimals) for column in report.columns], 0
    for place, column in enumerate(report.columns):
        yield 0, place, *_typed(column.heading, _Look("General", "heading", "right" if column.is_numeric else "left"))
    for row, values in enumerate(rows, start=1):
        for place, value in enumerate(values):
            if type(value) is float and isfinite(value):  # most of a tape
                yield row, place, value, looks[place]
            else:
                yield row, place, *_typed(value, looks[place])
    for place, column in enumerate(report.columns):
        if column.total is not None:
            total, look = _typed(column.total, looks[place])
            yield row + 1, place, total, look._replace(role="total")
    for offset, note in enumerate(report.notes, start=3):
        yield row + offset, 0, *_typed(note, _GENERAL)


def _widths(report: Report) -> Iterator[int]:
    for column in report.columns:
        texts = [column.heading, *(column.shown(value, PLAIN) for value in (*column.values[:200], column.total))]
        yield min(60, max(9, *map(len, texts)) + 3)


def _titles(sheets: Sheets) -> list[str]:
    titles: list[str] = []
    for number, (report, _) in enumerate(sheets):
        title = re.sub(rf"[][:*?/\\'\ud800-\udfff{_NOT_XML}]", " ", report.title)[:31].strip() or "Sheet"
        titles.append(f"{title[:27]} {number}" if title.casefold() in map(str.casefold, titles) else title)
    return titles


def _store(cell: Any, value: float | date | str | None) -> None:
    if isinstance(value, str):
        cell.value = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        cell.data_type = "s"  # openpyxl takes "=..." for a formula, and "#N/A" for an error
    else:
        cell.value = value


def put(cell: Any, value: Any, decimals: int | None = None) -> None:
    """Into an openpyxl cell. Text stays text, and a number format that the cell already has is kept."""
    own = cell.number_format
    value, look = _typed(value, _number_look(decimals))
    _store(cell, value)
    cell.number_format = look.number_format if own == "General" else own


def style_heading(cell: Any) -> None:
    """Makes an openpyxl cell look like a report's heading."""
    cell.font, cell.border = Font(name="Calibri", size=11, bold=True), Border(bottom=Side("thin"))
    cell.fill = PatternFill("solid", fgColor=_SHADE)


def write(path: Path, sheets: Sheets) -> None:
    book = Workbook()
    book.remove(book.active)
    for title, (report, rows) in zip(_titles(sheets), sheets, strict=True):
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        for place, width in enumerate(_widths(report), start=1):
            sheet.column_dimensions[get_column_letter(place)].width = width
        for row, place, value, look in _cells(report, rows):
            if value is None:
                continue
            _store(cell := sheet.cell(row + 1, place + 1), value)
            cell.number_format = look.number_format
            if look.role == "heading":
                style_heading(cell)
                cell.alignment = Alignment(horizontal=look.align)
            elif look.role == "total":
                cell.font, cell.border = Font(name="Calibri", size=11, bold=True), Border(top=Side("thin"))
    with path.open("wb") as file:
        book.save(file)


def write_large(path: Path, sheets: Sheets) -> None:
    """The same sheets, holding one row in memory at a time."""
    import xlsxwriter  # noqa: PLC0415 - loads XlsxWriter
    from xlsxwriter.exceptions import FileCreateError  # noqa: PLC0415

    roles: dict[str, dict[str, Any]] = {
        "body": {},
        "heading": {"bold": True, "bottom": 1, "bg_color": f"#{_SHADE}"},
        "total": {"bold": True, "top": 1},
    }

    @cache
    def style(look: _Look) -> Any:
        return book.add_format({"num_format": look.number_format, "align": look.align} | roles[look.role])

    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            for title, (report, rows) in zip(_titles(sheets), sheets, strict=True):
                sheet = book.add_worksheet(title)
                sheet.freeze_panes(1, 0)
                sheet.repeat_rows(0)
                for place, width in enumerate(_widths(report)):
                    sheet.set_column(place, place, width)
                for row, place, value, look in _cells(report, rows):
                    if isinstance(value, float):
                        sheet.write_number(row, place, value, style(look))
                    elif isinstance(value, str):
                        is_markup = value.startswith("<r>") and value.endswith("</r>")  # the library would pass it on
                        sheet.write_string(row, place, value + " " * is_markup, style(look))
                    elif value is not None:
                        sheet.write_datetime(row, place, value, style(look))
    except FileCreateError as error:
        raise error.args[0] from None
