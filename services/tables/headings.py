"""What stands over a table's data: one row of headings, two, or none, and perhaps a row of units."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from services.language.numbers import currencies_in
from services.tables.cells import is_missing, text_of
from services.tables.columns import plain, without_unit
from services.tables.dates import readings
from services.tables.figures import WrittenColumn
from services.tables.shapes import Shape, column_shapes, is_figure

UNITS_ROW = "the columns' units"
_HEAD_ROWS = 100  # how far down the headings may stand
_THOUSANDS = re.compile(r"\D*000\D*|.*[a-z].*1[,.' ]?000\D*|\D*1[,.' ]?000s\W*", re.IGNORECASE)
_OTHER_UNITS = re.compile(r"\W*(?:p\.? ?a|per annum|[dmy]+(?:[-./][dmy]+)+|date|text|number|units?)\W*", re.IGNORECASE)


class Head(NamedTuple):
    row: int  # the last row of headings, or the first of data if there are none
    recognised: int
    texts: list[str]  # for each of the grid's columns; none if the file has no headings
    units: list[str]
    first_data_row: int
    left_out: dict[int, str]  # rows, and what they are


def _is_known(text: str, known: Collection[str]) -> bool:
    return plain(text) in known or without_unit(text)[0] in known


def _likeliest_row(cells: Array, rows: Array, counts: Array, known: Collection[str]) -> tuple[int, int]:
    def recognised(row: int) -> int:
        texts = {cell for cell in cells[row] if isinstance(cell, str) and 0 < len(cell) < 80 and not cell[0].isdigit()}
        return sum(_is_known(text, known) for text in texts)

    scores = [recognised(row) for row in rows]
    if max(scores) >= 2:
        return scores.index(max(scores)), max(scores)
    # Otherwise the headings are the first row about as wide as the data; a matrix's corner may be empty.
    width = np.percentile(counts[rows], 75, method="higher")
    place = int((counts[rows] >= max(min(width, 2), 0.75 * width)).argmax())
    return place, scores[place]


def _texts(row: Array) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in row]


def _is_value(text: str) -> bool:
    return is_figure(text) or bool(readings(text))


def _is_unit(text: str) -> bool:
    is_currency = len(text) < 8 and bool(currencies_in(text))
    is_short = len(text.split()) < 4 and without_unit(f"x {text}")[0] in ("x", "xper", "xof")
    return is_currency or (is_short and bool(without_unit(f"x ({text})")[1])) or bool(_OTHER_UNITS.fullmatch(text))


def _holds_units(texts: list[str], over_figures: list[int]) -> bool:
    if not "".join(texts).strip("-–—=_"):  # no units, or a line under the headings
        return True
    filled = [text for text in texts if not is_missing(text)]
    if any(_is_value(text) and not _THOUSANDS.fullmatch(text) for text in filled):
        return False
    units = [text for text in filled if _is_unit(text) or text.startswith(("%", "(%", "[%"))]
    return 2 * len(units) >= len(filled) and any(texts[column] in units for column in over_figures)


def _holds_headings(texts: list[str], over_figures: list[int]) -> bool:
    words = {texts[column] for column in over_figures if not is_missing(texts[column])}
    return len(words) > 1 and not any(map(_is_value, texts))


def _worded(texts: list[str], over_figures: list[int]) -> bool:
    """As "3 Mo" is: over a column of bare figures, that is a heading."""
    return all(any(map(str.isalpha, texts[column])) for column in over_figures)


def _holds_data(texts: list[str], over_figures: list[int], shapes: list[Shape]) -> bool:
    """A matrix's headings can be numbers too, but they rise."""
    if not over_figures or not all(_is_value(texts[column]) for column in over_figures):
        return False
    across = [text for text, shape in zip(texts, shapes, strict=True) if shape is not Shape.EMPTY][1:]
    if len(across) < 2 or not all(map(is_figure, across)):
        return True
    sizes = WrittenColumn(np.array(across, dtype=object)).largest()
    return is_figure(texts[0]) or not all(left < right for left, right in pairwise(sizes))


def _joined(upper: list[str], lower: list[str], known: Collection[str]) -> list[str]:
    """The lower heading, unless it is empty or repeated, or only with the upper one makes a name that is known."""
    headings, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group, both = above or group, f"{above} {below}".strip()
        if below and lower.count(below) > 1:
            headings.append(f"{group} {below}".strip())
        elif _is_known(above, known) and _is_unit(below) and not _is_known(below, known):
            headings.append(both)
        else:
            headings.append(next((text for text in (below, both, above) if _is_known(text, known)), below or above))
    return headings


def find_head(cells: Array, used: Array, counts: Array, known: Collection[str]) -> Head:
    """`used` are the rows that hold anything, and `counts` says how many cells each of the grid's rows fills."""
    place, recognised = _likeliest_row(cells, used[:_HEAD_ROWS], counts, known)
    row, below = int(used[place]), used[place + 1 : place + _HEAD_ROWS].tolist()
    texts, left_out = _texts(cells[row]), dict.fromkeys(used[:place].tolist(), "above the headings")
    shapes = column_shapes(cells[below[2:] if len(below) > 4 else below[-1:]])
    over_figures = [column for column, shape in enumerate(shapes) if shape in (Shape.FIGURES, Shape.SERIAL)]
    is_worded = bool(below) and _worded(texts, over_figures) and not _worded(_texts(cells[below[0]]), over_figures)
    if not recognised and not is_worded and _holds_data(texts, over_figures, shapes):
        return Head(row, 0, [], [], row, dict.fromkeys(left_out, "above the table"))
    upper = _texts(cells[row - 1]) if row and counts[row - 1] > 1 else []
    if len(below) > 1 and _holds_headings(lower := _texts(cells[below[0]]), over_figures) and lower != texts:
        if not _holds_units(lower, over_figures):
            left_out[row] = "the first of two rows of headings"
            row, texts = below.pop(0), _joined(texts, lower, known)
    elif upper and not any(_is_value(text) or text.endswith(":") for text in upper):
        joined = _joined(upper, texts, known)
        texts = [
            new if not old or texts.count(old) > 1 or new.endswith(old) else old
            for old, new in zip(texts, joined, strict=True)
        ]
    if len(below) > 1 and _holds_units(units := _texts(cells[below[0]]), over_figures):
        units = [unit.strip("-–—=_") for unit in units]
        return Head(row, recognised, texts, units, below[0] + 1, left_out | {below[0]: UNITS_ROW})
    return Head(row, recognised, texts, [], row + 1, left_out)
