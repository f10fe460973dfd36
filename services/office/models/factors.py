"""Reads a history's factors, and sets aside the columns that no model should use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import listed
from services.office.models.protected import is_protected
from services.tables.columns import Kind, words_of
from services.tables.table import Table

MOST_CATEGORIES = 200
_IDENTIFIERS = {"id", "uuid", "ssn", "iban", "email", "phone", "obs", "reference", "number", "no", "nr", "key"}
_SURE_OUTCOMES = "default defaulted bad bankrupt target default_flag loan_status event"
OUTCOME_HEADINGS = f"{_SURE_OUTCOMES} status"  # beside another outcome, "status" is often the borrower's own
_AFTERWARDS = re.compile(
    r"(total_(rec|pymnt)|(last|next)_pymnt|last_credit_pull|out_prncp|collection_recovery|recovery|recoveries"
    r"|paid_(total|principal|interest|late)|charge_?off|charged_off|default_date|months_on_book)(_.*)?|months|outcome"
)


def is_hindsight(heading: str) -> bool:
    """Whether a heading plainly names an identifier, an outcome, or something known only once the loan has run."""
    words = words_of(heading)
    name = "_".join(words)
    return bool(_AFTERWARDS.fullmatch(name) or name in _SURE_OUTCOMES.split() or {"id", "uuid"} & set(words))


def read_factor(table: Table, heading: str | int) -> Array:
    """Numbers where nearly every cell is one, so that a stray word is a bad row; otherwise text."""
    name = table.use(heading, Kind.NUMBER)
    return table.numbers(name) if table.share_of_numbers(name) >= 0.9 else table.texts(table.use(heading, Kind.TEXT))


def is_missing(values: Array) -> Array:
    return values == "" if values.dtype == object else np.isnan(values)


@dataclass
class Factors:
    values: dict[str, Array] = field(default_factory=dict)
    set_aside: dict[str, str] = field(default_factory=dict)  # why, by heading
    warnings: list[str] = field(default_factory=list)

    def drop(self, heading: str, why: str) -> None:
        self.values.pop(heading, None)
        self.set_aside[heading] = why

    def cautions(self) -> list[str]:
        """Which columns were left out and why, then the warnings."""
        reasons = dict.fromkeys(self.set_aside.values())
        named = {why: [heading for heading, its in self.set_aside.items() if its == why] for why in reasons}
        return [f"Left out {listed(headings, 'and')}: {why}." for why, headings in named.items()] + self.warnings


def read_factors(table: Table, headings: Sequence[str], *, allow_protected: bool) -> Factors:
    factors = Factors()
    for position in dict.fromkeys(table.position(heading) for heading in headings):
        heading = table.headings[position]
        if position in table.positions.values():
            raise table.error(f'the column "{heading}" already has another use, so it cannot be a factor too.')
        if is_protected(heading) and not allow_protected:
            factors.drop(heading, "a protected characteristic, which fair-lending law may forbid")
        else:
            factors.values[heading] = values = read_factor(table, position)
            if why := _useless(heading, values):
                factors.drop(heading, why)
            elif is_protected(heading):
                factors.warnings.append(f"Fair lending: {heading} is a protected characteristic, used at your word.")
    return factors


def _useless(heading: str, values: Array) -> str:
    known = values[~is_missing(values)]
    distinct = len(pd.unique(known))
    if distinct + (len(known) < len(values)) < 2:
        return "constant, with the same value in every row"
    words = set(words_of(heading))
    is_named = bool(words & {"id", "uuid"}) or (bool(words & _IDENTIFIERS) and distinct > 0.9 * len(known))
    if is_named and (values.dtype == object or np.all(known == np.round(known))):
        return "an identifier, which says nothing of a new borrower"
    if values.dtype == object:
        is_unique = distinct > MOST_CATEGORIES or distinct > max(len(known) / 2, 10)
    else:
        is_whole = distinct == len(values) > 20 and np.all(known == np.round(known))
        is_unique = bool(is_whole and np.ptp(known) < 1.5 * distinct)
    return "an identifier or free text, with too many distinct values" if is_unique else ""
