"""The grades in a table's column, placed on the master scale."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import listed
from services.policy.model import Policy
from services.policy.scale import GradeMap, MappedGrade
from services.pricing.grades import fitting_maps, key_of, places, unknown_grade
from services.tables.columns import AmbiguityError, Column, Kind
from services.tables.reader import read_table
from services.tables.table import WARNING, Table

GRADE_MAP = (
    Column("from", Kind.TEXT, "their_grade source", required=True),
    Column("to", Kind.TEXT, "our_grade target", required=True),
)


_SUBGRADE = re.compile(r"[a-g][1-5]", re.IGNORECASE)  # a letter scale with steps within each letter


def read_grade_map(path: Path, onto: Sequence[str]) -> GradeMap:
    table = read_table(path, GRADE_MAP)
    ours = {key_of(grade): grade for grade in onto}
    mapped: dict[str, MappedGrade] = {}
    for position, (theirs, grade) in enumerate(zip(table.texts("from"), table.texts("to"), strict=True)):
        here = np.arange(len(table)) == position
        if key_of(grade) not in ours:
            table.flag(here, "to", f'Unknown grade "{grade}". Use {listed(onto)}.')
        elif theirs:
            entry = MappedGrade(name=theirs[:120], grade=ours[key_of(grade)])
            if mapped.setdefault(key_of(theirs), entry).grade != entry.grade:
                table.flag(here, "from", f'"{theirs}" is mapped to two grades')
    table.refuse_problems()
    return GradeMap(name=path.name[:120], grades=tuple(mapped.values()))


def _chosen_map(table: Table, policy: Policy, onto: Sequence[str]) -> GradeMap | None:
    if not (chosen := table.options.grade_map):
        return None
    named = [scale for scale in policy.grade_maps if key_of(scale.name) == key_of(chosen)]
    return named[0] if named else read_grade_map(Path(chosen), onto)


def translated(table: Table, name: str, policy: Policy, onto: Sequence[str]) -> Array:
    """A column's texts, with those that the user's grade map knows replaced by their grades of the scale `onto`."""
    texts = table.texts(name)
    if (chosen := _chosen_map(table, policy, onto)) is None:
        return texts
    ours = {key_of(grade.name): grade.grade for grade in chosen.grades}
    codes, distinct = pd.factorize(texts)
    if not any(key_of(text) in ours for text in distinct):
        table.note(f'Warning: the grade map "{chosen.name}" has none of the values in column {table.heading(name)}.')
    return np.array([ours.get(key_of(text), text) for text in distinct], dtype=object)[codes]


def _check_same_scale(table: Table, name: str, grades: list[str], known: Collection[str]) -> None:
    """Where much of a column is foreign to the scale, the grades that look familiar may not be ours either."""
    foreign = [grade for grade in grades if key_of(grade) not in known]
    familiar = [grade for grade in grades if grade not in foreign]
    words = (
        f"column {table.heading(name)} has {listed(foreign[:3], 'and')}, so it seems to be another scale, whose "
        f"{familiar[0] if familiar else ''} is not the master scale's. Give a grade map."
    )
    if foreign and familiar and all(map(_SUBGRADE.fullmatch, grades)) and not all(map(_SUBGRADE.fullmatch, known)):
        raise table.error(words)
    if familiar and len(foreign) > max(len(familiar), 2):
        table.note(WARNING + words)


def graded(table: Table, name: str, policy: Policy, needed: Array | bool = True) -> Array:
    """Each row's position on the master scale, and -1 where it has none."""
    codes, grades = pd.factorize(table.texts(name))
    if chosen := _chosen_map(table, policy, policy.grade_names):
        known = places(policy, chosen, map_first=True)
    else:
        maps = fitting_maps(policy, filter(None, grades)) if np.any(needed) else []
        if len(maps) > 1:
            names = [scale.name for scale in maps]
            message = f"{table.source}, column {table.heading(name)}: the grades fit the scales {listed(names, 'and')}."
            raise AmbiguityError(message, "grade_map", names)
        if maps:
            table.note(f'Grades were translated by the policy\'s map "{maps[0].name}".')
        known = places(policy, maps[0] if maps else None)
    found = np.array([known.get(key_of(grade), -1) for grade in grades], dtype=int)[codes]
    if not chosen and np.any(needed):
        _check_same_scale(table, name, [grade for grade in grades if grade], known)
    causes = np.array([unknown_grade(policy, grade) if grade else "is empty" for grade in grades], dtype=object)
    table.flag((found < 0) & needed, name, causes[codes])
    return found
