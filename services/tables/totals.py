"""Finds totals that are as wide as a row of data, by their label and their arithmetic."""

import re
from collections.abc import Iterator

import numpy as np

from domain.arrays import Array
from services.language.numbers import MARKS
from services.tables.cells import text_of
from services.tables.figures import WrittenColumn

TOTAL_WORDS = r"(?:grand |sub-? ?)?(?:totals?|sum|summe|gesamt|totale|totaal|average)\b"
_LABEL = re.compile(rf"\b{TOTAL_WORDS}", re.IGNORECASE)
_LABEL_COLUMNS = 3


def labelled_rows(cells: Array, rows: Array, filled: Array) -> Iterator[int]:
    """The places in `rows` whose first cell has such a word."""
    for column in np.flatnonzero(filled.any(axis=0))[:_LABEL_COLUMNS]:
        places = np.flatnonzero(filled[rows, column] & ~filled[rows, :column].any(axis=1))
        texts = [cell if isinstance(cell, str) else "" for cell in cells[rows[places], column]]
        if re.search("tota|sum|gesamt|average", "\n".join(texts).casefold()):
            yield from (int(place) for place, text in zip(places, texts, strict=True) if _LABEL.search(text))


def adding_up(cells: Array, rows: Array, labelled: list[int], is_data: Array) -> Iterator[int]:
    """Those labelled rows whose largest figure is the sum of the data above: all of it, or since the last total.

    A borrower may be called Total Logistics, but seldom also borrows just what the others did together.
    """
    columns: dict[int, list[Array]] = {}
    is_data, since = is_data.copy(), 0
    for place in sorted(labelled):
        sizes = np.nan_to_num(
            np.abs(WrittenColumn(np.array(list(map(text_of, cells[rows[place]])), dtype=object)).largest())
        )
        column = int(sizes.argmax())
        if is_data[place] and sizes[column] and len(columns) < 10:
            if column not in columns:
                written = WrittenColumn(cells[rows, column])
                columns[column] = [np.nan_to_num(written.figures(mark).values) for mark in MARKS]
            sums = (
                (values[place], values[start:place] @ is_data[start:place])
                for values in columns[column]
                for start in (0, since)
            )
            if any(own and abs(own - above) < 0.011 for own, above in sums):
                is_data[place] = False
                yield place
        since = since if is_data[place] else place
