"""Reports as CSV and its relatives. The csv module spends most of its time on floats, so lines are joined here."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from math import isfinite
from typing import Any

import numpy as np
import orjson

from domain.arrays import Array
from services.tables.cells import Percent, text_of
from services.tables.report import Dialect

_FORMULA_SIGNS = frozenset("=+-@\t\r")
_SIGNED_NUMBER = re.compile(r"[-+][0-9.,]+(?:[eE][-+]?[0-9]+)?%?")


def guarded(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text[:1] in _FORMULA_SIGNS and len(text) > 1 and not _SIGNED_NUMBER.fullmatch(text) else text


def lines_of(columns: Sequence[Any], dialect: Dialect) -> str:
    """Columns of one length, with at least one row, as lines that each end in CR LF."""
    lines = map(dialect.separator.join, zip(*_fields(columns, dialect), strict=True))
    return "\r\n".join([line or '""' for line in lines]) + "\r\n"  # a blank line would not count as a row


def _fields(columns: Sequence[Any], dialect: Dialect) -> Iterator[Iterable[str]]:
    for are_floats, run in groupby(columns, lambda values: isinstance(values, np.ndarray) and values.dtype.kind == "f"):
        if are_floats:
            yield _floats(np.column_stack(list(run)), dialect)
        else:
            yield from (
                _texts(values.tolist() if isinstance(values, np.ndarray) else values, dialect) for values in run
            )


def _floats(rows: Array, dialect: Dialect) -> list[str]:
    """Each row's figures, in the fewest digits that read back exactly. NaN and infinity are empty."""
    listed = orjson.dumps(np.ascontiguousarray(rows, dtype=float), option=orjson.OPT_SERIALIZE_NUMPY)
    text = listed[2:-2].translate(None, b"nul").decode()
    if dialect.separator == dialect.mark:
        return ['"' + row.replace(",", '","').replace(".", ",") + '"' for row in text.split("],[")]
    return text.replace(",", dialect.separator).replace(".", dialect.mark).split(f"]{dialect.separator}[")


def _texts(cells: Sequence[Any], dialect: Dialect) -> Iterable[str]:
    if _need_no_care(cells, dialect.separator):
        return cells
    shown = {cell: _field(cell, dialect) for cell in set(cells)}
    return map(shown.__getitem__, cells)


def _need_no_care(cells: Sequence[Any], separator: str) -> bool:
    """Whether all are text that takes neither quotes nor a guard, as most columns are."""
    try:
        text = "\n" + "\n".join(cells)
    except TypeError:
        return False
    # One character is found much faster than two.
    signs = ('"', "\r", separator, *(f"\n{sign}" for sign in _FORMULA_SIGNS if sign in text))
    return text.count("\n") == len(cells) and not any(sign in text for sign in signs)


def _field(cell: Any, dialect: Dialect) -> str:
    if cell is None or (isinstance(cell, float) and not isfinite(cell)):
        return ""
    text = cell if isinstance(cell, str) else text_of(cell)
    text = guarded(text.replace(".", dialect.mark) if isinstance(cell, float | Decimal | Percent) else text)
    needs_quotes = dialect.separator in text or '"' in text or "\n" in text or "\r" in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text
