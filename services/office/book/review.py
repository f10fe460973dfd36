"""The book review: losses, economic capital and its split, and rates charged against the model's."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from domain.arrays import Array, ratio
from domain.errors import InputError
from domain.portfolio.contributions import risk_shares
from domain.portfolio.factors import check_sector_matrix
from domain.progress import Progress
from services.office.book.by_grade import by_grade, family_name
from services.office.book.by_loan import lifetime, one_year
from services.office.book.holdings import Holdings, read_holdings
from services.office.book.review_sections import (
    Groups,
    capital_split,
    exposure_plot,
    loan_list,
    loss_plot,
    pricing_review,
    two_models,
)
from services.office.book.stress import Stress, stress_report
from services.policy.model import Policy
from services.policy.portfolio import MOST_SCENARIOS, Scenarios
from services.reports.findings import Findings, Section, Work
from services.tables.report import Report, Series
from services.tables.table import Table
from services.tapes.cross_checks import assumed_product

_FEWEST_IN_TAIL, _LARGEST = 20, 25
NO_STRESS = Stress()


@dataclass(frozen=True)
class BookSettings:
    """How the book is simulated. `confidence` is in percent; no `correlation` means the policy's sectors."""

    correlation: float | None = None  # percent; puts every borrower in one sector
    confidence: float = 99
    scenarios: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not 50 <= self.confidence <= 99.99:
            raise InputError("The confidence must be from 50% to 99.99%.", "confidence")
        if not 0 <= self.seed < 2**32:
            raise InputError("The seed must be a whole number from 0 to 4 billion.", "seed")
        fewest = max(round(_FEWEST_IN_TAIL / (1 - self.confidence / 100)), 100)
        if self.scenarios is not None and not fewest <= self.scenarios <= MOST_SCENARIOS:
            cause = "Too few scenarios for this confidence" if self.scenarios < fewest else "Too many scenarios"
            raise InputError(f"{cause}: use from {fewest:,} to {MOST_SCENARIOS:,}.", "scenarios")

    @property
    def count(self) -> int:
        """The scenarios to draw: as asked, or else at least 50,000 and enough for 50 in the tail."""
        return self.scenarios or max(50_000, round(50 / (1 - self.confidence / 100)))


def book_findings(table: Table, history: Table | None, settings: BookSettings, stress: Stress, work: Work) -> Findings:
    """Reviews a tape of loans over one year. Adopting writes its loss scenarios and capital into the policy.

    `history` is the yearly losses by grade; with None, the model by grade is fitted on simulated years.
    """
    policy, money, confidence, seed = work.policy, work.money, settings.confidence / 100, settings.seed
    matrix = (
        policy.portfolio.matrix(len(policy.sectors))
        if settings.correlation is None
        else np.array([[settings.correlation / 100]])
    )
    check_sector_matrix(matrix)
    holdings = read_holdings(table, work.part(0, 0.15), in_one_sector=settings.correlation is not None)
    losses = one_year(
        holdings.obligors, holdings.at_risk, matrix, confidence, settings.count, seed, work.progress.part(0.15, 0.6)
    )
    capital = losses.capital * risk_shares(holdings.obligors, holdings.at_risk, matrix, work.progress.part(0.6, 0.65))
    other = by_grade(holdings, history, matrix, confidence, settings.count, seed, work.part(0.65, 0.8))
    grades, sectors = (
        Groups(holdings, holdings.grade, policy.grade_names),
        Groups(holdings, holdings.obligors.sector, list(holdings.sectors)),
    )
    loans, exposure = loan_list(holdings, capital, work), float(holdings.exposure.sum())
    largest = np.argsort(loans.columns[6].values)[::-1][:_LARGEST]
    by_grades = zip(
        grades.names,
        grades.total(holdings.exposure),
        grades.total(capital),
        grades.percent(holdings.rate),
        grades.percent(holdings.floor),
        strict=True,
    )
    data = {
        "loans": len(holdings.rows),
        "exposure": exposure,
        "expected_loss": losses.expected,
        "loss_quantile": losses.quantile,
        "cvar": losses.shortfall,
        "economic_capital": losses.capital,
        "simulation_error": losses.error,
        "grades": [
            dict(zip(("grade", "exposure", "economic_capital", "rate", "floor_rate"), row, strict=True))
            for row in by_grades
        ],
        "by_grade_model": {"copula": other.best.family, "economic_capital": other.losses.capital},
    }
    sections = [
        Section(
            "Losses",
            [
                exposure_plot("Exposure by grade", grades, holdings),
                exposure_plot("Exposure by sector", sectors, holdings),
                loss_plot(losses, work),
            ],
        ),
        Section(
            "Capital",
            [capital_split("Grade", grades, holdings, capital), capital_split("Sector", sectors, holdings, capital)],
        ),
        Section(
            "Largest",
            [
                Report(
                    "Largest contributors",
                    [
                        Series(column.heading, np.asarray(column.values)[largest], column.decimals)
                        for column in loans.columns[:7]
                    ],
                )
            ],
        ),
        Section("Two models", two_models(losses, other, grades, capital)),
        Section("Review", pricing_review(holdings, grades, table)),
    ]
    if stress != NO_STRESS:
        report, data["stressed"] = stress_report(holdings, losses, matrix, confidence, seed, stress, work.part(0.8, 1))
        sections.append(Section("Stress", [report]))
    sections.append(Section("Loans", [loans]))
    repaid = int((holdings.exposure == 0).sum())
    counted = f"{len(holdings.rows):,} loans" + f" ({repaid:,} with nothing owed)" * bool(repaid)
    return (
        Findings(
            "Book review",
            f"{counted} over one year, at {work.style.short(settings.confidence)}%. The "
            f"simulation's error in the capital is about ±{money(losses.error)}. By grade "
            f"({family_name(other.best.family)}) the capital is {money(other.losses.capital)}."
            + "".join(f" {words}" for words in assumed_product(table, policy)),
            [
                ("Exposure", money(exposure)),
                ("Expected loss", money(losses.expected)),
                ("VaR", money(losses.quantile)),
                ("CVaR", money(losses.shortfall)),
                ("Economic capital", money(losses.capital)),
            ],
            sections,
            ["At this confidence the book is too small or too safe to need capital. Raise the confidence."]
            if losses.capital <= 0
            else [],
            [] if history else ["With no loss history, the model by grade is fitted on simulated years."],
            data,
            quality=f"simulation error ±{losses.error / max(losses.capital, losses.error, 1e-9):.1%} of capital",
            adoptions={
                "Scenarios and capital": partial(_adopted, holdings, matrix, seed, grades, capital, False),
                "...and price on that capital": partial(_adopted, holdings, matrix, seed, grades, capital, True),
            },
        )
        .with_account(history)
        .with_reading(table)
    )


def _adopted(
    holdings: Holdings,
    matrix: Array,
    seed: int,
    grades: Groups,
    capital: Array,
    as_method: bool,
    policy: Policy,
    _: str | None,
    progress: Progress,
) -> Policy:
    """A grade that the book lacks takes its capital from its neighbours."""
    if capital.sum() <= 0:
        raise InputError("The book needs no capital at this confidence, so there is nothing to write.")
    factors, losses = lifetime(holdings, matrix, seed, progress)
    sectors = holdings.sectors
    if len(matrix) == 1:
        sectors = policy.sectors
        factors = type(factors)(
            np.repeat(factors.values, len(sectors), axis=1), np.repeat(factors.variances, len(sectors)), factors.weights
        )
    scenarios = Scenarios.of(round(float(holdings.exposure.sum()), 2), sectors, factors, losses)
    exposure = grades.total(holdings.exposure)
    shares = np.interp(
        np.arange(len(policy.scale)),
        grades.held[exposure > 0],
        100 * ratio(grades.total(capital), exposure)[exposure > 0],
    )
    scale = [
        dict(grade) | {"capital": round(float(np.clip(share, 0, 100)), 4)}
        for grade, share in zip(policy.scale, shares, strict=True)
    ]
    method = {"method": "economic"} if as_method else {}
    return policy.changed(
        scale=scale, capital=dict(policy.capital) | method, portfolio=dict(policy.portfolio) | {"scenarios": scenarios}
    )
