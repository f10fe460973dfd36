"""Cuts a table to fit on paper."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import fill

from services.language.numbers import NumberStyle
from services.tables.report import Report, Series

_MOST_ROWS, _FEWEST_ROWS = 400, 40
# In characters of the tables' type, across a page of A4.
_PAGE_WIDTH, _PADDING = 100, 2
UNBROKEN = 16  # a longer text may wrap


def _width(column: Series, style: NumberStyle) -> int:
    """The least in which no figure or word is broken."""
    cells = [column.shown(value, style) for value in (*column.values, column.total)]
    longest, words = max(map(len, cells)), " ".join([column.heading, *cells]).split()
    whole = longest if column.is_numeric else min(longest, UNBROKEN)
    return min(max([whole, *map(len, words)]), _PAGE_WIDTH // 3) + _PADDING


def _strips(columns: Sequence[Series], style: NumberStyle) -> Iterator[list[Series]]:
    """Each starts with the first column, which names the rows."""
    strip, room = [columns[0]], _PAGE_WIDTH - _width(columns[0], style)
    left = room
    for column in columns[1:]:
        if (width := _width(column, style)) > left:
            yield strip
            strip, left = [columns[0]], room
        strip.append(column)
        left -= width
    yield strip


def _headed(strip: Sequence[Series], style: NumberStyle) -> list[Series]:
    """With the headings' lines broken here, since Qt would break them in mid-word."""
    widths = [_width(column, style) - _PADDING for column in strip]
    spare = max(_PAGE_WIDTH - sum(widths) - _PADDING * len(strip), 0) // len(strip)
    return [
        replace(column, heading=fill(column.heading, width + spare))
        for column, width in zip(strip, widths, strict=True)
    ]


def for_paper(report: Report, style: NumberStyle) -> list[Report]:
    """A long table loses its last rows, and says so. A wide one becomes several, each with some of its columns."""
    if not report.columns:
        return [report]
    printed = [replace(column, values=column.values[:_MOST_ROWS]) for column in report.columns if column.is_printed]
    if len(strips := list(_strips(printed, style))) > 1:  # an empty column is then not worth its room
        filled = (column for column in printed[1:] if any(column.shown(value, style) for value in column.values))
        strips = list(_strips([printed[0], *filled], style))
    rows = max(_MOST_ROWS // len(strips), _FEWEST_ROWS)
    cuts = [f"The first {rows} of {len(report):,} rows."] * (len(report) > rows)
    cuts += ["The main columns only."] * (len(printed) < len(report.columns))
    notes = [*report.notes, " ".join([*cuts, "Excel has all."])] if cuts else report.notes
    return [
        Report(
            report.title + f" ({number} of {len(strips)})" * (len(strips) > 1),
            [replace(column, values=column.values[:rows]) for column in _headed(strip, style)],
            notes if number == len(strips) else (),
        )
        for number, strip in enumerate(strips, start=1)
    ]
