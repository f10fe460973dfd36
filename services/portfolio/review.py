"""The book review: losses, economic capital and its split, and rates charged against the model's."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from domain.arrays import Array, ratio
from domain.errors import InputError
from domain.portfolio.contributions import risk_shares
from domain.portfolio.factors import check_sector_matrix
from domain.progress import Progress
from services.findings import Findings, Section, Work
from services.plots import Plot, Trace
from services.policy.model import Policy
from services.policy.portfolio import MOST_SCENARIOS, Scenarios
from services.portfolio.by_grade import GradeModel, by_grade, family_name
from services.portfolio.by_loan import Losses, lifetime, one_year
from services.portfolio.holdings import Holdings, read_holdings
from services.portfolio.stress import Stress, stress_report
from services.tables.report import Report, Series, of_rows
from services.tables.table import Table

_FEWEST_IN_TAIL, _LARGEST = 20, 25
NO_STRESS = Stress()


@dataclass(frozen=True)
class BookSettings:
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
        return self.scenarios or max(50_000, round(50 / (1 - self.confidence / 100)))


class _Groups:
    """Sums and exposure-weighted means by grade or sector, for the groups that hold anything."""

    def __init__(self, holdings: Holdings, of: Array, names: list[str]) -> None:
        self._of, self._exposure, self.held = of, holdings.exposure, np.unique(of)
        self.names = [names[place] for place in self.held]

    def total(self, values: Array) -> Array:
        return np.bincount(self._of, values)[self.held]

    def percent(self, rates: Array) -> Array:
        return 100 * ratio(
            self.total(np.nan_to_num(rates) * self._exposure), self.total(~np.isnan(rates) * self._exposure)
        )


def book_findings(table: Table, history: Table | None, settings: BookSettings, stress: Stress, work: Work) -> Findings:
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
        _Groups(holdings, holdings.grade, policy.grade_names),
        _Groups(holdings, holdings.obligors.sector, list(holdings.sectors)),
    )
    loans, exposure = _loans(holdings, capital, work), float(holdings.exposure.sum())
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
                _bars("Exposure by grade", grades, holdings),
                _bars("Exposure by sector", sectors, holdings),
                _distribution(losses, work),
            ],
        ),
        Section("Capital", [_split("Grade", grades, holdings, capital), _split("Sector", sectors, holdings, capital)]),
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
        Section("Two models", _two_models(losses, other, grades, capital)),
        Section("Review", _review(holdings, grades, table)),
        Section("Loans", [loans]),
    ]
    if stress != NO_STRESS:
        report, data["stressed"] = stress_report(holdings, losses, matrix, confidence, seed, stress, work.part(0.8, 1))
        sections.append(Section("Stress", [report]))
    return Findings(
        "Book review",
        f"{len(holdings.rows):,} loans over one year, at {work.style.short(settings.confidence)}%. The "
        f"simulation's error in the capital is about ±{money(losses.error)}. By grade "
        f"({family_name(other.best.family)}) the capital is {money(other.losses.capital)}.",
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
        history.account() if history else ["With no loss history, the model by grade is fitted on simulated years."],
        data,
        adoptions={
            "Scenarios and capital": partial(_adopted, holdings, matrix, seed, grades, capital, False),
            "...and price on that capital": partial(_adopted, holdings, matrix, seed, grades, capital, True),
        },
    ).with_reading(table)


def _distribution(losses: Losses, work: Work) -> Plot:
    top = max(1.15 * losses.shortfall, 1e-9)
    counts, edges = np.histogram(losses.scenarios, 70, (0, top))
    bars = Trace("", (edges[1:] + edges[:-1]) / 2, 100 * counts / len(losses.scenarios), "bars")
    marks = [("EL", losses.expected), ("VaR", losses.quantile), ("CVaR", losses.shortfall)]
    return Plot("A year's loss", work.policy.rules.currency, "Years, %", [bars], marks)


def _bars(title: str, groups: _Groups, holdings: Holdings) -> Plot:
    shares = Trace(
        "", np.arange(len(groups.names)), 100 * groups.total(holdings.exposure) / holdings.exposure.sum(), "bars"
    )
    return Plot(title, "", "Share, %", [shares], categories=groups.names)


def _split(name: str, groups: _Groups, holdings: Holdings, capital: Array) -> Report:
    sums = {
        "Loans": np.ones(len(capital)),
        "Exposure": holdings.exposure,
        "Expected loss": holdings.at_risk * holdings.obligors.pd,
        "Economic capital": capital,
    }
    columns = [Series(heading, groups.total(values), 0, values.sum()) for heading, values in sums.items()]
    share = Series(
        "Of exposure, %",
        100 * ratio(groups.total(capital), groups.total(holdings.exposure)),
        2,
        100 * capital.sum() / holdings.exposure.sum(),
    )
    return Report(f"By {name.lower()}", [Series(name, groups.names, total="Total"), *columns, share])


def _two_models(losses: Losses, other: GradeModel, grades: _Groups, capital: Array) -> list[Report | Plot]:
    first = ("By loan, Gaussian", None, None, losses.expected, losses.quantile, losses.capital)
    columns = [
        Series(column.heading, [value, *column.values], column.decimals)
        for value, column in zip(first, other.families.columns, strict=True)
    ]
    places = np.arange(len(grades.names))
    traces = [
        Trace("By loan", places, grades.total(capital), "bars"),
        Trace(f"By grade, {family_name(other.best.family)}", places, other.capital[grades.held], "bars"),
    ]
    return [
        Report("Models", columns),
        Plot("Economic capital", "", "Capital", traces, categories=grades.names, decimals=0),
    ]


def _review(holdings: Holdings, grades: _Groups, table: Table) -> list[Report | Plot]:
    rate, floor, priced = grades.percent(holdings.rate), grades.percent(holdings.floor), ~np.isnan(holdings.rate)
    own = holdings.left.borrowers.own.get("funding_rate", np.full(len(table), np.nan))[holdings.rows]
    funding = (
        "at today's funding"
        if np.isnan(own).all()
        else "at each loan's own funding rate" + ", else at today's" * bool(np.isnan(own).any())
    )
    raroc = 100 * ratio(grades.total(holdings.net_income * priced), grades.total(holdings.capital_years * priced))
    gap = grades.percent(holdings.rate - holdings.floor)
    verdicts = np.select([np.isnan(gap), gap < 0, gap > 2], ["", "Under-priced", "Well over"], "Earns the hurdle")
    rows = list(
        zip(
            grades.names,
            rate,
            floor,
            gap,
            raroc,
            grades.total(holdings.rate < holdings.floor),
            verdicts.tolist(),
            strict=True,
        )
    )
    headings = {
        "Grade": None,
        "Charged, %": 2,
        "Floor, %": 2,
        "Gap": 2,
        "RAROC, %": 1,
        "Loans under floor": 0,
        "Pricing": None,
    }
    places = np.arange(len(rate))
    plot = Plot(
        f"Rates charged and the model's floor, {funding}",
        "",
        "Rate, %",
        [Trace("Charged", places, rate, "bars"), Trace("Floor", places, floor, "bars")],
        categories=grades.names,
    )
    return [plot, of_rows("Review", headings, rows, [f"Each loan is valued as it was made, {funding}."])]


def _loans(holdings: Holdings, capital: Array, work: Work) -> Report:
    """The most under-priced first."""
    table, priced = holdings.left.table, np.where(np.isnan(holdings.rate), np.nan, 1)
    ids = table.texts("id") if "id" in table else np.array([f"row {row}" for row in table.row_numbers], dtype=object)
    columns = [
        ("Loan", ids[holdings.rows], None),
        ("Borrower", table.texts("borrower")[holdings.rows], None),
        ("Grade", np.array(work.policy.grade_names, dtype=object)[holdings.grade], None),
        ("Sector", np.array(holdings.sectors, dtype=object)[holdings.obligors.sector], None),
        ("Exposure", holdings.exposure, 0),
        ("Expected loss", holdings.at_risk * holdings.obligors.pd, 0),
        ("Capital", capital, 0),
        ("Charged, %", 100 * holdings.rate, 2),
        ("Floor, %", 100 * holdings.floor, 2),
        ("RAROC, %", 100 * ratio(holdings.net_income, holdings.capital_years) * priced, 1),
        ("CLV", holdings.clv * priced, 0),
    ]
    order = np.argsort(holdings.rate - holdings.floor, kind="stable")
    return Report(
        "Loans",
        [Series(heading, values[order], decimals) for heading, values, decimals in columns],
        ["The most under-priced come first."],
    )


def _adopted(
    holdings: Holdings,
    matrix: Array,
    seed: int,
    grades: _Groups,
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
