"""Cells from CSV and its relatives."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd
from charset_normalizer import from_bytes

from domain.arrays import Array
from domain.errors import InputError
from domain.progress import Progress
from services.tables.aligned import aligned_cells, is_aligned
from services.tables.cells import Grid, check_size, rectangle
from services.tables.markup import is_markup, read_markup

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"  # on a tie the earlier wins: commas also stand inside numbers
_NOT_A_TABLE = "This is not a table. Use CSV, TSV, xlsx, xls or ods."
_SAMPLE_BYTES = 200_000
_BLOCK_ROWS = 4_000


def read_delimited(content: bytes, encoding: str | None, progress: Progress) -> list[Grid]:
    notes = []
    if encoding is None:
        encoding = _unicode_encoding(content)
    if encoding is None:
        if b"\0" in content[:_SAMPLE_BYTES].rstrip(b"\0"):
            raise InputError(_NOT_A_TABLE)
        encoding = _code_page(content)
        notes.append(f"The file is not Unicode; its text was read as {encoding}. Check any accented names.")
    try:
        sample = codecs.getincrementaldecoder(encoding)().decode(content[:_SAMPLE_BYTES])
        if "\0" in sample.rstrip("\0"):
            raise InputError(_NOT_A_TABLE)
        if is_markup(sample):
            return [replace(grid, notes=notes) for grid in read_markup(content.decode(encoding))]
        if is_aligned(sample):
            return [Grid(aligned_cells(content.decode(encoding)), notes=[*notes, "Columns were told apart by spaces."])]
        declared = re.match(r'"?sep=(.)"?[^\S\r\n]*[\r\n]', sample, re.IGNORECASE)
        separator = declared[1] if declared else _separator(sample)
        try:
            cells, lengths = _cells(content, encoding, separator, progress, strict=True)
        except csv.Error as error:
            if "expected after" not in str(error):
                raise
            cells, lengths = _cells(content, encoding, separator, progress, strict=False)
    except (UnicodeError, LookupError, TypeError):
        raise InputError(f"The text cannot be read as {encoding}. Save the file as UTF-8.") from None
    except csv.Error as error:
        raise InputError(f"A quotation mark is opened and never closed ({error}).") from None
    if declared:
        cells[0] = ""
    return [Grid(cells, separator=separator, first_lengths=lengths, notes=notes)]


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), 1 << 22):
            decoder.decode(content[start : start + (1 << 22)])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Western European, unless the words say otherwise: a detector alone misjudges a few short names."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", content[: 50 * _SAMPLE_BYTES]) if not word.isascii()]
    text = b" ".join(words[:5000])
    if sum(len(word) > 2 and min(word) > 127 for word in words) > len(words) / 2:
        found = from_bytes(text, cp_isolation=["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk"]).best()
        return found.encoding if found else "cp1251"
    # These bytes are letters in Central Europe, but signs or nothing in the West.
    central = rb"[\x8d\x8f\x9d]|[A-Za-z][\xb3\xb9\xbf\x9f\xbe][A-Za-z\xc0-\xff]|(?:^| )[\xa3\xaf][a-z\xf3]"
    return "cp1250" if re.search(central, text) else "cp1252"


def _separator(sample: str) -> str:
    def agreeing_rows(separator: str) -> int:
        rows = islice(csv.reader(io.StringIO(sample[:100_000], newline=""), delimiter=separator), 200)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(widths.values(), default=0)

    best = max(_SEPARATORS, key=agreeing_rows)
    return best if agreeing_rows(best) else ","


def _cells(
    content: bytes, encoding: str, separator: str, progress: Progress, *, strict: bool
) -> tuple[Array, list[int]]:
    stream = io.BytesIO(content.removesuffix(b"\x1a"))
    blocks: list[Array] = []
    lengths: list[int] = []
    with io.TextIOWrapper(stream, encoding=encoding, newline="") as text:
        rows: Iterator[list[str]] = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)
        while batch := list(islice(rows, _BLOCK_ROWS)):
            lengths = lengths or [len(row) for row in batch]
            block = rectangle(batch)
            # Equal texts share one object, which keeps a million rows in memory.
            codes, texts = pd.factorize(block.ravel())
            blocks.append(texts[codes].reshape(block.shape))
            check_size((len(blocks) - 1) * _BLOCK_ROWS + len(block), block.shape[1])
            progress.step(stream.tell() / len(content), "Reading")
    shape = sum(map(len, blocks)), max((block.shape[1] for block in blocks), default=0)
    check_size(*shape)
    cells = np.empty(shape, dtype=object)
    for start in range(0, len(cells), _BLOCK_ROWS):
        block = blocks.pop(0)
        cells[start : start + _BLOCK_ROWS] = ""
        cells[start : start + _BLOCK_ROWS, : block.shape[1]] = block
    return cells, lengths
