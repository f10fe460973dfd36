"""Rates a table of borrowers."""

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from services.language.words import answer_words
from services.office.models.captions import fact_of
from services.office.models.factors import is_missing
from services.policy.model import Policy
from services.policy.products import Product
from services.policy.rating import Scorecard
from services.policy.ties import Tie
from services.pricing.grades import places_of
from services.pricing.scoring import Ratings, grade_category, scorecard_of
from services.reports.findings import Findings, Section, Work
from services.reports.reason_words import sentences
from services.tables.columns import Column, Kind, plain
from services.tables.report import Series
from services.tables.table import Table
from services.tapes.valuation import extended

_KINDS = {"amount": Kind.MONEY, "term": Kind.MONTHS, "ltv": Kind.PERCENT}
_FEWEST_TO_JUDGE = 5  # values, for a doubt of a whole column's unit


def factor_values(table: Table, product: Product, policy: Policy) -> dict[str, Array]:
    """A column for each factor of the product's scorecard. Raises InputError for those that the table lacks.

    A factor that is tied to the loan may stand under any usual heading: amount, say, for loan_amnt.
    """
    card, values, headings = scorecard_of(product), {}, set(map(plain, table.headings))
    for term in card.terms:
        if term.name in table or plain(term.name) in headings:
            kind = Kind.TEXT if term.coding.categories else Kind.NUMBER
            name = term.name if term.name in table else table.use(term.name, kind)
            values[term.name] = table.texts(name) if kind is Kind.TEXT else table.numbers(name)
        elif (tie := card.ties.get(term.name)) and (column := _of_the_loan(table, tie, product)) is not None:
            values[term.name] = column
        if card.ties.get(term.name) is Tie.GRADE and term.name in values:
            placed = (grade for grade in set(values[term.name]) if grade and places_of(policy, [grade]))
            nearest = {grade: grade_category(term, grade, policy) for grade in placed}
            values[term.name] = np.array([nearest.get(grade, grade) for grade in values[term.name]], dtype=object)
    if absent := [term.name for term in card.terms if term.name not in values]:
        raise table.error(f"the scorecard needs a column for {listed(absent, 'and')}.")
    return values


def _of_the_loan(table: Table, tie: Tie, product: Product) -> Array | None:
    heading = next((heading for heading in table.headings if fact_of(heading) == tie.fact), None)
    if heading is None:
        return np.full(len(table), product.name, dtype=object) if tie is Tie.PRODUCT else None
    name = table.use(heading, _KINDS.get(tie.fact, Kind.TEXT))
    return table.numbers(name) / tie.size if tie.fact in _KINDS else table.texts(name)


def _is_blank(card: Scorecard, values: dict[str, Array]) -> Array:
    """Which rows give no factor at all. The product is known without them, so it does not count."""
    given = (column for name, column in values.items() if card.ties.get(name) is not Tie.PRODUCT)
    return np.asarray(np.all([is_missing(column) for column in given], axis=0))


def scoring_doubts(card: Scorecard, rated: Ratings, values: dict[str, Array], rows: Array, work: Work) -> list[str]:
    """Of values that fitting never met. `rows` are their numbers in the file."""
    short = work.style.short
    doubts = [
        f"{name}: {listed(unseen[:5], 'and')} was never seen in fitting, and scores as average."
        for name, unseen in rated.unseen()
    ]
    for term, is_far in zip(card.terms, rated.is_far.T, strict=True):
        coding, column, label = term.coding, values[term.name], card.caption(term.name).label
        usual = f"the usual {short(coding.low)} to {short(coding.high)}"
        if is_far.any():
            doubts.append(
                f"{label}: {is_far.sum():,} value(s) are far outside {usual}, such as {short(column[is_far][0])} in "
                f"row {rows[is_far][0]}. They score as the nearer end. Empty any that mean not known."
            )
        elif coding.low < coding.high:
            known = column[~np.isnan(column) & ~coding.is_code(column)]
            if len(known) >= _FEWEST_TO_JUDGE and np.mean((known < coding.low) | (known > coding.high)) > 0.8:
                doubts.append(f"{label}: nearly every value is outside {usual}. Is it in another unit?")
    given = np.sum([~is_missing(values[term.name]) for term in card.asked], axis=0)
    if thin := np.count_nonzero(~_is_blank(card, values) & (2 * given < len(card.asked))):
        doubts.append(f"{thin:,} row(s) have under half of the factors.")
    return doubts


def rate_table(table: Table, product: str | None, work: Work, *, for_workbook: bool = True) -> Findings:
    """Adds each row's score, PD in percent, grade and reasons, by the product's scorecard. None is the first product.

    A bad row is kept, with its error. A factor with no column raises InputError.
    """
    chosen = work.policy.product(product)
    card, values = scorecard_of(chosen), factor_values(table, chosen, work.policy)
    rated = Ratings(card, values, work.policy)

    def reasons(row: int) -> str:
        return "; ".join(f"{f.label} is {answer_words(f.value, f.unit, work.style)}" for f in rated.reasons(row))

    table.flag(_is_blank(card, values), "", "has no answers, so it gets no grade")
    bad = np.isin(np.arange(len(table)), list(table.problems))
    added = [
        Series("score", np.where(bad, np.nan, rated.scores.score), 2),
        Series("pd", np.where(bad, np.nan, rated.pd), 4),
        Series("grade", np.where(bad, "", rated.grades)),
        Series("reasons", ["" if is_bad else reasons(row) for row, is_bad in enumerate(bad)]),
    ]
    if (is_doubtful := rated.is_far.any(axis=1) & ~bad).any():
        doubts = (rated.far_outside(row) if is_far else () for row, is_far in enumerate(is_doubtful))
        added.append(Series("warning", [" ".join(sentences(each, work.style)) for each in doubts]))
    count = int((~bad).sum())
    return Findings(
        "Rated borrowers",
        f"Rated {count:,} borrower(s).",
        sections=[Section("Borrowers", [extended(table, "Rated borrowers", added, for_workbook=for_workbook)])],
        warnings=scoring_doubts(card, rated, values, table.row_numbers, work),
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
