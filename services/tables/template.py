"""A user's own workbook, whose named cells are filled."""

import re
import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl import Workbook, load_workbook
from openpyxl.cell import MergedCell
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.workbook.defined_name import DefinedName

from domain.errors import InputError, listed
from services.tables.excel_sheets import put, style_heading
from services.tables.report import Series

_MOST_UNPACKED = 10_000_000  # bytes
_MOST_SPANNED = 100_000  # cells in merged or linked ranges, each of which openpyxl makes
_LINE_HEIGHT = 15  # points
_MACROS = "has macros or embedded objects. Save it as a plain .xlsx workbook without them"
_LINKS = "has links to other files or to outside data. Break them in Excel, under Data"
_REFUSED_PARTS = {"vbaproject|macrosheets/|activex/|embeddings/": _MACROS, "externallinks/|connections.xml": _LINKS}
_REACHES_OUT = re.compile(r"\b(WEBSERVICE|RTD|IMAGE)\s*\(|\[[^\]]*\.xl\w+\]|\w\|\S.*!", re.IGNORECASE)


def _check_package(content: bytes) -> None:
    """Before openpyxl sees it. The causes complete "The template ..."."""
    with ZipFile(BytesIO(content)) as package:
        if sum(part.file_size for part in package.infolist()) > _MOST_UNPACKED:
            raise InputError(f"unpacks to more than {_MOST_UNPACKED // 10**6} MB. Remove what it does not need")
        names, spanned = package.namelist(), 0
        for pattern, cause in _REFUSED_PARTS.items():
            if any(re.search(pattern, name, re.IGNORECASE) for name in names):
                raise InputError(cause)
        for name in (name for name in names if name.lower().endswith((".xml", ".rels"))):
            for element in fromstring(package.read(name)).iter():
                tag = element.tag.rpartition("}")[2]
                if "macroEnabled" in element.get("ContentType", ""):
                    raise InputError(_MACROS)
                if element.get("TargetMode") == "External" and not element.get("Type", "").endswith("/hyperlink"):
                    raise InputError(_LINKS)
                if tag in ("f", "definedName") and _REACHES_OUT.search(re.sub('"[^"]*"', "", element.text or "")):
                    raise InputError(_LINKS)
                if tag in ("sp", "cxnSp"):
                    raise InputError("has shapes or text boxes, which would be lost. Use cells or pictures instead")
                if tag in ("mergeCell", "hyperlink"):
                    left, top, right, bottom = range_boundaries(element.get("ref"))
                    spanned += (abs(right - left) + 1) * (abs(bottom - top) + 1)
        if spanned > _MOST_SPANNED:
            raise InputError(f"merges or links more than {_MOST_SPANNED:,} cells")


def _opened(content: bytes) -> Any:
    try:
        _check_package(content)
        with warnings.catch_warnings():
            warnings.filterwarnings("error", category=UserWarning, module="openpyxl")  # it warns of what it drops
            warnings.filterwarnings("ignore", "Workbook contains no default style")
            book = load_workbook(BytesIO(content), rich_text=True)
    except InputError as error:
        raise InputError(f"The template {error}.") from None
    except UserWarning as warning:
        raise InputError(f"The template has something that would be lost: {str(warning).rstrip('.')}.") from None
    except Exception as error:  # a damaged file can raise nearly anything in zipfile or openpyxl
        raise InputError("The template is not an .xlsx workbook, or is damaged or has a password.") from error
    book.template = False  # an .xltx gives an ordinary workbook
    return book


class Template:
    """Opened and checked, or else InputError. Names are matched in any case.

    `widths` has the known names: 0 for a single cell, or the number of columns in the table that starts there.
    """

    def __init__(self, content: bytes, widths: Mapping[str, int]) -> None:
        self._book = _opened(content)
        self._cells: dict[str, list[Any]] = {}
        self.unknown: list[str] = []
        for scope in (self._book, *self._book.worksheets):
            for name, defined in scope.defined_names.items():
                if name.lower() in widths:
                    self._cells.setdefault(name.lower(), []).append(self._cell(defined, widths[name.lower()]))
                elif not name.startswith("_xl"):
                    self.unknown.append(name)
        self.known = list(self._cells)
        if not self.known:
            others = f" It has only {listed(self.unknown, 'and')}." if self.unknown else ""
            raise InputError(
                f"The template has no cell with a name that RateDesk fills.{others} Begin with the starter."
            )
        named = [(name, cell) for name, cells in self._cells.items() for cell in cells]
        for name, cell in named:
            if other := next((other for other, same in named if same is cell and other != name), None):
                raise InputError(f"The template gives {cell.coordinate} two names: {name} and {other}.")
            if widths[name]:
                self._check_room(name, cell, widths[name], [cell for _, cell in named])

    def _cell(self, defined: Any, width: int) -> Any:
        try:
            ((title, place),) = defined.destinations
            sheet = self._book[title.replace("''", "'")]
            left, top, right, bottom = range_boundaries(place)
            cell = sheet.cell(top, left)
            is_one = width or (left, top) == (right, bottom) or place.replace("$", "") in map(str, sheet.merged_cells)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            is_one = False
        if not is_one or isinstance(cell, MergedCell):
            raise InputError(f'In the template, the name "{defined.name}" must stand for one cell.')
        return cell

    @staticmethod
    def _check_room(name: str, start: Any, width: int, named: Sequence[Any]) -> None:
        for (row, column), cell in start.parent._cells.items():  # iter_rows would make every empty cell
            is_taken = isinstance(cell, MergedCell) or cell.value is not None or cell in named
            if cell is not start and row >= start.row and 0 <= column - start.column < width and is_taken:
                raise InputError(
                    f'In the template, "{name}" needs {width} empty columns from {start.coordinate} down, but '
                    f"{cell.coordinate} is in use. Put totals and notes above or beside it."
                )

    def fill(self, name: str, value: Any, decimals: int | None = None) -> None:
        for cell in self._cells.get(name, ()):
            put(cell, value, decimals)

    def fill_table(self, name: str, columns: Sequence[Series]) -> None:
        """Without headings. A cell with no style of its own takes that of the first row."""
        for start in self._cells.get(name, ()):
            for place, column in enumerate(columns, start=start.column):
                style = copy(start.parent.cell(start.row, place)._style)
                for row, value in enumerate(column.values, start=start.row):
                    if not (cell := start.parent.cell(row, place)).has_style:
                        cell._style = copy(style)
                    put(cell, value, column.decimals)

    def show(self, name: str, lines: Sequence[str]) -> None:
        """Fills a cell that must be read. Unless one is in sight and in print, the lines get a first sheet."""
        cells = self._cells.get(name, [])
        if not any(map(_is_in_sight, cells)):
            for other in self._book.worksheets:
                other.sheet_view.tabSelected = False
            sheet = self._book.create_sheet(name.capitalize(), 0)
            sheet.column_dimensions["A"].width = 85
            self._book.active, cells = 0, [*cells, sheet["A1"]]
        for cell in cells:
            put(cell, "\n".join(lines))
            cell.alignment = Alignment(cell.alignment.horizontal, "top", wrap_text=True)
            sheet = cell.parent
            span = next((span.size["columns"] for span in sheet.merged_cells if cell.coordinate in span), 1)
            width = sum(_column(sheet, cell.column + step)[0] for step in range(span))
            row, needed = sheet.row_dimensions[cell.row], sum(len(line) // max(1, width) + 1 for line in lines)
            row.height = min(409, max(row.height or 0, _LINE_HEIGHT * needed))  # Excel's tallest row

    def content(self) -> bytes:
        """Formulas have no stored values, and are worked out when it is opened."""
        self._book.calculation.fullCalcOnLoad = True
        return _saved(self._book)


def _column(sheet: Any, place: int) -> tuple[float, bool]:
    """Its width in characters, and whether it is hidden."""
    found = (item for item in sheet.column_dimensions.values() if (item.min or 0) <= place <= (item.max or 0))
    item = next(found, None) or sheet.column_dimensions.get(get_column_letter(place))
    return (item.width, item.hidden) if item else (8.43, False)


def _is_in_sight(cell: Any) -> bool:
    sheet = cell.parent
    is_printed = not sheet.print_area or cell.coordinate in sheet._print_area
    is_hidden = sheet.row_dimensions[cell.row].hidden or _column(sheet, cell.column)[1]
    return sheet.sheet_state == "visible" and is_printed and not is_hidden


def _saved(book: Any) -> bytes:
    book.save(file := BytesIO())
    return file.getvalue()


def starter(title: str, captions: Mapping[str, str], tables: Mapping[str, Mapping[str, int]]) -> bytes:
    """A sheet of captioned cells by name, and one for each table, which is given as its headings and their widths."""
    book = Workbook()
    sheet = book.active
    sheet.title = title
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 60
    for row, (name, caption) in enumerate(captions.items(), start=1):
        style_heading(sheet.cell(row, 1, caption))
        sheet.cell(row, 1).alignment = Alignment(vertical="top")
        sheet.cell(row, 2).alignment = Alignment("left", "top", wrap_text=True)
        book.defined_names[name] = DefinedName(name, attr_text=f"'{title}'!$B${row}")
    for name, headings in tables.items():
        sheet = book.create_sheet(name.capitalize())
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        for place, (heading, width) in enumerate(headings.items(), start=1):
            style_heading(sheet.cell(1, place, heading))
            sheet.column_dimensions[get_column_letter(place)].width = width
            for row in (1, 2):
                side = "left" if width > 20 else "right"  # only words need a wide column
                sheet.cell(row, place).alignment = Alignment(side, "top", wrap_text=side == "left")
        book.defined_names[name] = DefinedName(name, attr_text=f"'{sheet.title}'!$A$2")
    for sheet in book.worksheets:
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    return _saved(book)
