"""A table of loans, checked row by row and handed to the engine in batches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from domain.arrays import Array, PerLoan
from domain.errors import listed
from domain.loan.calendars import calendar_of, single_calendar
from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import Due
from domain.loan.money import Rounding
from domain.loan.payments import FREQUENCIES, regular_payments
from domain.loan.plan import Plan
from domain.loan.terms import FIRST_YEAR, LAST_YEAR, MAX_YEARS, Repayment
from domain.value.loans import FundingModel, Loans, PrepayModel
from services.policy.model import Policy
from services.policy.parts import Kind
from services.policy.products import Product
from services.pricing.assumptions import UNSECURED, Borrowers, Guaranteed, assume
from services.pricing.grades import place_by_pd
from services.tables.table import Table
from services.tapes import cross_checks
from services.tapes.charges import read_charges, read_lines
from services.tapes.columns import OVERRIDES
from services.tapes.grading import graded
from services.tapes.guarantees import read_guarantees
from services.tapes.resets import Resets, read_resets, usual_reset
from services.tapes.rows import Rows

_BATCH_CELLS = 240_000  # loans x periods: small enough for a batch's arrays to stay in the processor's cache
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
    "single payment": "single",
}
_DAY_COUNT_WORDS = {
    **dict.fromkeys(("act/360", "a/360"), "actual/360"),
    **dict.fromkeys(("act/365", "a/365", "act/365f", "actual/365 fixed"), "actual/365"),
    "act/act": "actual/actual",
}
_DAY_COUNTS, _REPAYMENTS = list(DayCount), list(Repayment)
_USUAL_START = np.datetime64("2025-01-01")  # fixed, so that a tape has the same value on any day
_APPLIED = (Kind.CHARGE, Kind.GUARANTEE, Kind.CONDITION)


@dataclass(frozen=True)
class Tape:
    """Arrays with one entry for each row of the table, the bad rows included. Sums are money.

    The methods that take `rows` are for one row, or for one of the `batches`.
    """

    table: Table
    policy: Policy
    product: PerLoan
    amount: PerLoan  # as asked for; a credit line's limit
    principal: PerLoan  # what is drawn, and what is financed with it
    undrawn: PerLoan
    conversion: PerLoan  # the fraction of that which a default finds drawn
    rate: PerLoan  # percent; NaN where the row has none
    periods: PerLoan
    sized_periods: PerLoan
    per_year: PerLoan
    span: PerLoan  # the months to a single payment; 1 for any other loan
    repayment: PerLoan  # position in `Repayment`
    interest_only: PerLoan  # periods
    balloon: PerLoan
    start: PerLoan  # numpy days
    day_count: PerLoan  # position in `DayCount`
    textbook_payment: PerLoan
    resets: Resets
    with_each: PerLoan  # the commitment fee and standard charges in each payment
    yearly_income: PerLoan  # from standard charges
    apr_charges: tuple[PerLoan, PerLoan]  # at the start, and on average with each payment
    borrowers: Borrowers

    @property
    def good_rows(self) -> Array:
        return np.setdiff1d(np.arange(len(self.table)), list(self.table.problems), assume_unique=True)

    @property
    def total_amount(self) -> float:
        return round(float(self.amount[self.good_rows].sum()), self.policy.rules.decimals)

    @property
    def months(self) -> PerLoan:
        return self.periods * self.span * 12 / self.per_year

    @property
    def is_single(self) -> PerLoan:
        return self.repayment == _REPAYMENTS.index(Repayment.SINGLE)

    def plan(self, rows: Array) -> Plan:
        first, sized = rows[0], self.sized_periods[rows]
        day_count, frequency = _DAY_COUNTS[self.day_count[first]], FREQUENCIES[self.per_year[first]]
        calendar = (
            single_calendar(self.start[rows], self.span[rows], day_count)
            if _REPAYMENTS[self.repayment[first]] is Repayment.SINGLE
            else calendar_of(
                self.start[rows], sized.max(), frequency, day_count, textbook_payment=self.textbook_payment[first]
            )
        )
        plan = Plan.regular(
            self.principal[rows],
            self.periods[rows],
            self.per_year[rows],
            np.array(_REPAYMENTS)[self.repayment[rows]],
            self.interest_only[rows],
            sized,
            self.balloon[rows],
            calendar,
        )
        after, rate, floats = self.resets
        return plan.changing_rate(after[rows], rate[rows] / 100, floats[rows]) if after[first] else plan

    def payments(self, rows: Array, plan: Plan, rate: PerLoan, rounding: Rounding | None) -> PerLoan:
        """The regular one, as the desk shows it but for the row's own `periodic_fee`. `rate` is a fraction."""
        how, decimals = rounding or self.product_of(rows).usual.rounding, self.policy.rules.decimals
        bare = regular_payments(plan, rate, how, decimals, self.start[rows], _DAY_COUNTS[self.day_count[rows[0]]])
        return (bare + self.with_each[rows]).round(decimals)

    def product_of(self, rows: Array) -> Product:
        return self.policy.products[self.product[rows[0]]]

    def exposure(self, rows: Array) -> PerLoan:
        """At default, for each unit of balance."""
        undrawn = self.undrawn[rows]
        return 1 + self.conversion[rows] * undrawn / self.principal[rows] if undrawn.any() else np.ones(1)

    def borrowers_of(self, rows: Array) -> Borrowers:
        whole, cover = self.borrowers, self.borrowers.guaranteed
        return Borrowers(
            whole.pd[rows],
            whole.grade[rows],
            whole.collateral[rows],
            whole.collateral_value[rows],
            {name: values[rows] for name, values in whole.own.items()},
            self.exposure(rows),
            guaranteed=Guaranteed(cover.share[rows], cover.grade[rows], cover.yearly_fee[rows])
            if cover and cover.share[rows].any()
            else None,
        )

    def clauses(self, rows: Array) -> dict[str, Any]:
        """The fields of `Loans` that the contract itself sets."""
        if not (yearly := self.yearly_income[rows]).any():
            return {}
        ends = np.arange(self.periods[rows].max() + 1) * self.span[rows, None] // self.per_year[rows, None]
        return {"charges": yearly[:, None] * np.diff(ends)}

    def loans(self, rows: Array) -> Loans:
        loans = assume(self.policy, self.product_of(rows), self.plan(rows), self.borrowers_of(rows))
        return replace(loans, **self.clauses(rows))

    def batches(self) -> Iterator[Array]:
        """The good rows, in groups of one product and shape and of like term, so that little is padded."""
        rows, shape = self.good_rows, (self.product * 366 + self.per_year) * len(_DAY_COUNTS) + self.day_count
        for is_so in (self.is_single, self.textbook_payment, self.resets.after > 0):
            shape = 2 * shape + is_so
        rows = rows[np.lexsort((self.sized_periods[rows], shape[rows]))]
        for group in np.split(rows, np.flatnonzero(np.diff(shape[rows])) + 1):
            while len(group):
                size = max(1, _BATCH_CELLS // self.sized_periods[group[-1]])
                shorter = np.searchsorted(self.sized_periods[group[-size:]], 0.6 * self.sized_periods[group[-1]])
                if shorter * self.sized_periods[group[-1]] > _BATCH_CELLS / 4:  # padding them costs more than a batch
                    size = min(size, len(group)) - shorter
                group, batch = group[:-size], group[-size:]
                yield batch

    def with_own(self, **figures: PerLoan) -> "Tape":
        return replace(self, borrowers=replace(self.borrowers, own={**self.borrowers.own, **figures}))


def read_tape(table: Table, policy: Policy, *, adds_up: bool = True) -> Tape:
    """The table's loans, with the product's usual terms where a row gives none.

    A bad row is flagged on `table` and keeps its place. A missing column that is needed raises InputError, as do
    several currencies, unless each row stands alone: then `adds_up` is False.
    """
    table.require_needed()
    if "start" not in table or "maturity" not in table:
        table.require(["term"])
    product = np.maximum(table.choices("product", [item.name for item in policy.products]), 0)
    amount = table.numbers("amount")
    table.flag(amount <= 0, "amount", "must be above 0")
    own = {column.name: table.numbers(column.name) for column in OVERRIDES if column.name in table}
    gives_all = ~np.isnan(sum(own.values())) if len(own) == len(OVERRIDES) else np.zeros(len(table), dtype=bool)
    rows = Rows(table, policy, product, gives_all)
    _note_parts_left_out(rows)

    frequencies = list(Frequency)
    usual = rows.usual(lambda p: frequencies.index(p.usual.frequency))
    per_year = np.array([item.per_year for item in Frequency])[
        rows.choice("frequency", frequencies, usual, _FREQUENCY_WORDS)
    ]
    lines = read_lines(rows, amount, per_year)
    repayment = _repayments(rows, lines.is_line)
    is_single = repayment == _REPAYMENTS.index(Repayment.SINGLE)
    per_year = np.where(is_single, 12, per_year)
    months, rate = _term(table, per_year), table.numbers("rate")
    count = np.maximum(rows.periods("term", months, per_year), 1)
    periods, span = np.where(is_single, 1, count), np.where(is_single, count, 1)
    interest_only, balloon, sized = _shape(rows, amount, periods, per_year, repayment)
    usual = rows.usual(lambda p: _DAY_COUNTS.index(p.usual.day_count), _DAY_COUNTS.index(DayCount.THIRTY_360))
    day_count = rows.choice("day_count", _DAY_COUNTS, usual, _DAY_COUNT_WORDS)
    resets, floating = read_resets(rows, periods, per_year)
    is_level = (repayment == _REPAYMENTS.index(Repayment.ANNUITY)) & (interest_only + balloon == 0) & (sized == periods)
    cross_checks.check_term(table, months)
    cross_checks.check_payment(table, {"amount": amount, "rate": rate, "term": months}, per_year, is_level)
    cross_checks.check_rate(table, policy, rate)
    cross_checks.check_currency(table, policy, adds_up=adds_up)

    fee = rows.number("upfront_fee", amount * rows.usual(lambda p: p.usual.fee) / 100)
    charges, cover = read_charges(rows, amount, fee), read_guarantees(rows, amount)
    principal = amount - lines.undrawn + charges.financed
    upfront, each, yearly = map(list(Due).index, (Due.UPFRONT, Due.EACH, Due.YEARLY))
    running = rows.number("periodic_fee", 0) + lines.fee
    own |= floating | _models(rows)
    own |= {"upfront_fee": fee + charges.income[upfront], "periodic_fee": running + charges.income[each]}
    if np.any(cover.bank_pays):
        commission = rows.number("commission", principal * rows.usual(lambda p: p.costs.commission) / 100)
        own["commission"] = commission + cover.bank_pays
    return Tape(
        table=table,
        policy=policy,
        product=product,
        amount=amount,
        principal=principal,
        undrawn=lines.undrawn,
        conversion=lines.conversion,
        periods=periods,
        sized_periods=sized,
        per_year=per_year,
        span=span,
        repayment=repayment,
        interest_only=interest_only,
        balloon=balloon,
        start=_starts(table, day_count != _DAY_COUNTS.index(DayCount.THIRTY_360), is_single),
        day_count=day_count,
        textbook_payment=rows.is_so("textbook_payment", rows.usual(lambda p: p.usual.textbook_payment, False)),
        resets=resets,
        with_each=lines.fee + charges.paid[each],
        yearly_income=charges.income[yearly],
        apr_charges=(
            fee + charges.in_apr[upfront] + cover.customer_pays,
            running + charges.in_apr[each] + charges.in_apr[yearly] * span / per_year,
        ),
        borrowers=replace(_borrowers(table, policy, own), guaranteed=cover.guaranteed),
        rate=rate,
    )


def _note_parts_left_out(rows: Rows) -> None:
    for place in np.flatnonzero(np.bincount(rows.product[~rows.stands_alone])):
        product = rows.policy.products[place]
        kinds = (part.kind for part in product.parts.starting if part.kind not in _APPLIED)
        if left_out := dict.fromkeys(
            kind.replace("_", " ") for kind in kinds if kind is not Kind.RATE_CHANGE or not usual_reset(product)
        ):
            rows.table.note(
                f"Warning: a tape cannot hold the usual {listed(left_out, 'and')} of {product.name}, so its rows were "
                "valued without, and differ from a quote."
            )


def _repayments(rows: Rows, is_line: PerLoan) -> PerLoan:
    bullet = _REPAYMENTS.index(Repayment.BULLET)
    usual = np.where(is_line, bullet, rows.usual(lambda product: _REPAYMENTS.index(product.usual.repayment)))
    repayment = rows.choice("repayment", _REPAYMENTS, usual, _REPAYMENT_WORDS)
    if np.any(is_line & (repayment != bullet)):
        rows.table.note("A credit line is repaid at its end, as at the desk, whatever its row's repayment says.")
    return np.where(is_line, bullet, repayment)


def _models(rows: Rows) -> dict[str, PerLoan]:
    prepay, funding = list(PrepayModel), list(FundingModel)
    initial = rows.choice("prepay_model", prepay, rows.usual(lambda p: prepay.index(p.risk.prepay_model))) == 1
    phillips = rows.choice("funding_model", funding, rows.usual(lambda p: funding.index(p.risk.funding_model))) == 1
    rows.table.flag(initial & phillips, "funding_model", "phillips funding cannot go with initial_balance prepayment")
    return {"initial_balance": initial * 1.0, "phillips": phillips * 1.0}


def _shape(
    rows: Rows, amount: PerLoan, periods: PerLoan, per_year: PerLoan, repayment: PerLoan
) -> tuple[PerLoan, PerLoan, PerLoan]:
    """The periods of interest only, the balloon, and the periods that the instalment is sized on."""
    table, is_single = rows.table, repayment == _REPAYMENTS.index(Repayment.SINGLE)
    interest_only = rows.periods("interest_only", table.numbers("interest_only"), per_year)
    balloon, sized = (
        rows.number("balloon", 0),
        rows.periods("amortised_over", table.numbers("amortised_over"), per_year),
    )
    table.flag(is_single & (interest_only > 0), "interest_only", "cannot go with a single payment")
    table.flag(interest_only >= periods, "interest_only", "must be shorter than the term")
    table.flag(is_single & (balloon > 0), "balloon", "cannot go with a single payment")
    table.flag(balloon >= amount, "balloon", "must be less than the amount")
    at_end = is_single | (repayment == _REPAYMENTS.index(Repayment.BULLET))
    table.flag((sized > 0) & at_end, "amortised_over", "cannot go with repayment all at the end")
    table.flag((sized > 0) & (sized < periods), "amortised_over", "must be no shorter than the term")
    table.flag((sized > periods) & (balloon > 0), "amortised_over", "cannot go with a balloon")
    return interest_only, np.where(at_end, 0, balloon), np.maximum(sized, periods)


def _starts(table: Table, counts_days: PerLoan, is_single: PerLoan) -> PerLoan:
    """They are read only where some row's value depends on them."""
    matters = counts_days | is_single
    starts = table.dates("start") if "start" in table and matters.any() else np.full(len(table), "NaT", "datetime64[D]")
    is_odd = (starts < np.datetime64(f"{FIRST_YEAR}-01-01")) | (starts > np.datetime64(f"{LAST_YEAR}-12-31"))
    table.flag(is_odd & matters, "start", f"must be in the years {FIRST_YEAR} to {LAST_YEAR}")
    if np.any(np.isnat(starts) & counts_days):
        table.note(f"Rows that count real days and have no start were taken to start on {_USUAL_START}.")
    return np.where(np.isnat(starts) | is_odd, _USUAL_START, starts)


def _term(table: Table, per_year: PerLoan) -> PerLoan:
    months = table.numbers("term")
    if "start" in table and "maturity" in table and np.isnan(months).any():
        days = (table.dates("maturity") - table.dates("start")) / np.timedelta64(1, "D")
        days = np.where(np.isnan(months), days, np.nan)
        table.flag(days <= 0, "maturity", "must be after the start")
        table.flag(days > MAX_YEARS * 365.3, "maturity", f"must be within {MAX_YEARS} years of the start")
        nearest_periods = np.maximum(1, np.round(days / cross_checks.DAYS_A_MONTH * per_year / 12))
        months = np.where(np.isnan(months), nearest_periods * 12 / per_year, months)
        table.note("Terms were taken from the start and maturity dates, to the nearest payment.")
    table.flag(np.isnan(months), "term", "is empty")
    return months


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
