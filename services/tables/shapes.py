"""What a column's cells look like, before anything is known of their meaning."""

from datetime import date
from enum import Enum, auto

from domain.arrays import Array
from services.language.numbers import take_apart
from services.tables.cells import Percent, is_missing, text_of

_JUDGED_ROWS = 40


class Shape(Enum):
    EMPTY = auto()
    FIGURES = auto()
    SERIAL = auto()  # a first column of whole numbers, all different: ids or years, though perhaps amounts
    CODES = auto()  # texts with digits: ids, dates, some grades
    WORDS = auto()


def is_figure(cell: object) -> bool:
    if isinstance(cell, int | float | Percent):
        return True
    return not isinstance(cell, date) and take_apart(text_of(cell)) is not None


def column_shapes(rows: Array) -> list[Shape]:
    """Going by most of each column's first cells."""
    shapes: list[Shape] = []
    for column in rows[:_JUDGED_ROWS].T:
        cells = [cell for cell in column if not is_missing(cell)]
        texts = [text_of(cell) for cell in cells]
        if not cells:
            shapes.append(Shape.EMPTY)
        elif sum(map(is_figure, cells)) > 0.6 * len(cells):
            whole = [text for text in texts if text.isdigit()]
            is_serial = set(shapes) <= {Shape.EMPTY} and len(set(whole)) == len(whole) > 0.6 * len(cells)
            shapes.append(Shape.SERIAL if is_serial else Shape.FIGURES)
        else:
            with_digits = sum(any(map(str.isdigit, text)) for text in texts)
            shapes.append(Shape.CODES if with_digits > 0.8 * len(cells) else Shape.WORDS)
    return shapes
