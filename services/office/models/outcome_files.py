"""Many branches' files of offers as one, with each loan once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from domain.arrays import Array
from services.office.models.factors import read_factor
from services.office.models.outcome_words import Named, accepted, ticked
from services.office.models.take_up import OFFERS
from services.policy.model import Policy
from services.tables.columns import Column, Kind, ReadOptions, plain
from services.tables.reader import frame_table
from services.tables.table import Table
from services.tapes.columns import RATE, TAPE
from services.tapes.grading import graded

_OF_A_LOAN = {column.name: replace(column, required=True, needed_without="") for column in TAPE}
OUTCOMES = (
    Column("id", Kind.TEXT, "reference", required=True),
    *OFFERS[:2],
    *(_OF_A_LOAN[name] for name in ("grade", "term", "product")),
    replace(_OF_A_LOAN["amount"], low=0.01),
    *(Column(name, Kind.TEXT) for name in ("sector", "deal", "loan", "branch", "exception", "lost_reason")),
    Column("decided", Kind.DATE),
    *(Column(name, Kind.PERCENT, low=0, high=RATE.high) for name in ("recommended_rate", "competitor_rate")),
)
_ALWAYS_EXPORTED = {"id", "grade", "amount", "term", "product"}


def is_outcome_file(headings: Sequence[str]) -> bool:
    """Whether these are the headings of the officers' export, of this version or the first."""
    return {plain(heading) for heading in headings} >= _ALWAYS_EXPORTED


@dataclass(frozen=True)
class Merged:
    """`rows` has a column for each one read, with rates in percent and outcomes' grades on the master scale."""

    name: str
    rows: pd.DataFrame
    files: int
    duplicates: int
    warnings: list[str]
    notes: list[str]

    def table(self, rows: pd.DataFrame, options: ReadOptions = ReadOptions()) -> Table:  # noqa: B008 - frozen
        """Some of the rows, as one file of past offers."""
        return frame_table(rows, OFFERS, replace(options, rates_as="percent", decimal="point"), self.name)


def _values(table: Table, column: Column, policy: Policy, accepted_value: Named) -> Array:
    name = column.name
    if name == "accepted":
        return accepted(table, accepted_value)
    if name == "exception":
        return ticked(table, name)
    if name == "grade":
        return np.array([*policy.grade_names, ""], dtype=object)[graded(table, name, policy)]
    if column.kind is Kind.DATE:
        return table.dates(name) if name in table else np.full(len(table), "NaT", dtype="datetime64[D]")
    return table.texts(name) if column.kind is Kind.TEXT else table.numbers(name)


def _rows(table: Table, policy: Policy, features: Sequence[str], accepted_value: Named) -> pd.DataFrame:
    columns = [column for column in table.columns.values() if column.name != "segment" or "segment" in table]
    others = {plain(heading): heading for heading in table.other_headings}
    values = {
        column.name: _values(table, column, policy, accepted_value)
        for column in columns
        if not column.name.startswith("#")
    }
    values |= {name: read_factor(table, others[plain(name)]) for name in features if plain(name) in others}
    return pd.DataFrame(values)[table.usable()]


def _each_loan_once(rows: pd.DataFrame) -> pd.DataFrame:
    """The later decision wins. An undated one counts as the earliest; on one day, an acceptance is the later."""
    rows = rows.sort_values(["decided", "accepted", "id"], na_position="first", kind="stable")
    rows = rows.drop_duplicates("id", keep="last")
    # A deal is named after its first quote, which is all that the first version's export can be matched by.
    loans = pd.DataFrame(
        {"deal": rows["deal"].where(rows["deal"] != "", rows["id"]), "loan": rows["loan"].replace("", "1")}
    )
    return rows[~loans.duplicated(keep="last")].sort_values("id")


def merge(
    tables: Sequence[Table], policy: Policy, features: Sequence[str] = (), accepted_value: Named = None
) -> Merged:
    """`features` are further columns to keep, where a file has them. Files read as OUTCOMES lose their duplicates."""
    rows = every = pd.concat([_rows(table, policy, features, accepted_value) for table in tables], ignore_index=True)
    warnings = [
        f"{table.source}: {len(table.problems):,} bad row(s) were left out; the first is {min(table.problems.values())}"
        for table in tables
        if table.problems
    ]
    warnings += [f"{table.source}: {text}" for table in tables for text in table.warnings()]
    if "id" in rows:
        rows = _each_loan_once(every)
        if clashes := int(every.drop_duplicates(["id", "amount", "term"])["id"].duplicated().sum()):
            warnings.append(
                f"{clashes:,} row(s) were dropped as duplicates though their amount or term differs. "
                "If they are other loans, give each its own id."
            )
    first = min(tables, key=lambda table: not table.is_synthetic)
    name = first.source + f" and {len(tables) - 1:,} more" * (len(tables) > 1)
    if first.is_synthetic and not name.startswith("Synthetic "):
        name = f"Synthetic {name}"
    notes = [f"{table.source}: {line}" for table in tables for line in table.reading()]
    return Merged(name, rows, len(tables), len(every) - len(rows), warnings, notes)
