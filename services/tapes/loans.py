"""A table of loans, checked row by row and handed to the engine in batches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array, PerLoan
from domain.loan.dates import Frequency
from domain.loan.plan import Plan
from domain.loan.terms import MAX_YEARS, Repayment
from domain.value.loans import FundingModel, Loans, PrepayModel
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.assumptions import UNSECURED, Borrowers, assume
from services.pricing.grades import place_by_pd
from services.tables.table import Table
from services.tapes.columns import OVERRIDES
from services.tapes.grading import graded

_BATCH_CELLS = 240_000  # loans x periods: small enough for a batch's arrays to stay in the processor's cache
_DAYS_A_MONTH = 365.25 / 12
_FREQUENCY_WORDS = {
    **dict.fromkeys(("fortnightly", "26"), "biweekly"),
    **dict.fromkeys(("month", "m", "12"), "monthly"),
    **dict.fromkeys(("bimonthly", "6"), "two_monthly"),
    **dict.fromkeys(("4-weekly", "13"), "four_weekly"),
    **dict.fromkeys(("day", "365"), "daily"),
    **dict.fromkeys(("quarter", "q", "4"), "quarterly"),
    **dict.fromkeys(("half-yearly", "semiannually"), "semiannual"),
    **dict.fromkeys(("annually", "yearly"), "annual"),
}
_REPAYMENT_WORDS = {
    **dict.fromkeys(("level", "amortising", "amortizing"), "annuity"),
    **dict.fromkeys(("linear", "straight line"), "equal_principal"),
    "interest only": "bullet",
}


@dataclass(frozen=True)
class Tape:
    """Arrays with one entry for each row of the table, the bad rows included."""

    table: Table
    policy: Policy
    product: PerLoan
    amount: PerLoan
    rate: PerLoan  # percent; NaN where the row has none
    periods: PerLoan
    per_year: PerLoan
    repayment: PerLoan
    interest_only: PerLoan  # periods
    balloon: PerLoan
    borrowers: Borrowers

    @property
    def good_rows(self) -> Array:
        return np.setdiff1d(np.arange(len(self.table)), list(self.table.problems), assume_unique=True)

    @property
    def total_amount(self) -> float:
        return round(float(self.amount[self.good_rows].sum()), self.policy.rules.decimals)

    def plan(self, rows: Array) -> Plan:
        return Plan.regular(
            self.amount[rows],
            self.periods[rows],
            self.per_year[rows],
            self.repayment[rows],
            self.interest_only[rows],
            balloon=self.balloon[rows],
        )

    def product_of(self, rows: Array) -> Product:
        return self.policy.products[self.product[rows[0]]]

    def borrowers_of(self, rows: Array) -> Borrowers:
        whole = self.borrowers
        own = {name: values[rows] for name, values in whole.own.items()}
        return Borrowers(whole.pd[rows], whole.grade[rows], whole.collateral[rows], whole.collateral_value[rows], own)

    def loans(self, rows: Array) -> Loans:
        """For rows that share a product."""
        return assume(self.policy, self.product_of(rows), self.plan(rows), self.borrowers_of(rows))

    def batches(self) -> Iterator[Array]:
        """The good rows, in groups of one product and frequency and of like term, so that little is padded."""
        rows = self.good_rows
        rows = rows[np.lexsort((self.periods[rows], self.per_year[rows], self.product[rows]))]
        changes = np.flatnonzero(np.diff(self.product[rows]) | np.diff(self.per_year[rows])) + 1
        for group in np.split(rows, changes):
            while len(group):
                size = max(1, _BATCH_CELLS // self.periods[group[-1]])
                group, batch = group[:-size], group[-size:]
                yield batch

    def with_own(self, **figures: PerLoan) -> "Tape":
        return replace(self, borrowers=replace(self.borrowers, own={**self.borrowers.own, **figures}))


def read_tape(table: Table, policy: Policy) -> Tape:
    """The table's loans, with the product's usual terms where a row gives none.

    A bad row is flagged on `table` and keeps its place. A missing column that is needed raises InputError.
    """
    table.require_needed()
    if "start" not in table or "maturity" not in table:
        table.require(["term"])
    product = np.maximum(table.choices("product", [item.name for item in policy.products]), 0)
    if any(policy.products[place].line for place in np.unique(product)):
        table.note("On a tape a credit line counts as a loan of its amount, fully drawn.")
    amount = table.numbers("amount")
    table.flag(amount <= 0, "amount", "must be above 0")

    def chosen(name: str, allowed: list[str], usual: list[str], also: Mapping[str, str] | None = None) -> Array:
        places = table.choices(name, allowed, also)
        return np.where(places < 0, np.array([allowed.index(choice) for choice in usual])[product], places)

    frequency = chosen("frequency", list(Frequency), [p.usual.frequency for p in policy.products], _FREQUENCY_WORDS)
    repayment = chosen("repayment", list(Repayment), [p.usual.repayment for p in policy.products], _REPAYMENT_WORDS)
    initial = chosen("prepay_model", list(PrepayModel), [p.risk.prepay_model for p in policy.products]) == 1
    phillips = chosen("funding_model", list(FundingModel), [p.risk.funding_model for p in policy.products]) == 1
    table.flag(initial & phillips, "funding_model", "phillips funding cannot go with initial_balance prepayment")
    per_year = np.array([choice.per_year for choice in Frequency])[frequency]
    periods = np.maximum(_periods(table, "term", _term(table, per_year), per_year), 1)
    interest_only = _periods(table, "interest_only", table.numbers("interest_only"), per_year)
    table.flag(interest_only >= periods, "interest_only", "must be shorter than the term")
    balloon = np.nan_to_num(table.numbers("balloon"))
    table.flag(balloon >= amount, "balloon", "must be less than the amount")
    own = {column.name: table.numbers(column.name) for column in OVERRIDES if column.name in table}
    borrowers = _borrowers(table, policy, own | {"initial_balance": initial * 1.0, "phillips": phillips * 1.0})
    kinds = np.array(list(Repayment))[repayment]
    rate = table.numbers("rate")
    return Tape(table, policy, product, amount, rate, periods, per_year, kinds, interest_only, balloon, borrowers)


def _term(table: Table, per_year: PerLoan) -> PerLoan:
    months = table.numbers("term")
    if "start" in table and "maturity" in table and np.isnan(months).any():
        days = (table.dates("maturity") - table.dates("start")) / np.timedelta64(1, "D")
        days = np.where(np.isnan(months), days, np.nan)
        table.flag(days <= 0, "maturity", "must be after the start")
        table.flag(days > MAX_YEARS * 365.3, "maturity", f"must be within {MAX_YEARS} years of the start")
        nearest_periods = np.maximum(1, np.round(days / _DAYS_A_MONTH * per_year / 12))
        months = np.where(np.isnan(months), nearest_periods * 12 / per_year, months)
        table.note("Terms were taken from the start and maturity dates, to the nearest payment.")
    table.flag(np.isnan(months), "term", "is empty")
    return months


def _periods(table: Table, name: str, months: PerLoan, per_year: PerLoan) -> PerLoan:
    periods = np.nan_to_num(months) * per_year / 12
    table.flag(np.abs(periods - np.round(periods)) > 1e-6, name, "must be a whole number of payment periods")
    return np.round(periods).astype(int)


def _borrowers(table: Table, policy: Policy, own: dict[str, PerLoan]) -> Borrowers:
    own_pd = own.get("pd", np.full(len(table), np.nan))
    if "grade" in table:
        grade = graded(table, "grade", policy, needed=np.isnan(own_pd))
    else:
        grade = np.full(len(table), -1)
        table.flag(np.isnan(own_pd), "pd", "is empty")
    pd = np.where(np.isnan(own_pd), np.array([item.pd for item in policy.scale])[grade], own_pd)
    kinds = [kind.name for kind in policy.collateral]
    collateral = table.choices("collateral", [*kinds, "none"], {"unsecured": "none"})
    collateral[collateral == len(kinds)] = UNSECURED
    value = np.nan_to_num(table.numbers("collateral_value"))
    table.flag((collateral != UNSECURED) & (value == 0), "collateral_value", "is needed where there is collateral")
    if np.any((collateral == UNSECURED) & (value > 0)):
        table.note("Rows with a collateral value but no kind of collateral were taken as unsecured.")
    return Borrowers(pd, np.where(grade < 0, place_by_pd(policy, pd), grade), collateral, value, own)
