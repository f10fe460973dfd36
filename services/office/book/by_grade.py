"""The loss model by grade: kernel marginals joined by the Archimedean copula that fits best."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from domain.arrays import Array, ratio
from domain.errors import listed
from domain.portfolio.copulas import RANGES, Copula, fit_copulas, kernel_quantiles, sample
from domain.portfolio.simulation import Obligors, yearly_losses
from services.language.words import label
from services.office.book.by_loan import Losses, factors_for, summarised
from services.office.book.holdings import Holdings
from services.pricing.grades import places_of
from services.reports.findings import Findings, Section, Work
from services.tables.columns import Column, Kind
from services.tables.quantities import LOSS_RATE
from services.tables.report import Report, of_rows
from services.tables.table import Table

LOSS_RATES = (
    Column("year", Kind.TEXT, "date period"),
    Column("grade", Kind.TEXT, "rating"),
    Column("obligors", Kind.NUMBER, "issuers", low=0),
    Column("defaults", Kind.NUMBER, low=0),
)
FEWEST_YEARS, MOST_GRADES = 5, 100
_SIMULATED_YEARS = 1000


@dataclass(frozen=True)
class History:
    grades: list[str]
    rates: Array  # years x grades, fractions
    counts_defaults: bool  # default rates, which still need an LGD; else loss rates

    @property
    def varying(self) -> Array:
        return np.ptp(self.rates, axis=0) > 0


def read_history(table: Table) -> History:
    """A row a year and a column a grade, in percent; or rows of year, grade, obligors and defaults."""
    if all(name in table for name in ("year", "grade", "obligors", "defaults")):
        (year, years), (grade, grades) = pd.factorize(table.texts("year")), pd.factorize(table.texts("grade"))
        rate = ratio(table.numbers("defaults"), table.numbers("obligors"))
        table.flag(~(rate <= 1), "defaults", "must be given, and at most the obligors, who must be above 0")
        table.flag(
            pd.Series(year * len(grades) + grade).duplicated().to_numpy(), "year", "is given twice for this grade"
        )
        table.refuse_problems()
        rates = np.full((len(years), len(grades)), np.nan)
        rates[year, grade] = rate
        names, counts_defaults = list(grades), True
    else:
        names = [name for name in table.series_headings() if table.share_of_numbers(table.use(name, Kind.PERCENT))]
        counts_defaults = False
        rates = table.matrix(names, LOSS_RATE, 0, 100) / 100
        table.refuse_problems()
    whole = ~np.isnan(rates).any(axis=1)
    if not whole.all():
        table.note(f"Left out {np.count_nonzero(~whole)} year(s) in which some grade has no figure.")
    history = History(names, rates[whole], counts_defaults)
    if whole.sum() < FEWEST_YEARS or not 2 <= history.varying.sum() <= MOST_GRADES:
        raise table.error(
            f"a copula needs at least {FEWEST_YEARS} whole years, and from 2 to {MOST_GRADES} grades whose rate varies."
        )
    if not history.varying.all():
        table.note(f"Left out of the fit, since it never varies: {listed(np.array(names)[~history.varying], 'and')}.")
    return history


def best_of(copulas: list[Copula]) -> Copula:
    """By AIC, which with one parameter each is by likelihood."""
    return max(copulas, key=lambda copula: copula.log_likelihood)


def family_name(family: str) -> str:
    return label(family).title()


def copula_findings(table: Table, work: Work) -> Findings:
    """Fits each copula family to a history of yearly losses by grade. Adopting stores the best in the policy."""
    history = read_history(table)
    copulas = fit_copulas(history.rates[:, history.varying])
    chosen = {"family": best_of(copulas).family, "theta": best_of(copulas).theta}
    rows = [
        (family_name(copula.family), copula.theta, copula.log_likelihood, 2 - 2 * copula.log_likelihood)
        for copula in copulas
    ]
    return Findings(
        "Copulas",
        f"{family_name(best_of(copulas).family)} fits {len(history.rates)} years of {history.varying.sum()} "
        "grades best.",
        sections=[
            Section(
                "Families", [of_rows("Families", {"Family": None, "Theta": 4, "Log-likelihood": 3, "AIC": 3}, rows)]
            )
        ],
        warnings=[
            f"{family_name(copula.family)} is at the top of its range."
            for copula in copulas
            if copula.theta > 0.999 * RANGES[copula.family][1]
        ]
        + ["No family finds that the grades' losses move together."] * (best_of(copulas).log_likelihood < 1),
        data={"best": best_of(copulas).family, "families": [vars(copula) for copula in copulas]},
        quality=f"log-likelihood {best_of(copulas).log_likelihood:.1f}",
        adoptions={"Adopt": lambda policy, *_: policy.changed(portfolio=dict(policy.portfolio) | {"copula": chosen})},
    ).with_reading(table)


@dataclass(frozen=True)
class GradeModel:
    losses: Losses
    capital: Array  # for each grade on the master scale
    best: Copula
    families: Report


def _simulated(holdings: Holdings, held: Array, matrix: Array, seed: int, work: Work) -> Array:
    book = holdings.obligors
    rates: list[Array] = []
    factors = factors_for(book, holdings.at_risk, matrix, _SIMULATED_YEARS, seed)
    for grade in held:
        work.progress.step(0.5 * len(rates) / len(held), "Simulating years")
        rows = holdings.grade == grade
        part = Obligors(pd.factorize(book.borrower[rows])[0], book.sector[rows], book.pd[rows])
        rates.append(
            yearly_losses(part, holdings.at_risk[rows], factors, seed + int(grade)) / holdings.exposure[rows].sum()
        )
    return np.column_stack(rates)


def by_grade(
    holdings: Holdings, table: Table | None, matrix: Array, confidence: float, count: int, seed: int, work: Work
) -> GradeModel:
    """With no history the years are simulated, and the policy's copula is preferred.

    With one, a grade follows the nearest grade that it has.
    """
    exposure = np.bincount(holdings.grade, holdings.exposure, len(work.policy.scale))
    held = np.flatnonzero(exposure)
    if table is None:
        history, column, sizes = (
            History([], _simulated(holdings, held, matrix, seed, work), False),
            np.arange(len(held)),
            exposure[held],
        )
    else:
        history = read_history(table)
        places = places_of(work.policy, history.grades)
        if places is None:
            raise table.error(f"the grades {listed(history.grades, 'and')} are not all on one of the policy's scales.")
        column = np.abs(held[:, None] - places).argmin(axis=1)
        sizes = (np.bincount(holdings.grade, holdings.at_risk) if history.counts_defaults else exposure)[held]
    copulas = fit_copulas(history.rates[:, history.varying]) if history.varying.sum() > 1 else [Copula("gumbel", 1)]
    best = best_of(copulas)
    if table is None and (adopted := work.policy.portfolio.copula):
        best = Copula(adopted.family, adopted.theta, np.nan)
        copulas.append(best)
    rows: list[tuple[Any, ...]] = []
    models = {}
    for copula in copulas:
        work.progress.step(0.6 + 0.08 * len(rows), "Sampling copulas")
        chances = sample(copula, count, history.rates.shape[1], seed)
        parts = (
            np.column_stack([kernel_quantiles(history.rates[:, place], chances[:, place]) for place in column]) * sizes
        )
        total = parts.sum(axis=1)
        losses = summarised(total, float(total.mean()), confidence)
        models[copula] = losses, ratio((total - total.mean()) @ parts / count, total.var(), 0.0) * losses.capital
        rows.append(
            (
                f"By grade, {family_name(copula.family)}" + " (the policy's)" * bool(np.isnan(copula.log_likelihood)),
                copula.theta,
                copula.log_likelihood,
                losses.expected,
                losses.quantile,
                losses.capital,
            )
        )
    capital = np.zeros(len(exposure))
    losses, capital[held] = models[best]
    headings = {"Model": None, "Theta": 3, "Log-likelihood": 1, "Expected loss": 0, "VaR": 0, "Economic capital": 0}
    return GradeModel(losses, capital, best, of_rows("Models", headings, rows))
