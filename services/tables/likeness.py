"""Headings that no column's list has, but that look like a column which the table lacks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from services.tables.columns import Column, Kind, Likeness, plain, without_unit, words_of

_HARMLESS = frozenset(
    [
        "loan",
        "current",
        "annual",
        "yearly",
        "rate",
        "ratio",
        "type",
        "code",
        "name",
        "class",
        "estimate",
        "estimated",
        "model",
        "final",
        "downturn",
        "ttc",
        "pit",
        "1y",
        "12m",
        "one",
        "1",
        "12",
        "year",
        "of",
        "the",
    ]
)
_MISSPELT = 0.88  # of the letters in common


class Lookalike(NamedTuple):
    name: str  # of the column
    position: int
    is_sure: bool


def _core(heading: str) -> set[str]:
    """Its words, less any unit at the end."""
    name, words = without_unit(heading)[0], words_of(heading)
    return set(next(words[:count] for count in range(len(words), -1, -1) if name.startswith("".join(words[:count]))))


def _as_declared(words: set[str], likeness: Likeness) -> bool | None:
    keys = set(likeness.keys.split())
    if not words & keys or words & set(likeness.never.split()):
        return None
    return words <= keys | set(likeness.harmless.split())


def _judged(heading: str, column: Column) -> bool | None:
    """True if it is that column, False if it may be, and None if it is not."""
    words, own = _core(heading), set(words_of(column.name))
    if column.likeness is not None:
        return _as_declared(words, column.likeness)
    if column.kind is Kind.TEXT and not column.if_absent:
        return None
    is_misspelt = (
        len(column.name) > 5 and SequenceMatcher(None, plain(heading), plain(column.name)).ratio() >= _MISSPELT
    )
    return False if is_misspelt or (own <= words and words - own <= _HARMLESS) else None


def lookalikes(
    free: Mapping[int, str], lacking: Sequence[Column], could_hold: Callable[[int, Column], bool]
) -> Iterator[Lookalike]:
    """`free` is the unused headings by position, and `could_hold` says whether the cells there suit the column."""
    for column in lacking:
        for position, heading in free.items():
            if (is_sure := _judged(heading, column)) is not None and could_hold(position, column):
                yield Lookalike(column.name, position, is_sure)
