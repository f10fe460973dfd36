"""The grades in a table's column, placed on the master scale."""

from collections.abc import Sequence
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
from services.tables.table import Table

GRADE_MAP = (
    Column("from", Kind.TEXT, "their_grade source", required=True),
    Column("to", Kind.TEXT, "our_grade target", required=True),
)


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
    causes = np.array([unknown_grade(policy, grade) if grade else "is empty" for grade in grades], dtype=object)
    table.flag((found < 0) & needed, name, causes[codes])
    return found
