"""How a file was read, in words: what each column was taken from, what stood in for the rest, and what was left."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from services.language.numbers import PLAIN
from services.tables.columns import Column, Kind, plain
from services.tables.units import unit_words

SAMPLED_ROWS = 2000  # for a typical value
UNUSED = "Not used"
_MOST_NAMED = 40
_AFTER = {Kind.PERCENT: "%", Kind.MONTHS: " months"}


class Taken(NamedTuple):
    """A column that was read. `heading` is empty where the user gave one value for every row."""

    column: Column
    heading: str
    values: Array  # of some rows, as read
    unit: str = ""  # that they were turned from
    empty: int = 0  # rows

    @property
    def typical(self) -> str:
        values, kind = self.values, self.column.kind
        if kind is Kind.TEXT:
            common = Counter(filter(None, values.tolist())).most_common(1)
            return f'"{common[0][0][:30]}"' if common else ""
        known = np.sort(values[~np.isnan(values)])
        if not len(known):
            return ""
        middle = known[len(known) // 2]
        return str(middle) if kind is Kind.DATE else PLAIN.short(float(middle), 4) + _AFTER.get(kind, "")

    def __str__(self) -> str:
        name = self.column.name
        is_renamed = not name.startswith("#") and plain(name) != plain(self.heading)
        source = f'{name} from "{self.heading}"' if is_renamed else f'"{self.heading}"'
        is_turned = self.unit and self.column.units[self.unit] != 1
        facts = [f"read as {unit_words(self.unit)}"] * bool(is_turned) + [self.typical or "empty"]
        return f"{source if self.heading else f'{name}, the same for all'} ({', '.join(facts)})"


def _some(names: Sequence[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
    return listed([*names[:_MOST_NAMED], *more], "and")


def account_of(taken: Sequence[Taken], absent: Sequence[Column], unused: Sequence[str], others: str) -> list[str]:
    """A line for the columns read, one for each thing that stood in for others, and one for the headings left."""
    lines = [f"Read, with a typical value of each: {_some([str(each) for each in taken])}."] if taken else []
    stand_ins: dict[str, list[str]] = {}
    for column in absent:
        stand_ins.setdefault(column.if_absent, []).append(column.name)
    for each in taken:
        if each.empty:
            stand_ins.setdefault(each.column.if_absent, []).append(f"{each.column.name} in {each.empty:,} row(s)")
    lines += [f"Not in the file, so {words}: {_some(names)}." for words, names in stand_ins.items() if words]
    return lines + ([f"{others}: {_some([f'“{heading}”' for heading in unused])}."] if unused else [])
