"""Cells from the HTML tables and XML spreadsheets that reporting systems save under the name .xls."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from domain.errors import InputError
from services.tables.cells import FORMULA_ERROR, MAX_COLUMNS, Grid, Percent, check_size, rectangle
from services.tables.workbooks import attributes_of, shows_percent

_OPENING = re.compile(r"\s*<(?:\?xml|!doctype|!--|(?:html|head|meta|body|table|div|style|workbook)\b)", re.IGNORECASE)


def is_markup(start: str) -> bool:
    return bool(_OPENING.match(start))


def read_markup(text: str) -> list[Grid]:
    """Every table of a web page, or every visible sheet of an XML spreadsheet."""
    if re.search(r"<(?:\w+:)?Workbook\b", text[:5000]):
        try:
            return _xml_sheets(ElementTree.fromstring(text.lstrip()))
        except (ElementTree.ParseError, ValueError) as error:
            raise InputError(f"The XML spreadsheet is damaged ({error}).") from None
    page = _Page()
    page.feed(text)
    page.close()
    if not page.tables:
        raise InputError("This is a web page or XML with no table in it. Open it in a spreadsheet and save it as xlsx.")
    return [Grid(rectangle(table.rows), f"Table {number}") for number, table in enumerate(page.tables, 1)]


class _Rows:
    """A cell merged downward belongs to each of its rows. One merged across stays in its first column."""

    def __init__(self) -> None:
        self.rows: list[list[object]] = []
        self._hanging: dict[int, tuple[int, object]] = {}  # column: the last row that it reaches, and its value

    def start_row(self, number: int = 0) -> None:
        check_size(number, 1)
        self.rows += [[] for _ in range(max(number - len(self.rows), 1))]
        self._take_hanging()

    def _take_hanging(self) -> None:
        row = self.rows[-1]
        while (hanging := self._hanging.get(len(row))) and hanging[0] >= len(self.rows):
            row.append(hanging[1])

    def add(self, value: object, across: int, down: int, column: int = 0) -> None:
        row = self.rows[-1]
        check_size(1, max(column, len(row)) + across)
        row += [""] * (column - 1 - len(row))
        for cell in [value] + [""] * (across - 1):
            self._hanging[len(row)] = len(self.rows) + down - 1, cell
            row.append(cell)
        self._take_hanging()


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Rows] = []
        self._open: list[_Rows] = []
        self._cell: tuple[list[str], int, int] | None = None

    def _end_cell(self) -> None:
        if self._cell is not None:
            pieces, across, down = self._cell
            self._open[-1].add(" ".join("".join(pieces).split()), across, down)
        self._cell = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.tables.append(_Rows())
            self._open.append(self.tables[-1])
        elif self._open and tag in ("tr", "td", "th"):
            if tag == "tr" or not self._open[-1].rows:
                self._open[-1].start_row()
            if tag != "tr":
                spans = (dict(attrs).get(name) or "" for name in ("colspan", "rowspan"))
                across, down = (max(int(span[:7]), 1) if span.isdecimal() else 1 for span in spans)
                self._cell = [], min(across, MAX_COLUMNS // 2), down
        elif tag in ("br", "p", "div", "sup"):  # a footnote's mark must not become one more digit
            self.handle_data(" ^" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._cell[0].append(data)

    def close(self) -> None:
        super().close()
        if self._open:
            raise InputError("The web page ends in the middle of a table. It may have been cut short.")


def _xml_sheets(book: ElementTree.Element) -> list[Grid]:
    percents = {
        attributes_of(style).get("ID")
        for style in book.iterfind("{*}Styles/{*}Style")
        for shown in style.iterfind("{*}NumberFormat")
        if shows_percent(attributes_of(shown).get("Format", "").replace("Percent", "%"))
    }
    grids = []
    for sheet in book.iterfind("{*}Worksheet"):
        if "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", ""):
            continue
        table, column = _Rows(), 0
        styles: dict[int, str | None] = {}
        for about in map(attributes_of, sheet.iterfind("{*}Table/{*}Column")):
            first = int(about.get("Index", column + 1))
            column = first + int(about.get("Span", 0))
            styles |= dict.fromkeys(range(first, min(column, MAX_COLUMNS) + 1), about.get("StyleID"))
        for row in sheet.iterfind("{*}Table/{*}Row"):
            table.start_row(int(attributes_of(row).get("Index", 0)))
            for cell in row.iterfind("{*}Cell"):
                about = attributes_of(cell)
                column = int(about.get("Index", len(table.rows[-1]) + 1))
                style = about.get("StyleID") or attributes_of(row).get("StyleID") or styles.get(column)
                across, down = (1 + int(about.get(name, 0)) for name in ("MergeAcross", "MergeDown"))
                table.add(_xml_value(cell, style in percents), across, down, column)
        grids.append(Grid(rectangle(table.rows), attributes_of(sheet).get("Name", "")))
    return grids


def _xml_value(cell: ElementTree.Element, is_percent: bool) -> object:
    data = cell.find("{*}Data")
    if data is None or not (text := "".join(data.itertext())):
        return ""
    match attributes_of(data).get("Type"):
        case "Number":
            return Percent.of_fraction(float(text)) if is_percent else float(text)
        case "DateTime":
            return text.partition("T")[0]
        case "Error":
            return "" if text == "#N/A" else FORMULA_ERROR
    return text
