"""Placing a grade, ours or another scale's, on the master scale."""

from collections.abc import Iterable, Sequence

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from services.policy.model import Policy
from services.policy.products import Guarantor
from services.policy.scale import GradeMap
from services.pricing.assumptions import UNRATED


def key_of(grade: str) -> str:
    """A grade as it is compared: without case or spaces, and with minus signs and en dashes as hyphens."""
    return "".join(grade.split()).casefold().replace("−", "-").replace("–", "-")


def foreign_grades(policy: Policy) -> list[str]:
    """Every mapped grade, in the form that `place_of` takes without doubt."""
    return [f"{scale.name}: {grade.name}" for scale in policy.grade_maps for grade in scale.grades]


def places(policy: Policy, grade_map: GradeMap | None = None, *, map_first: bool = False) -> dict[str, int]:
    """Position on the master scale, by `key_of` a grade."""
    own = {key_of(name): place for place, name in enumerate(policy.grade_names)}
    mapped = {key_of(grade.name): own[key_of(grade.grade)] for grade in grade_map.grades} if grade_map else {}
    return own | mapped if map_first else mapped | own


def fitting_maps(policy: Policy, grades: Iterable[str]) -> list[GradeMap]:
    """The maps that explain most of the grades that are not ours; several only if they disagree."""
    foreign = sorted({key_of(grade) for grade in grades} - places(policy).keys())
    readings: dict[tuple[int | None, ...], GradeMap] = {}
    for grade_map in policy.grade_maps:
        readings.setdefault(tuple(map(places(policy, grade_map).get, foreign)), grade_map)
    fewest_unknown = min((reading.count(None) for reading in readings), default=0)
    best = [grade_map for reading, grade_map in readings.items() if reading.count(None) == fewest_unknown]
    return best if fewest_unknown < len(foreign) else []


def unknown_grade(policy: Policy, grade: str) -> str:
    """The message for a grade that cannot be placed. It lists the master scale."""
    return f'Unknown grade "{grade}". Use {listed(policy.grade_names)}.'


def place_of(policy: Policy, grade: str) -> int:
    """The position on the master scale, 0 for the best, of our grade, a mapped one, or "Scale: grade".

    Raises InputError if the grade is unknown, or the maps that have it disagree.
    """
    scale, colon, theirs = grade.rpartition(":")
    named = [grade_map for grade_map in policy.grade_maps if key_of(grade_map.name) == key_of(scale)]
    if not (colon and named):
        theirs = grade
    maps = named or fitting_maps(policy, [grade])
    if len(maps) > 1:
        choices = listed(f'"{grade_map.name}: {grade}"' for grade_map in maps)
        raise InputError(f'The grade "{grade}" is on more than one scale. Use {choices}.', "grade")
    place = places(policy, maps[0] if maps else None, map_first=bool(named)).get(key_of(theirs))
    if place is None:
        raise InputError(unknown_grade(policy, grade), "grade")
    return place


def places_of(policy: Policy, grades: Sequence[str]) -> list[int] | None:
    """Where these all lie on the master scale, if one reading of them places every one."""
    maps = fitting_maps(policy, grades)
    known = places(policy, maps[0] if len(maps) == 1 else None)
    return [known[key_of(grade)] for grade in grades] if all(key_of(grade) in known for grade in grades) else None


def place_by_pd(policy: Policy, pd: Array | float) -> Array:
    """The grade whose band holds each PD, in percent."""
    return np.searchsorted([grade.upper_pd for grade in policy.scale[:-1]], pd)


def guarantor_of(policy: Policy, name: str) -> tuple[int, Guarantor | None]:
    """A guarantor's position on the master scale, or UNRATED, and the policy's kind if it names one and not a grade."""
    for kind in policy.guarantors:
        if kind.name.casefold() == name.casefold():
            return UNRATED if kind.grade is None else place_of(policy, kind.grade), kind
    try:
        return place_of(policy, name), None
    except InputError:
        choices = listed([*(kind.name for kind in policy.guarantors), f"a grade such as {policy.grade_names[0]}"])
        raise InputError(f'Unknown guarantor "{name}". Use {choices}.', "guarantee") from None
