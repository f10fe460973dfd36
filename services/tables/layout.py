"""Finding the table among a sheet's titles, notes and totals."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from services.language.numbers import take_apart
from services.tables.cells import Grid, is_missing, text_of
from services.tables.headings import find_head
from services.tables.shapes import Shape, column_shapes
from services.tables.summaries import TOTAL_WORDS, labelled_rows, summary_rows

_BLOCK_ROWS = 20_000
_SECTION = "a section heading"
_TOTAL = re.compile(TOTAL_WORDS, re.IGNORECASE)


class Skipped(NamedTuple):
    row: int  # as a spreadsheet numbers it
    why: str
    text: str


@dataclass(frozen=True)
class Layout:
    heading_row: int
    recognised: int  # headings that the use case knows
    columns: Array
    rows: Array
    overflowing: Array  # for each of `rows`: it has cells beyond the last heading
    skipped: list[Skipped]
    units: Sequence[str] = ()  # for each of `columns`, from a row of units under the headings
    headings: Sequence[str] = ()  # for each of `columns`, if they are not simply the cells of `heading_row`
    has_headings: bool = True
    sections: Mapping[int, Array] = field(default_factory=dict)  # a grid's column: the section heading of each row


def find_layout(grid: Grid, known: Collection[str]) -> Layout | None:
    cells = grid.cells
    if not cells.size:
        return None
    filled = np.concatenate([cells[start : start + _BLOCK_ROWS] != "" for start in range(0, len(cells), _BLOCK_ROWS)])
    counts = filled.sum(axis=1)
    for sparse in np.flatnonzero((counts > 0) & (counts < 3)):
        filled[sparse] = [text_of(cell) != "" for cell in cells[sparse]]
    counts = filled.sum(axis=1)
    used = np.flatnonzero(counts)
    if not len(used):
        return None
    head = find_head(cells, used, counts, known)
    heading_row, body = head.row, used[used >= head.first_data_row]
    skipped = [Skipped(row + 1, why, _line(cells[row])) for row, why in head.left_out.items()]
    full = counts[body][counts[body] > 2]  # notes and totals must not set what is usual
    usual = np.median(full if len(full) else counts[body]) if len(body) else 0
    lead = int(filled[heading_row].argmax())
    suspect = (counts[body] < usual) | (counts[body] == 1) | (cells[body, lead] == cells[heading_row, lead])
    labelled = list(labelled_rows(cells, body, filled))
    suspect[-1:] = suspect[labelled] = True
    keep = np.ones(len(body), dtype=bool)
    headings = cells[heading_row] if head.texts else cells[heading_row, :0]
    left_out = _section_headings(cells, body, filled, counts) if usual > 2 else {}
    for place in np.flatnonzero(suspect).tolist():
        row: int = body[place].item()
        if why := _why_not_data(cells[row], headings, filled[row], usual, int(counts[heading_row])):
            left_out[place] = left_out.get(place, why) if why == "a note" else why
    keep[list(left_out)] = False
    left_out |= summary_rows(cells, body, filled, labelled, keep)
    keep[list(left_out)] = False
    skipped += [Skipped(int(body[place]) + 1, why, _line(cells[body[place]])) for place, why in left_out.items()]
    rows, texts = body[keep], head.texts or [""] * cells.shape[1]
    width = grid.first_lengths[heading_row] if heading_row < len(grid.first_lengths) else cells.shape[1]
    width = max([width, *(column + 1 for column, text in enumerate(texts) if text)])
    has_data = np.asarray(filled[rows].any(axis=0))
    columns = np.flatnonzero(np.array(texts, dtype=bool) | has_data)
    titles = body[sorted(place for place, why in left_out.items() if why == _SECTION)]
    sections = {
        int(column): np.append("", cells[over, column])[np.searchsorted(over, rows)]
        for column in columns[~has_data[columns]]
        if len(over := titles[filled[titles, column]])
    }
    return Layout(
        heading_row,
        head.recognised,
        columns,
        rows,
        np.asarray(filled[rows, width:].any(axis=1)),
        sorted(skipped),
        [head.units[column] for column in columns] if head.units else (),
        [texts[column] for column in columns],
        bool(head.texts),
        sections,
    )


def _section_headings(cells: Array, body: Array, filled: Array, counts: Array) -> dict[int, str]:
    """Lone cells over rows of data: in a column of their own, or words among figures or codes.

    A lone id or name is not one. It is a row that lacks its figures.
    """
    is_lone = counts[body] == 1
    places = np.flatnonzero(is_lone[:-1] & ~is_lone[1:]).tolist()
    if not places:
        return {}
    data = body[~is_lone]
    shapes, has_data = column_shapes(cells[data[:100]]), filled[data].any(axis=0)
    found = {}
    for place in places:
        column = int(filled[body[place]].argmax())
        text = text_of(cells[body[place], column])
        is_word = not any(map(str.isdigit, text)) and not is_missing(text)
        if not has_data[column] or (is_word and shapes[column] not in (Shape.WORDS, Shape.EMPTY)):
            found[place] = _SECTION
    return found


def _why_not_data(row: Array, headings: Array, filled: Array, usual: float, width: int) -> str:
    first = text_of(row[filled.argmax()])
    count = int(filled.sum())
    if np.array_equal(row, headings):
        return "repeated headings"
    if total := _TOTAL.match(first):
        is_bare = not first[total.end() :].strip(" :")
        # A borrower may be called Total Logistics, but then the row is as full as the rest, or has other text.
        only_figures = all(take_apart(text_of(cell)) for cell in row[filled][1:])
        if is_bare or (count < usual and only_figures):
            return "a total"
    is_prose = take_apart(first) is None and (" " in first or not first[:1].isalnum() or first.endswith(":"))
    if is_prose and width > 1 and (count == 1 or (first.startswith(("#", "*")) and count < usual)):
        return "a note"
    return ""


def _line(row: Array) -> str:
    return " ".join(text for text in map(text_of, row) if text)[:100]
