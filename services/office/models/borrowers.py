"""Rates a table of borrowers."""

import numpy as np

from domain.errors import listed
from services.language.words import answer_words
from services.pricing.scoring import Ratings, scorecard_of
from services.reports.findings import Findings, Section, Work
from services.tables.columns import Column, Kind, plain
from services.tables.report import Series
from services.tables.table import Table
from services.tapes.valuation import extended


def rate_table(table: Table, product: str | None, work: Work, *, for_workbook: bool = True) -> Findings:
    """Adds each row's score, PD in percent, grade and reasons, by the product's scorecard. None is the first product.

    A bad row is kept, with its error. A factor with no column raises InputError.
    """
    card, values = scorecard_of(work.policy.product(product)), {}
    if absent := [
        term.name
        for term in card.terms
        if plain(term.name) not in map(plain, table.headings) and term.name not in table
    ]:
        raise table.error(f"the scorecard needs a column for {listed(absent, 'and')}.")
    for term in card.terms:
        kind = Kind.TEXT if term.coding.categories else Kind.NUMBER
        name = term.name if term.name in table else table.use(term.name, kind)
        values[term.name] = table.texts(name) if kind is Kind.TEXT else table.numbers(name)
    rated = Ratings(card, values, work.policy)

    def reasons(row: int) -> str:
        return "; ".join(f"{f.label} is {answer_words(f.value, f.unit, work.style)}" for f in rated.reasons(row))

    bad = np.isin(np.arange(len(table)), list(table.problems))
    added = [
        Series("score", np.where(bad, np.nan, rated.scores.score), 2),
        Series("pd", np.where(bad, np.nan, rated.pd), 4),
        Series("grade", np.where(bad, "", rated.grades)),
        Series("reasons", ["" if is_bad else reasons(row) for row, is_bad in enumerate(bad)]),
    ]
    count = int((~bad).sum())
    return Findings(
        "Rated borrowers",
        f"Rated {count:,} borrower(s).",
        sections=[Section("Borrowers", [extended(table, "Rated borrowers", added, for_workbook=for_workbook)])],
        warnings=[
            f"{name}: {listed(unseen[:5], 'and')} was never seen in fitting, and scores as average."
            for name, unseen in rated.unseen()
        ],
        data={"rated": count, "errors": len(table.problems), "mean_pd": rated.pd[~bad].mean() if count else None},
    ).with_reading(table)


def factor_columns(work: Work, product: str | None, named: list[str]) -> list[Column]:
    """The factors that the user maps to a heading or gives a value, which the reader must know of first."""
    terms = scorecard_of(work.policy.product(product)).terms
    return [
        Column(term.name, Kind.TEXT if term.coding.categories else Kind.NUMBER)
        for term in terms
        if term.name.lower() in named
    ]
