"""A bank's grades and their PDs, from a file."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from services.policy.origins import Origin
from services.policy.starter import FirstGrade
from services.tables.columns import Column, Kind, ReadOptions
from services.tables.quantities import CHANCE
from services.tables.reader import read_table

_PDS = replace(CHANCE, is_asked=True)  # no bank's worst grade is under 1%
_COLUMNS = (
    Column("grade", Kind.TEXT, "rating name", required=True),
    Column("pd", Kind.PERCENT, "default_rate probability_of_default", required=True, low=0, high=99.999, quantity=_PDS),
)
_MOST_GRADES = 100


def read_scale(path: Path, options: ReadOptions, today: date) -> tuple[tuple[FirstGrade, ...], Origin, list[str]]:
    """The grades, where they came from, and how the file was read. Any bad row raises InputError."""
    table = read_table(path, _COLUMNS, options)
    names, pds = table.texts("grade"), table.numbers("pd")
    table.refuse_problems()
    if not 0 < len(table) <= _MOST_GRADES or max(map(len, names)) > 120:
        raise table.error(f"a scale has from 1 to {_MOST_GRADES} grades, a row and a short name for each.")
    grades = tuple(FirstGrade(name=name, pd=float(f"{pd:.12g}")) for name, pd in zip(names, pds, strict=True))
    return grades, Origin(file=path.name, day=today, rows=len(grades)), table.account()
