"""Knows a protected characteristic by its heading."""

import re
from itertools import takewhile

from services.tables.columns import words_of


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ALWAYS = _set(
    "sex gender male female woman women salutation transgender sexuality lgbt lgbtq race racial ethnicity ethnic "
    "hispanic latino indigenous aboriginal tribe caste religion religious faith creed marital married unmarried "
    "marriage divorced widow widowed spouse nationality citizen citizenship immigrant immigration migrant foreigner "
    "disability disabled handicap handicapped birth born dob yob birthdate birthday birthyear birthplace elderly "
    "pregnant pregnancy maternity veteran geschlecht familienstand geburtsdatum geburtsjahr staatsangehorigkeit "
    "konfession sexe naissance nationalite sexo genero nacimiento nacionalidad raza sesso geslacht"
)
_PHRASES = tuple(
    map(
        _set,
        [
            "personal status",
            "civil status",
            "family status",
            "familial status",
            "relationship status",
            "national origin",
            "country origin",
            "skin colour",
            "skin color",
            "mother tongue",
            "native language",
            "native country",
            "sexual orientation",
            "public assistance",
            "visa status",
            "minority status",
            "minority owned",
            "etat civil",
            "estado civil",
        ],
    )
)
_RUN_TOGETHER = re.compile(
    "gender|marital|ethnic|religio|nationality|citizenship|disabilit|ofbirth|civilstatus|familystatus|nationalorigin"
    "|^(?:applicant|borrower|customer|cust|client|owner|person)(?:age|sex|race)$|^age(?:group|band|years|yrs|range)$"
)
_OF_ANYTHING = _set("age alter edad leeftijd foreign orientation")  # protected only in a person
_THINGS = _set(
    "firm company business loan account acct line staff employee employees workforce vehicle car auto property "
    "building house home asset equipment fleet collateral sales revenue credit trade tradeline file bureau history "
    "relationship invoice receivables debt inventory mortgage card currency exchange export market"
)
_PEOPLE = _set("applicant borrower customer client owner holder person director guarantor worker")


def _is_of_a_thing(words: list[str], place: int) -> bool:
    """The nearest noun before decides: "customer account age", but "account holder age" and "age at loan start"."""
    before = [word for word in words[:place] if word in _THINGS | _PEOPLE]
    after = set(takewhile(lambda word: word not in ("at", "when", "on"), words[place:]))
    return not after & _PEOPLE and (before[-1] in _THINGS if before else bool(after & _THINGS))


def is_protected(heading: str) -> bool:
    words = [word.rstrip("0123456789") for word in words_of(heading)]
    return (
        any(word in _ALWAYS or _RUN_TOGETHER.search(word) for word in words)
        or any(phrase <= set(words) for phrase in _PHRASES)
        or any(word in _OF_ANYTHING and not _is_of_a_thing(words, place) for place, word in enumerate(words))
    )
