"""Reads a capital plan's classes, rating curves and correlations."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.loan.terms import MAX_RATE, MAX_YEARS
from domain.portfolio.factors import check_correlations
from domain.portfolio.year_end import Market, RatedLoan, YearEnd, year_end
from services.language.numbers import take_apart
from services.office.models.migration import read_migration, row_labels
from services.policy.model import Policy
from services.policy.planning import RatingCurve
from services.tables.columns import Column, Kind
from services.tables.quantities import LARGE_SHARE, LOAN_RATE, MARKET_RATE, RISK_WEIGHT, SMALL_SHARE, YEARS, Quantity
from services.tables.table import Table
from services.tapes.grading import translated


def _share(name: str, synonyms: str = "", quantity: Quantity = SMALL_SHARE) -> Column:
    return Column(name, Kind.PERCENT, synonyms, low=0, high=100, quantity=quantity)


ASSETS = (
    Column("id", Kind.TEXT, "class asset name", required=True),
    Column("rating", Kind.TEXT, "grade", required=True, may_be_empty=True),
    Column("years", Kind.NUMBER, "maturity", low=1, high=MAX_YEARS, quantity=YEARS),
    Column(
        "rate",
        Kind.PERCENT,
        "coupon yield interest_rate",
        required=True,
        low=-20,
        high=100 * MAX_RATE,
        quantity=LOAN_RATE,
    ),
    _share("recovery", "recovery_rate", LARGE_SHARE),
    Column("risk_weight", Kind.PERCENT, required=True, low=0, high=1250, quantity=RISK_WEIGHT),
    _share("min_share"),
    _share("max_share"),
    Column("group", Kind.TEXT),
    _share("group_min"),
    _share("group_max"),
    Column("mean", Kind.NUMBER, low=0, high=100),
    Column("variance", Kind.NUMBER, low=0, high=100),
)
RATING_CURVES = (Column("rating", Kind.TEXT, "grade"),)
CORRELATIONS = (Column("id", Kind.TEXT, "class"),)
MOST_CLASSES = 300


@dataclass(frozen=True)
class PlanFiles:
    """The tables of a capital plan. For one that is None, the policy's figures are used."""

    assets: Table
    migration: Table | None = None
    curves: Table | None = None
    correlations: Table | None = None


@dataclass(frozen=True)
class Classes:
    """Fractions. NaN marks a limit that the table does not give."""

    ids: list[str]
    rates: Array
    risk_weights: Array
    least: Array
    most: Array
    groups: dict[str, tuple[Array, float, float]]
    loans: dict[int, RatedLoan]  # the risky classes, by position
    values: list[YearEnd]  # as computed
    means: Array  # as used
    variances: Array
    correlations: Array
    ratings: tuple[str, ...]
    market: Market


def _read_curves(table: Table) -> list[RatingCurve]:
    labels, headings = row_labels(table, "rating"), table.series_headings()
    written = [take_apart("".join(sign for sign in heading if sign.isdigit() or sign == ".")) for heading in headings]
    years = [float(figure.value(".")) if figure else 0 for figure in written]
    if not years or min(years) <= 0 or max(years) > MAX_YEARS or years != sorted(set(years)):
        raise table.error("after the rating, the headings must be years in rising order, such as 1, 2, 3.")
    rates = table.matrix(headings, MARKET_RATE, -20, 100 * MAX_RATE)
    for name, column in zip(headings, rates.T, strict=True):
        table.flag(np.isnan(column), name, "is empty")
    table.flag(
        np.array([not label or label in labels[:row] for row, label in enumerate(labels)]),
        "",
        "needs a rating of its own",
    )
    table.refuse_problems()
    whole_years = np.arange(1, max(int(years[-1]), 1) + 1)
    return [
        RatingCurve(rating=label[:120], rates=tuple(np.interp(whole_years, years, row).tolist()))
        for label, row in zip(labels, rates, strict=True)
    ]


def _market(files: PlanFiles, policy: Policy) -> tuple[tuple[str, ...], Market]:
    migration = read_migration(files.migration) if files.migration else policy.migration
    if migration is None:
        raise InputError("The policy has no migration matrix. Give one as a file.", "migration")
    curves = {
        curve.rating.casefold(): curve.rates
        for curve in (_read_curves(files.curves) if files.curves else policy.planning.curves)
    }
    if absent := [rating for rating in migration.ratings if rating.casefold() not in curves]:
        raise InputError(f"There is no zero curve for the rating {listed(absent, 'and')}.", "curves")
    rates = [curves[rating.casefold()] for rating in migration.ratings]
    if len(set(map(len, rates))) > 1:
        raise InputError("The rating curves must all cover the same years.", "curves")
    return migration.ratings, Market(migration.matrix, np.array(rates) / 100)


def _correlations(table: Table | None, ids: list[str], risky: list[int], usual: float) -> Array:
    matrix = np.eye(len(ids))
    if table is None:
        matrix[np.ix_(risky, risky)] = np.where(np.eye(len(risky)), 1, usual)
        return matrix
    rows = {label.casefold(): row for row, label in enumerate(row_labels(table, "id"))}
    if absent := [ids[place] for place in risky if ids[place].casefold() not in rows]:
        raise table.error(f"there is no row for {listed(absent, 'and')}.")
    order = [rows[ids[place].casefold()] for place in risky]
    cells = np.array([table.numbers(table.use(ids[place], Kind.NUMBER))[order] for place in risky]).reshape(
        len(risky), len(risky)
    )
    table.refuse_problems()
    cells = np.where(np.isnan(cells), cells.T, cells)  # half a matrix is enough
    cells = cells / 100 if np.all(np.diag(cells) == 100) else cells
    if np.isnan(cells).any() or np.any(np.diag(cells) != 1):
        raise table.error("the correlation matrix is not valid: it needs every pair, and 1 on its diagonal.")
    matrix[np.ix_(risky, risky)] = cells
    check_correlations(matrix)
    return matrix


def _groups(table: Table) -> dict[str, tuple[Array, float, float]]:
    """A group's limit may stand on any of its rows."""
    names, least, most = table.texts("group"), table.numbers("group_min") / 100, table.numbers("group_max") / 100
    table.flag((names == "") & ~(np.isnan(least) & np.isnan(most)), "group", "is needed with a group's limit")
    keys = np.array([name.casefold() for name in names])
    members = {names[keys == key][0]: np.flatnonzero(keys == key) for key in dict.fromkeys(keys) if key}
    return {name: (rows, np.nanmax([0, *least[rows]]), np.nanmin([1, *most[rows]])) for name, rows in members.items()}


def read_classes(files: PlanFiles, policy: Policy) -> Classes:
    table = files.assets
    if len(table) > MOST_CLASSES:
        raise table.error(f"it has more than the limit of {MOST_CLASSES} classes.")
    (ratings, market), ids = _market(files, policy), table.texts("id").tolist()
    named = translated(table, "rating", policy, ratings)
    places = {rating.casefold(): place for place, rating in enumerate(ratings)}
    rating, is_risky = np.array([places.get(name.casefold(), -1) for name in named]), named != ""
    causes = np.array(
        [f'the rating "{name}" is unknown. Use {listed(ratings)}, or none if riskless' for name in named], dtype=object
    )
    table.flag(is_risky & (rating < 0), "rating", causes)
    keys = [name.casefold() for name in ids]
    table.flag(np.array([key in keys[:row] for row, key in enumerate(keys)]), "id", "is used twice")
    rate, recovery, weight, least, most = (
        table.numbers(name) / 100 for name in ("rate", "recovery", "risk_weight", "min_share", "max_share")
    )
    years, mean, variance, groups = (
        table.numbers("years"),
        table.numbers("mean"),
        table.numbers("variance"),
        _groups(table),
    )
    table.flag(is_risky & (years != np.round(years)), "years", "must be a whole number")
    table.flag(is_risky & np.isnan(recovery), "recovery", "is needed for a rated class")
    table.flag(~is_risky & (variance > 0), "rating", "is needed for a class with a variance")
    table.flag(least > most, "min_share", "is above max_share")
    table.refuse_problems()
    loans = {
        row: RatedLoan(rating[row], int(years[row]), rate[row], recovery[row])
        for row in np.flatnonzero(is_risky).tolist()
    }
    values = [
        year_end(loans[row], market) if row in loans else YearEnd(1 + coupon, 0, 1 + coupon, ())
        for row, coupon in enumerate(rate)
    ]
    means = np.where(np.isnan(mean), [value.mean for value in values], mean)
    variances = np.where(np.isnan(variance), [value.variance for value in values], variance)
    correlations = _correlations(files.correlations, ids, list(loans), policy.planning.correlation / 100)
    return Classes(
        ids, rate, weight, least, most, groups, loans, values, means, variances, correlations, ratings, market
    )
