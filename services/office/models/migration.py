"""Imports a rating migration matrix."""

import numpy as np

from domain.errors import listed
from domain.rating.migration import cumulative_default
from services.policy.model import Policy
from services.policy.scale import Migration
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.columns import Column, Kind, plain
from services.tables.report import Report, Series
from services.tables.table import Table

MATRIX = (Column("from", Kind.TEXT, "rating grade from_to initial_rating"), Column("years", Kind.NUMBER, "horizon"))
_DEFAULT, _NOT_RATED = ("d", "default", "def", "defaulted"), ("nr", "wr", "notrated", "withdrawn")
_MOST_SLIP = 1.0  # points by which a published row may miss 100 through rounding
_YEARS_SHOWN = 10


def row_labels(table: Table, name: str) -> list[str]:
    """A matrix's first column, whatever its corner cell says."""
    return table.texts(name if name in table else table.use(0, Kind.TEXT), keep_na=True).tolist()


def read_migration(table: Table) -> Migration:
    """The one-year matrix in percent, with any not-rated column shared out and each row scaled to 100.

    It may be written in fractions. Any bad row, or rows and columns that do not match, raises InputError.
    """
    labels = row_labels(table, "from")
    one_year = table.numbers("years") == 1 if "years" in table else np.ones(len(table), dtype=bool)
    rows = [row for row in np.flatnonzero(one_year) if plain(labels[row]) not in (*_DEFAULT, *_NOT_RATED)]
    ratings, free = [labels[row] for row in rows], table.series_headings()
    if not rows:
        raise table.error("there are no rows for a horizon of one year.")
    table.flag(one_year & (np.array(labels) == ""), "", "has no rating in its first column")
    table.refuse_problems()
    by_rating = {heading.casefold(): heading for heading in free}
    default = [heading for heading in free if plain(heading) in _DEFAULT]
    not_rated = [heading for heading in free if plain(heading) in _NOT_RATED]
    keys = [rating.casefold() for rating in ratings]
    if len(default) != 1:
        raise table.error('there must be one column for default, headed "D".')
    if twice := {rating for rating, key in zip(ratings, keys, strict=True) if keys.count(key) > 1}:
        raise table.error(f"there is more than one row for {listed(sorted(twice), 'and')}.")
    if unknown := [rating for rating in ratings if rating.casefold() not in by_rating]:
        raise table.error(f"the rating {listed(unknown, 'and')} has a row but no column.")
    headings = [*(by_rating[key] for key in keys), *default, *not_rated]
    others = [heading for heading in free if heading not in headings]
    if extra := [heading for heading in others if table.share_of_numbers(table.use(heading, Kind.NUMBER))]:
        raise table.error(f"the rating {listed(extra, 'and')} has a column but no row.")
    cells = np.nan_to_num(np.column_stack([table.numbers(table.use(name, Kind.NUMBER, 0, 100)) for name in headings]))[
        rows
    ]
    table.refuse_problems()
    if np.all(np.abs(cells.sum(axis=1) - 1) < _MOST_SLIP / 100):
        cells = 100 * cells
        table.note("The rows sum to 1, so they were read as fractions.")
    kept = cells[:, : len(ratings) + 1]
    for rating, total, rated in zip(ratings, cells.sum(axis=1), kept.sum(axis=1), strict=True):
        if abs(total - 100) > _MOST_SLIP or rated == 0:
            raise table.error(
                f"the row for {rating} sums to {total if rated else 0:g}, not 100. Is a column missing, such as NR?"
            )
    if not_rated:
        table.note("The not-rated column was shared out over the others in proportion.")
    elif np.abs(cells.sum(axis=1) - 100).max() > 1e-6:
        table.note("Rows that missed 100 by rounding were scaled to it.")
    if len(ratings) > 40 or not np.any((kept[:, -1] > 0) & (kept[:, :-1].sum(axis=1) > 0)):
        raise table.error("a matrix needs at most 40 ratings, and at least one with a chance of default under 100.")
    scaled = np.minimum(100 * kept / kept.sum(axis=1, keepdims=True), 100)
    return Migration(ratings=tuple(rating[:120] for rating in ratings), rows=tuple(map(tuple, scaled.tolist())))


def matrix_report(migration: Migration, title: str = "One-year moves, %") -> Report:
    """The matrix in percent: a row for each rating moved from, and default last, as the column "D"."""
    columns = zip((*migration.ratings, "D"), zip(*migration.rows, strict=True), strict=True)
    return Report(title, [Series("From", migration.ratings), *(Series(name, values, 2) for name, values in columns)])


def migration_findings(table: Table, work: Work) -> Findings:
    """Reads a matrix and charts its cumulative PDs. Adopting also makes the product time its defaults by it."""
    migration = read_migration(table)
    cumulative = 100 * cumulative_default(migration.matrix, _YEARS_SHOWN)
    traces = [
        Trace(rating, np.arange(_YEARS_SHOWN + 1), [0, *line])
        for rating, line in zip(migration.ratings, cumulative, strict=True)
    ]

    def adopt(policy: Policy, product: str | None, _: object) -> Policy:
        return policy.changed(migration=migration).with_product(product, risk={"pd_timing": "migration"})

    return Findings(
        "Migration matrix",
        f"{len(migration.ratings)} ratings. The matrix gives the timing of defaults; a borrower's grade "
        "gives the level.",
        sections=[
            Section("PD curves", [Plot("Chance of default", "Years", "Cumulative, %", traces)]),
            Section("Matrix", [matrix_report(migration)]),
        ],
        data={"cumulative_default": dict(zip(migration.ratings, cumulative, strict=True))},
        adoptions={"Adopt": adopt},
    ).with_reading(table)
