"""A tape's columns against each other, and against the policy. A wrong unit shows where they do not agree."""

import re

import numpy as np

from domain.arrays import Array, PerLoan
from domain.errors import listed
from services.policy.model import Policy
from services.tables.columns import Kind, without_unit
from services.tables.table import WARNING, Table
from services.tables.units import UnitError, unit_words

DAYS_A_MONTH = 365.25 / 12
_PAYMENTS = re.compile(r"(?:monthly|regular|scheduled|loan)?(?:payment|instal+ment|pmt|emi|pi)(?:amount|amt)?")
_SLIPS = (("term", "years"), ("rate", "fraction"), ("rate", "monthly"), ("amount", "thousands"), ("amount", "cents"))
_SAMPLED_ROWS = 2000
_NEAR = 0.015  # of a payment
_MOST = 0.8  # of the rows


def _agree(ours: Array, theirs: Array, within: float) -> float:
    """The share of rows in which they do."""
    return float(np.mean(np.abs(ours - theirs) <= within * np.abs(theirs)))


def _question(table: Table, name: str, unit: str, evidence: str) -> None:
    words = f"column {table.heading(name)}: {evidence} only if it is in {unit_words(unit)}."
    if table.is_stated(name):
        table.note(WARNING + words)
    else:
        raise UnitError(f"{table.source}, {words}", name, (unit, next(iter(table.columns[name].units))))


def check_term(table: Table, months: PerLoan) -> None:
    """Against the start and maturity dates."""
    if not all(name in table for name in ("term", "start", "maturity")):
        return
    days = table.peek(lambda trial: (trial.dates("maturity") - trial.dates("start")) / np.timedelta64(1, "D"))
    if days is None or not (known := (days > 0) & (months > 0)).any():
        return
    dated, months = days[known] / DAYS_A_MONTH, months[known]
    differs = np.abs(dated - months) > 1.5 + 0.02 * months
    if _agree(12 * months, dated, 0.1) >= _MOST:
        _question(table, "term", "years", "it fits the start and maturity dates")
    elif differs.any():
        first = table.row_numbers[known][differs][0]
        table.note(
            f"{WARNING}in {differs.sum():,} row(s), such as row {first}, the term is not the time from start to "
            "maturity. The term was used."
        )
    else:
        table.confirm("term")


def _level_payment(amount: Array, rate: Array, term: Array, per_year: Array) -> Array:
    each = np.maximum(rate / 100 / per_year, 1e-9)
    return amount * each / -np.expm1(-term * per_year / 12 * np.log1p(each))


def check_payment(table: Table, figures: dict[str, PerLoan], per_year: PerLoan, is_level: PerLoan) -> None:
    """The file's own payments, if it has them, against the level payment of the `figures`: amount, rate and term."""
    heading = next((each for each in table.other_headings if _PAYMENTS.fullmatch(without_unit(each)[0])), None)
    theirs = table.peek(lambda trial: trial.numbers(trial.use(heading, Kind.MONEY))) if heading else None
    if theirs is None:
        return
    rows = np.flatnonzero(
        is_level & (theirs > 0) & (figures["amount"] > 0) & (figures["rate"] >= 0) & (figures["term"] > 0)
    )
    if not len(rows := rows[:: 1 + len(rows) // _SAMPLED_ROWS]):
        return

    def agreement(name: str = "", unit: str = "") -> float:
        scaled = {
            key: values[rows] * (table.columns[key].units[unit] if key == name else 1)
            for key, values in figures.items()
        }
        return _agree(_level_payment(**scaled, per_year=per_year[rows]), theirs[rows], _NEAR)

    if (share := agreement()) >= _MOST:
        table.confirm("amount", "rate", "term")
        checked = f"in {round(share * len(rows)):,} of the {len(rows):,} rows checked"
        table.note(f'Column "{heading}" agrees with the amount, rate and term, within {_NEAR:.1%}, {checked}.')
    elif slip := next((slip for slip in _SLIPS if agreement(*slip) >= _MOST), None):
        _question(table, *slip, f'it gives the payments in "{heading}"')
    elif share < 0.5:
        table.note(
            f'{WARNING}column "{heading}" is not the level payment of the amount, rate and term in {1 - share:.0%} of '
            "rows. Do these loans repay in another way, or is one of those in another unit?"
        )


def check_rate(table: Table, policy: Policy, rate: PerLoan) -> None:
    """Rates well under what the bank pays for money, which twelve times over would be ordinary."""
    if "funding_rate" in table or "rate" not in table or table.is_stated("rate") or not (rate > 0).any():
        return
    funding, dearest = min(point.rate for point in policy.funding.curve), np.percentile(rate[rate > 0], 90)
    if dearest < min(0.6 * funding, 4):
        table.note(
            f"{WARNING}the rates in column {table.heading('rate')}, up to about {dearest:.3g}% a year, are far under "
            "the cost of funding. If they are rates a month, set the unit: rate=monthly."
        )


def check_currency(table: Table, policy: Policy, *, adds_up: bool) -> None:
    """Sums in several currencies cannot be added. Each row can still be valued, but on the policy's money costs."""
    if "currency" not in table:
        return
    found, ours = sorted({text.upper() for text in set(table.texts("currency")) if text}), policy.rules.currency
    if len(found) > 1 and adds_up:
        raise table.error(f"the column {table.heading('currency')} mixes {listed(found[:8], 'and')}. Use one currency.")
    if len(found) > 1 or (found and found[0].isalpha() and len(found[0]) == len(ours) and found[0] != ours.upper()):
        table.note(
            f"{WARNING}the loans' currency is {listed(found[:8], 'and')}, but the policy's funding and costs are in "
            f"{ours}. Nothing was converted" + (", so totals mean nothing." if len(found) > 1 else ".")
        )


def assumed_product(table: Table, policy: Policy) -> list[str]:
    """A sentence for beside the result, where the file leaves the product open: costs and capital follow it."""
    if "product" in table or len(policy.products) == 1:
        return []
    return [f"The file names no product, so all are taken as {policy.products[0].name}."]
