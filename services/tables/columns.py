"""What a use case expects of a table, and how headings are matched to it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache

from domain.errors import InputError, listed


class Kind(StrEnum):
    """What a column holds, which decides the units that its cells may carry and the one that they are read in."""

    TEXT = "text"
    NUMBER = "number"
    MONEY = "money"
    PERCENT = "percent"
    MONTHS = "months"
    DATE = "date"


@dataclass(frozen=True)
class Column:
    """A column that a use case reads by `name`. `low` and `high` are inclusive, in the unit of its kind."""

    name: str
    kind: Kind
    synonyms: str = ""  # separated by spaces, the likeliest first
    required: bool = False
    low: float = -float("inf")
    high: float = float("inf")
    may_be_empty: bool = False  # in a row, though the column is required
    needed_without: str = ""  # a column that can stand in for it
    openings: str = ""  # how a longer heading for it may begin

    @property
    def spellings(self) -> list[str]:
        """Its name and then its synonyms, in the form in which headings are compared."""
        return [plain(name) for name in (self.name, *self.synonyms.split())]


@dataclass(frozen=True)
class ReadOptions:
    """The user's word on what a file leaves open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # our name: their heading, or "" for none
    values: Mapping[str, str] = field(default_factory=dict)  # our name: a value for every row
    rates_as: str | None = None  # percent or fraction
    decimal: str | None = None  # point or comma
    date_order: str | None = None  # dmy or mdy
    term_unit: str | None = None  # months or years
    sheet: str | None = None
    encoding: str | None = None
    grade_map: str | None = None  # a file, or the name of one of the policy's
    skip_bad_rows: bool = False  # where a use would otherwise need every row


class AmbiguityError(InputError):
    """The file can be read in more than one way. `field` is the ReadOptions field that settles it."""

    def __init__(self, message: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(message, option)
        self.choices = tuple(choices)


_UNIT_WORDS = {
    "percent": ("%", "pct", "percent", "percentage"),
    "bps": ("bps", "bp"),
    "years": ("years", "yrs", "year", "yr", "y"),
    "months": ("months", "mths", "mos", "month", "m"),
    "thousands": ("000", "000s", "thousands", "k", "keur", "kusd"),
    "millions": ("millions", "million", "mn", "mm", "mio", "meur", "musd"),
    "": ("usd", "eur", "gbp", "chf", "inr", "in", "pa", "p", "a"),
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words}


def words_of(heading: str) -> list[str]:
    """A heading's words in lower case, without accents or punctuation. "%" counts as a word."""
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(sign))
    return re.findall(r"%|[^\W_]+", letters.casefold())


@lru_cache(maxsize=8192)
def plain(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation."""
    return "".join(words_of(heading))


@lru_cache(maxsize=8192)
def without_unit(heading: str) -> tuple[str, str]:
    """A heading's plain name and its unit: "Term (years)" is ("term", "years")."""
    name, *rest = re.split(r"[(\[]", heading, maxsplit=1)
    words, tail = words_of(name), words_of("".join(rest))
    while len(words) > 1 and words[-1] in _UNITS:
        tail.append(words.pop())
    return "".join(words), next((_UNITS[word] for word in tail if _UNITS.get(word)), "")


def find_heading(headings: Sequence[str], wanted: str) -> int:
    for same in (str, str.casefold, plain, lambda text: without_unit(text)[0]):
        matches = [place for place, heading in enumerate(headings) if same(heading) == same(wanted.strip())]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f'More than one column is headed "{wanted}". Rename one.')
    raise InputError(f'There is no column "{wanted}". The headings are {listed(headings[:40], "and")}.')


def match_headings(headings: Sequence[str], columns: Sequence[Column], options: ReadOptions) -> dict[str, int]:
    """The position of each column that the table has."""
    names = [column.name for column in columns]
    for name in (*options.columns, *options.values):
        if name not in names:
            raise InputError(f'"{name}" is not a column that is read here. Use {listed(names) if names else "none"}.')
    found = {name: find_heading(headings, heading) for name, heading in options.columns.items() if heading}
    forms = [(plain(heading), without_unit(heading)[0]) for heading in headings]
    # Every column's own name is tried before any column's synonym.
    tries = [
        (rank, form, column.name, spelling)
        for column in columns
        for rank, spelling in enumerate(column.spellings)
        for form in (0, 1)
    ]
    for _, form, name, spelling in sorted(tries):
        if name in found or name in options.columns or name in options.values:
            continue
        matches = [place for place, both in enumerate(forms) if both[form] == spelling and place not in found.values()]
        if len(matches) > 1:
            twins = listed((f'"{headings[place]}"' for place in matches), "and")
            raise InputError(f"The columns {twins} could each be the {name}. Rename one, or say which is meant.")
        if matches:
            found[name] = matches[0]
    for column in columns:
        if column.name not in (*found, *options.columns, *options.values):
            free = {place: both[0] for place, both in enumerate(forms) if place not in found.values()}
            found |= _by_opening(column, free)
    return found


def _by_opening(column: Column, free: Mapping[int, str]) -> dict[str, int]:
    """For a heading that is a whole phrase: "Interest Rate of Loan When Purchased"."""
    for opening in column.openings.split():
        matches = [place for place, heading in free.items() if heading.startswith(plain(opening))]
        if len(matches) == 1:
            return {column.name: matches[0]}
    return {}
