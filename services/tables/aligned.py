"""Cells from a printed report, whose columns are lined up with spaces."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from domain.arrays import Array
from services.tables.cells import rectangle

_RULE = re.compile(r"[-=_+ ]*")
_SEPARATOR = re.compile(r"[\t;|]|(?<![0-9]),|,(?![0-9])")
_JUDGED_LINES = 200


def is_aligned(sample: str) -> bool:
    """Whether spaces, and nothing else, part most lines. A comma between digits may belong to a number."""
    lines = [line for line in sample[:50_000].splitlines()[:_JUDGED_LINES] if not _RULE.fullmatch(line)]
    spaced = [line for line in lines if len(line.split()) > 1 and not _SEPARATOR.search(line)]
    if len(spaced) < 2 or len(spaced) <= len(lines) / 2:
        return False
    commas = Counter(line.count(",") for line in spaced).most_common(1)[0][0]
    return not commas or not any(line.count(",") == commas and _SEPARATOR.search(line) for line in lines[:10])


def aligned_cells(text: str) -> Array:
    """A row for each line. A line that does not keep to the columns, such as a title, stays in one cell."""
    lines = ["" if _RULE.fullmatch(line) else line.rstrip() for line in text.splitlines()]
    if len({len(line.split()) for line in lines if line}) == 1:
        return rectangle([line.split() for line in lines])
    starts = _column_starts([line for line in lines if line][: 50 * _JUDGED_LINES])
    spans = [slice(start, end) for start, end in zip(starts, [*starts[1:], None], strict=True)]

    def is_row(line: str) -> bool:
        """Out of line, but not to be passed over as a note."""
        return len(re.findall(r"(?<!\S)[-$]?[0-9][0-9.,%]*(?!\S)", line)) > len(spans) / 2

    def cells(line: str) -> list[str]:
        is_cut = any(len(line) > start and " " not in line[start - 1 : start + 1] for start in starts[1:])
        return (
            line.split()
            if is_cut and is_row(line)
            else [line.strip()]
            if is_cut
            else [line[span].strip() for span in spans]
        )

    return rectangle([cells(line) for line in lines])


def _column_starts(lines: list[str]) -> list[int]:
    """Columns part where the headings and every line of data have a space."""
    pieces = [len(re.split(r" {2,}", line.strip())) for line in lines]
    usual = np.median(pieces)
    table = [line for line, count in zip(lines, pieces, strict=True) if count > usual / 2 and len(line) < 2000]
    if len(table) < 2:
        return [0]
    width = max(map(len, table))
    inked = np.array([line.ljust(width) for line in table]).view("U1").reshape(len(table), width) != " "
    edges = np.flatnonzero(np.diff(np.concatenate([[False], inked.any(axis=0), [False]]))).tolist()
    runs, starts = list(zip(edges[::2], edges[1::2], strict=True)), [0]
    has_heading, has_data = False, False
    for (start, end), (following, next_end) in pairwise(runs):
        has_heading |= bool(inked[0, start:end].any())
        has_data |= bool(inked[1:, start:end].any())
        is_whole = inked[0, following:next_end].any() and inked[1:, following:next_end].any()
        # One space can also part the words of a heading or of a name.
        if following - end > 1 or (has_heading and has_data and is_whole):
            starts.append(following)
            has_heading, has_data = False, False
    return starts
