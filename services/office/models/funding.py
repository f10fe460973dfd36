"""Reads a new funding curve: a row for each tenor, or a row for each date with the tenors across the top."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.value.bootstrap import zero_rates
from services.language.words import counted, day_words
from services.policy.bank import Funding
from services.policy.model import Policy
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.columns import Column, Kind, words_of
from services.tables.quantities import CURVE_RATE, SPREAD
from services.tables.report import Report, Series
from services.tables.table import WARNING, Table

CURVE = (
    Column("years", Kind.TEXT, "tenor maturity term months"),
    Column(
        "rate",
        Kind.PERCENT,
        "zero_rate spot_rate par_rate yield par_yield funding_rate",
        low=-20,
        high=1000,
        quantity=CURVE_RATE,
    ),
    Column("liquidity_premium", Kind.PERCENT, "liquidity premium", low=0, high=100, quantity=SPREAD),
    Column("date", Kind.DATE, "as_of day observation_date"),
    Column("curve", Kind.TEXT),
)
_TENOR = re.compile(
    r"([0-9]+(?:[.,][0-9]+)?)[ -]*(?:(d)(?:ays?)?|(w)(?:ks?|eeks?)?|(m)(?:os?|o?n?ths?)?|(y)(?:ea)?r?s?)?\.?"
)
_IN_A_YEAR = {"d": 365, "w": 365 / 7, "m": 12, "y": 1}
_STALE_DAYS = 45  # a file of month ends is not yet stale
_LARGE_MOVE = 1.0  # points
_SAME = 5e-4  # points


@dataclass(frozen=True)
class FundingSettings:
    """None takes the rates as zero rates. Par bonds pay `coupons` times a year; `curve` picks one of several."""

    rates: Literal["zero", "par"] | None = None
    coupons: int = 2
    curve: str = ""


class _Read(NamedTuple):
    years: Array
    rates: Array  # percent
    premiums: Array  # NaN where not given
    day: str


def _tenor(text: str, unit: str | None) -> float:
    """In years; NaN if it is none. A bare number is in `unit`."""
    if text.casefold() in ("on", "o/n", "overnight"):
        return 1 / 365
    found = _TENOR.fullmatch(text.casefold().strip())
    unit = next(filter(None, found.groups()[1:]), unit) if found else None
    return float(found[1].replace(",", ".")) / _IN_A_YEAR[unit] if found and unit else np.nan


def _latest(table: Table, rows: Array) -> tuple[Array, str]:
    if "date" not in table:
        return rows, ""
    days = table.dates("date")
    table.flag(rows & np.isnat(days), "date", "is empty")
    table.refuse_problems()
    last = days[rows].max()
    if (date.today() - last.item()).days > _STALE_DAYS:
        table.note(f"{WARNING}the latest rates in the file are of {day_words(last.item())}. Is there a newer one?")
    return rows & (days == last), day_words(last.item())


def _down(table: Table, settings: FundingSettings) -> _Read:
    names, rows = table.texts("curve"), np.ones(len(table), dtype=bool)
    if len(curves := list(dict.fromkeys(names))) > 1:
        if settings.curve.casefold() not in map(str.casefold, curves):
            raise InputError(f"{table.source} has several curves. Say which: {listed(curves)}.", "curve")
        rows = np.array([name.casefold() == settings.curve.casefold() for name in names])
    rows, day = _latest(table, rows)
    heading = set(words_of(table.heading("years")))
    unit = "m" if heading & {"months", "month"} or table.options.term_unit == "months" else "y"
    years, rates = np.array([_tenor(text, unit) for text in table.texts("years")]), table.numbers("rate")
    table.flag(
        rows & ~((years > 0) & (years <= 100)), "years", 'must be a time of up to 100 years, such as 5 or "3 Mo"'
    )
    table.flag(rows & np.isnan(rates), "rate", "is empty")
    return _Read(years[rows], rates[rows], table.numbers("liquidity_premium")[rows], day)


def _across(table: Table, tenors: dict[str, float]) -> _Read:
    if len(table) > 1:
        table.require(["date"])
    rates = table.matrix(list(tenors), CURVE_RATE, -20, 1000)
    has_rates = np.asarray(~np.isnan(rates).all(axis=1))  # a holiday has none
    table.refuse_problems()
    if not has_rates.any():
        raise table.error("no row has a rate.")
    rows, day = _latest(table, has_rates)
    if rows.sum() > 1:
        raise table.error(f"there is more than one row for {day}.")
    latest = rates[rows][0]
    if gaps := [heading for heading, rate in zip(tenors, latest, strict=True) if np.isnan(rate)]:
        table.note(f"Left out {listed(gaps, 'and')}, with no rate on that day.")
    given = ~np.isnan(latest)
    return _Read(np.array(list(tenors.values()))[given], latest[given], np.full(given.sum(), np.nan), day)


def _read(table: Table, settings: FundingSettings) -> _Read:
    tenors = {heading: span for heading in table.other_headings if 0 < (span := _tenor(heading, None)) <= 100}
    if not tenors or "rate" in table:
        table.require(["years", "rate"])
    read = _down(table, settings) if "rate" in table else _across(table, tenors)
    table.refuse_problems()
    order = np.argsort(read.years)
    years = read.years[order].round(6)
    if len(twice := years[1:][np.diff(years) == 0]):
        raise table.error(f"there is more than one rate for {twice[0]:g} years.")
    return _Read(years, read.rates[order], read.premiums[order], read.day)


def _points(read: _Read, zeros: Array, funding: Funding) -> list[dict[str, float]]:
    """Premiums that the file lacks are kept as they are, which may take some of the old points as well as the new."""
    years, given = read.years, ~np.isnan(read.premiums)
    if given.any():
        premiums = np.interp(years, years[given], read.premiums[given])
    else:
        old_years, old = np.array([(point.years, point.liquidity_premium) for point in funding.curve]).T
        while (lost := np.abs(np.interp(old_years, years, np.interp(years, old_years, old)) - old)).max() > _SAME:
            years = np.sort([*years, old_years[lost.argmax()]])
        premiums = np.interp(years, old_years, old)
    rates = np.interp(years, read.years, zeros)
    columns = np.column_stack([years, rates.round(6), premiums.round(6)])
    return [dict(zip(("years", "rate", "liquidity_premium"), point, strict=True)) for point in columns.tolist()]


def funding_findings(table: Table, settings: FundingSettings, work: Work) -> Findings:
    """The new curve beside the draft's. Adopting replaces the curve, and leaves the indices as they are."""
    if settings.coupons not in (1, 2, 4, 12):
        raise InputError("Par rates have 1, 2, 4 or 12 coupons a year.", "coupons")
    read, is_par, old = _read(table, settings), settings.rates == "par", work.policy.funding.as_curve()
    zeros = 100 * zero_rates(read.years, read.rates / 100, settings.coupons) if is_par else read.rates
    points, before = _points(read, zeros, work.policy.funding), 100 * old.zero_rate(read.years)
    moves, warnings = zeros - before, []
    place = int(np.abs(moves).argmax())
    if abs(moves[place]) > _LARGE_MOVE:
        tenor = "1 year" if read.years[place] == 1 else f"{work.style.short(read.years[place])} years"
        warnings.append(f"At {tenor} the rate moves by {work.style.number(moves[place])} points.")
    if settings.rates is None and ("rate" not in table or "par" in words_of(table.heading("rate"))):
        warnings.append("These were taken as zero rates, but such files often hold par rates. Say which they are.")
    has_premiums = not np.isnan(read.premiums).all()
    if has_premiums and np.isnan(read.premiums).any():
        warnings.append("Some liquidity premiums are empty. They were filled in from their neighbours.")
    how = f"Par rates with {counted(settings.coupons, 'coupon')} a year, bootstrapped" if is_par else "Zero rates"
    of_day = f" of {read.day}" if read.day else ""
    columns = [
        Series("Years", read.years, 2),
        *([Series("Par, %", read.rates, 3)] if is_par else []),
        Series("Before, %", before, 3),
        Series("Zero, %", zeros, 3),
        Series("Move", moves, 3),
    ]
    drawn = np.union1d(old.years, read.years)  # a flat curve has one point, which would draw no line
    traces = [Trace("New", read.years, zeros), Trace("Before", drawn, 100 * old.zero_rate(drawn), "dashed")]

    def adopt(policy: Policy, *_: object) -> Policy:
        return policy.changed(funding=dict(policy.funding) | {"curve": _points(read, zeros, policy.funding)})

    return Findings(
        "Funding curve",
        f"{how}: {counted(len(zeros), 'point')}{of_day}. The liquidity premiums are "
        f"{'from the file' if has_premiums else 'kept'}."
        + " Indices for floating rates are typed under Policy."
        * bool(work.policy.funding.indices),
        sections=[Section("Curve", [Plot("Zero rates", "Years", "% a year", traces), Report("Curve", columns)])],
        warnings=warnings,
        data={"curve": points, "date": read.day or None},
        adoptions={"Adopt": adopt},
        quality=f"{how.lower()}{of_day}",
    ).with_reading(table)
