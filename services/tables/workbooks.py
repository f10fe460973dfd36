"""Cells from xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import xlrd
from python_calamine import CalamineWorkbook

from domain.arrays import Array
from domain.errors import InputError
from services.tables.cells import (
    FORMULA_ERROR,
    MAX_UNPACKED_BYTES,
    NO_STORED_VALUE,
    Grid,
    Percent,
    check_size,
    rectangle,
)

ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PROTECTED = "The workbook is protected by a password. Save a copy without one."
_PIECE_BYTES = 200_000
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_Merge = tuple[tuple[int, int], tuple[int, int]]  # first and last cell, as (row, column)


def read_workbook(content: bytes) -> list[Grid]:
    """Every visible sheet."""
    try:
        if content.startswith(OLE_SIGNATURE):
            return list(_xls(content))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB.")
            return list(_ods(archive) if "content.xml" in archive.namelist() else _xlsx(content, archive))
    except InputError:
        raise
    except Exception as error:  # each of the parsers has errors of its own for a broken file
        raise InputError(f"The workbook is damaged, or is not an xlsx, xls or ods file ({error}).") from None


def shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.|\[[^]]*]|_.', "", number_format)


def _fill_merges(cells: Array, merges: Iterable[_Merge]) -> Array:
    """A cell merged downward belongs to each of its rows. One merged across is a title, and stays as it is."""
    for (top, left), (bottom, _) in merges:
        if top < len(cells) and left < cells.shape[1]:
            cells[top : bottom + 1, left] = cells[top, left]
    return cells


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> Iterator[Grid]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    date_1904 = any(item.get("date1904") in ("1", "true") for item in book.iterfind("{*}workbookPr"))
    links = {
        link.get("Id"): link.get("Target", "")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    styles = _percent_styles(archive)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as values:
        for entry in book.iterfind("{*}sheets/{*}sheet"):
            target = links[next(value for key, value in entry.items() if key.endswith("}id"))]
            if entry.get("state", "visible") != "visible" or "worksheets/" not in target:
                continue
            source = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            _check_extent(source)
            sheet = values.get_sheet_by_name(entry.get("name", ""))
            cells = _cells_of(sheet)
            _mark_cells(cells, source, styles)
            yield Grid(_fill_merges(cells, sheet.merged_cell_ranges or ()), sheet.name, date_1904)


def _cells_of(sheet: Any) -> Array:
    """A row at a time: one call for the whole sheet would hold up every other thread, the window's included."""
    if sheet.start is None:
        return rectangle([])
    (_, left), (bottom, right) = sheet.start, sheet.end
    check_size(bottom + 1, right + 1)
    cells = np.full((bottom + 1, right + 1), "", dtype=object)
    for line, row in enumerate(sheet.iter_rows()):
        cells[line, left:] = row
    return cells


def _in_pieces(source: bytes) -> Iterator[bytes]:
    """Whole rows of a sheet's XML, a little at a time, for the same reason."""
    start = 0
    while start < len(source):
        end = source.find(b"row>", start + _PIECE_BYTES) % (len(source) + 1) + 4
        yield source[start:end]
        start = end


def _check_extent(source: bytes) -> None:
    """One stray far-off cell would make the parser set aside room for every cell up to it."""
    last_row = source[source.rfind(b"<row ") :][:200]
    rows = re.search(rb' r="([0-9]+)"', last_row)
    wide = {
        letters for piece in _in_pieces(source) for letters in re.findall(rb'<c r="([A-Z]{2,3})[0-9]+"[^>/]*>', piece)
    }
    check_size(int(rows[1]) if rows else 0, max(map(_column_number, wide), default=0) + 1)


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        item.get("numFmtId")
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
        if shows_percent(item.get("formatCode", ""))
    }
    return [
        number for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    ]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _mark_cells(cells: Array, source: bytes, percent_styles: list[int]) -> None:
    """Add what the fast parser leaves out: percent formats, and formulas that have no value."""

    def places(attributes: bytes, inside: bytes = b"") -> Iterator[tuple[int, int]]:
        cell = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)([0-9]+)")' + attributes + rb"[^>]*>" + inside
        for found in (found for piece in _in_pieces(source) for found in re.finditer(cell, piece)):
            row, column = int(found[2]) - 1, _column_number(found[1])
            if row < cells.shape[0] and column < cells.shape[1]:
                yield row, column

    if percent_styles:
        for place in places(rb'(?=[^>]*?\bs="(?:%s)")' % "|".join(map(str, percent_styles)).encode()):
            if type(cells[place]) in (int, float):
                cells[place] = Percent.of_fraction(cells[place])
    if any(b"<f" in piece for piece in _in_pieces(source)):
        for place in places(rb'(?![^>]*t="str")', rb"<f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"):
            cells[place] = NO_STORED_VALUE
    if any(b't="e"' in piece for piece in _in_pieces(source)):
        for place in places(rb'(?=[^>]*t="e")', rb"(?!(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>#N/A)"):
            cells[place] = FORMULA_ERROR


def _xls(content: bytes) -> Iterator[Grid]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(_PROTECTED)
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError(_PROTECTED) from None
        raise
    percent = [shows_percent(book.format_map[style.format_key].format_str or "") for style in book.xf_list]

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "" if xlrd.error_text_from_code[cell.value] == "#N/A" else FORMULA_ERROR
        is_percent = cell.ctype == xlrd.XL_CELL_NUMBER and percent[cell.xf_index]
        return Percent.of_fraction(cell.value) if is_percent else cell.value

    for sheet in book.sheets():
        if sheet.visibility == 0:
            cells = rectangle([[value(cell) for cell in row] for row in sheet.get_rows()])
            merges = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
            yield Grid(_fill_merges(cells, merges), sheet.name, book.datemode == 1)


def _ods(archive: zipfile.ZipFile) -> Iterator[Grid]:
    """Read here because the fast parser does not say which cells are percents."""
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError(_PROTECTED)
    document = ElementTree.fromstring(archive.read("content.xml"))
    date_1904 = any("1904" in str(item.attrib) for item in document.iterfind(".//{*}null-date"))
    for table in document.iterfind(".//{*}spreadsheet/{*}table"):
        rows: list[list[object]] = []
        merges: list[_Merge] = []
        position = 0
        for row in table.iterfind(".//{*}table-row"):
            cells, repeats = _ods_row(row, position, merges), int(attributes_of(row).get("number-rows-repeated", 1))
            if cells:
                check_size(position + repeats, len(cells))
                rows += [[]] * (position - len(rows)) + [cells] * repeats
            position += repeats
        yield Grid(_fill_merges(rectangle(rows), merges), attributes_of(table).get("name", ""), date_1904)


def attributes_of(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _ods_row(row: ElementTree.Element, row_number: int, merges: list[_Merge]) -> list[object]:
    cells: list[object] = []
    position = 0
    for cell in row:
        about = attributes_of(cell)
        value: object = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
        match about.get("value-type"):
            case "percentage":
                value = Percent.of_fraction(float(about["value"]))
            case "float" | "currency":
                value = float(about["value"])
            case "date":
                value = about["date-value"].removesuffix("T00:00:00")
            case "error":
                value = "" if value == "#N/A" else FORMULA_ERROR
            case None if "formula" in about and not value:
                value = NO_STORED_VALUE
        repeats = int(about.get("number-columns-repeated", 1))
        if value != "":
            check_size(1, position + repeats)
            cells += [""] * (position - len(cells)) + [value] * repeats
        if "number-rows-spanned" in about:
            merges.append(((row_number, position), (row_number + int(about["number-rows-spanned"]) - 1, position)))
        position += repeats
    return cells
