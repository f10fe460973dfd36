"""What a use case expects of a table, and how headings are matched to it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from domain.errors import InputError, listed
from services.tables.quantities import UNITS, Quantity
from services.tables.quantities import Kind as Kind


@dataclass(frozen=True)
class Likeness:
    """How to know a column under a heading that nobody listed. Each is words, separated by spaces.

    A heading with one of `keys` and otherwise only `harmless` words is taken. With other words it is asked about,
    unless one is in `never`.
    """

    keys: str
    harmless: str = ""
    never: str = ""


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
    quantity: Quantity | None = None
    likeness: Likeness | None = None
    if_absent: str = ""  # what stands in for it, for the account of the reading

    @property
    def units(self) -> Mapping[str, float]:
        """That its plain numbers can be said to be in, each with its worth in the first."""
        return self.quantity.units if self.quantity else UNITS.get(self.kind, {})

    @property
    def spellings(self) -> list[str]:
        """Its name and then its synonyms, in the form in which headings are compared."""
        return [plain(name) for name in (self.name, *self.synonyms.split())]


@dataclass(frozen=True)
class ReadOptions:
    """The user's word on what a file leaves open."""

    columns: Mapping[str, str] = field(default_factory=dict)  # our name: their heading, or "" for none
    values: Mapping[str, str] = field(default_factory=dict)  # our name: a value for every row
    units: Mapping[str, str] = field(default_factory=dict)  # our name, a quantity's or their heading: one of its units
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

    def is_open(self, options: ReadOptions) -> bool:
        """Whether these options still leave it unanswered."""
        return getattr(options, self.field or "") is None


_UNIT_WORDS = {
    "percent": ("%", "pct", "percent", "percentage", "prozent"),
    "fraction": ("fraction", "decimal", "frac"),
    "bps": ("bps", "bp"),
    "years": ("years", "yrs", "year", "yr", "y", "jahre", "ans"),
    "months": ("months", "mths", "mos", "month", "mo", "m", "monate", "mois"),
    "days": ("days", "day", "weeks", "week", "wks"),
    "thousands": (
        "000",
        "000s",
        "1000",
        "1000s",
        "thousands",
        "thousand",
        "k",
        "tsd",
        "keur",
        "kusd",
        "kgbp",
        "teur",
        "tusd",
        "tchf",
    ),
    "millions": ("millions", "million", "mn", "mm", "mio", "mln", "meur", "musd", "mgbp"),
    "billions": ("billions", "billion", "bn", "bln", "mrd"),
    "lakhs": ("lakhs", "lakh", "lacs", "lac"),
    "crores": ("crores", "crore", "cr"),
    "cents": ("cents", "pence"),
    "": ("usd", "eur", "gbp", "chf", "inr", "rs", "in", "pa", "p", "a", "s"),
}
_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words}


def words_of(heading: str) -> list[str]:
    """A heading's words in lower case, without accents or punctuation. CamelCase is split, and "%" is a word."""
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(sign))
    return re.findall(r"%|[^\W_]+", _HUMPS.sub(" ", letters).casefold())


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
