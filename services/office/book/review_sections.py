"""The book review's tables and charts."""

import numpy as np

from domain.arrays import Array, ratio
from services.office.book.by_grade import GradeModel, family_name
from services.office.book.by_loan import Losses
from services.office.book.holdings import Holdings
from services.reports.findings import Work
from services.reports.plots import Plot, Trace
from services.tables.report import Report, Series, of_rows
from services.tables.table import Table


class Groups:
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


def loss_plot(losses: Losses, work: Work) -> Plot:
    top = max(1.15 * losses.shortfall, 1e-9)
    counts, edges = np.histogram(losses.scenarios, 70, (0, top))
    bars = Trace("", (edges[1:] + edges[:-1]) / 2, 100 * counts / len(losses.scenarios), "bars")
    marks = [("EL", losses.expected), ("VaR", losses.quantile), ("CVaR", losses.shortfall)]
    return Plot("A year's loss", work.policy.rules.currency, "Years, %", [bars], marks)


def exposure_plot(title: str, groups: Groups, holdings: Holdings) -> Plot:
    shares = Trace(
        "", np.arange(len(groups.names)), 100 * groups.total(holdings.exposure) / holdings.exposure.sum(), "bars"
    )
    return Plot(title, "", "Share, %", [shares], categories=groups.names)


def capital_split(name: str, groups: Groups, holdings: Holdings, capital: Array) -> Report:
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


def two_models(losses: Losses, other: GradeModel, grades: Groups, capital: Array) -> list[Report | Plot]:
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


def pricing_review(holdings: Holdings, grades: Groups, table: Table) -> list[Report | Plot]:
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


def loan_list(holdings: Holdings, capital: Array, work: Work) -> Report:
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
