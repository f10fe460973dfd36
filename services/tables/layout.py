"""Finding the table among a sheet's titles, notes and totals."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from services.language.numbers import take_apart
from services.tables.cells import Grid, text_of
from services.tables.columns import plain, without_unit
from services.tables.totals import TOTAL_WORDS, adding_up, labelled_rows

_HEAD_ROWS = 100  # how far down the headings may stand
_BLOCK_ROWS = 20_000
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
    heading_row, recognised = _heading_row(cells, used[:_HEAD_ROWS], counts, known)
    body = used[used > heading_row]
    skipped = [Skipped(int(row) + 1, "above the headings", _line(cells[row])) for row in used[used < heading_row]]
    full = counts[body][counts[body] > 2]  # notes and totals must not set what is usual
    usual = np.median(full if len(full) else counts[body]) if len(body) else 0
    lead = int(filled[heading_row].argmax())
    suspect = (counts[body] < usual) | (counts[body] == 1) | (cells[body, lead] == cells[heading_row, lead])
    labelled = list(labelled_rows(cells, body, filled))
    suspect[-1:] = suspect[labelled] = True
    keep = np.ones(len(body), dtype=bool)
    for place in np.flatnonzero(suspect).tolist():
        row: int = body[place].item()
        if why := _why_not_data(cells[row], cells[heading_row], filled[row], usual, int(counts[heading_row])):
            skipped.append(Skipped(row + 1, why, _line(cells[row])))
            keep[place] = False
    for place in list(adding_up(cells, body, labelled, keep)):
        skipped.append(Skipped(int(body[place]) + 1, "a total", _line(cells[body[place]])))
        keep[place] = False
    rows = body[keep]
    width = grid.first_lengths[heading_row] if heading_row < len(grid.first_lengths) else cells.shape[1]
    columns = np.flatnonzero(filled[heading_row] | filled[rows].any(axis=0))
    return Layout(heading_row, recognised, columns, rows, np.asarray(filled[rows, width:].any(axis=1)), sorted(skipped))


def _heading_row(cells: Array, rows: Array, counts: Array, known: Collection[str]) -> tuple[int, int]:
    def recognised(row: int) -> int:
        texts = {cell for cell in cells[row] if isinstance(cell, str) and 0 < len(cell) < 80 and not cell[0].isdigit()}
        return sum(plain(text) in known or without_unit(text)[0] in known for text in texts)

    scores = [recognised(row) for row in rows]
    if max(scores) >= 2:
        return int(rows[scores.index(max(scores))]), max(scores)
    # Otherwise the headings are the first row about as wide as the data; a matrix's corner may be empty.
    width = np.percentile(counts[rows], 75, method="higher")
    place = int((counts[rows] >= max(min(width, 2), 0.75 * width)).argmax())
    return int(rows[place]), scores[place]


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
