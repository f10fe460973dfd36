"""Synthetic histories of borrowers and loans."""

import numpy as np
from scipy.special import expit

from domain.arrays import Array
from services.policy.rating import Caption
from services.tables.report import Report, of_columns

# Label, unit, and the least and most that is possible.
_CAPTIONS = {
    "debt_to_assets": ("Debt to assets", "%", 0, 1000),
    "current_ratio": ("Current ratio", "times", 0, None),
    "income_cover_of_debt": ("Income cover of debt", "%", None, None),
    "net_margin": ("Net margin", "%", None, 100),
    "asset_turnover": ("Asset turnover", "times", 0, None),
    "working_capital_to_assets": ("Working capital to assets", "%", None, 100),
    "net_asset_growth": ("Net asset growth", "%", None, None),
    "receivables_turnover": ("Receivables turnover", "times", 0, None),
    "sales_growth": ("Sales growth", "%", -100, None),
    "staff_count": ("Staff count", "people", 0, None),
    "staff_age": ("Average age of staff", "years", 14, 90),
    "staff_pay": ("Average pay of staff", "a year", 0, None),
    "research_staff_share": ("Share of staff in R&D", "%", 0, 100),
    "research_to_sales": ("R&D spending to sales", "%", 0, None),
    "income": ("Income", "a year", 0, None),
    "debt_to_income": ("Debt payments to income", "%", 0, 1000),
    "credit_used": ("Share of card limits used", "%", 0, 300),
    "late_payments": ("Late payments in two years", "", 0, None),
    "credit_history": ("Credit history", "years", 0, 90),
    "time_in_job": ("Time in job", "years", 0, 70),
}
CAPTIONS = [
    Caption(factor=name, label=label, unit=unit, least=least, most=most)
    for name, (label, unit, least, most) in _CAPTIONS.items()
]
QUALITATIVE = ("staff_count", "staff_age", "staff_pay", "research_staff_share", "research_to_sales")


def _traits(count: int, weights: list[float], level: float, seed: int) -> tuple[Array, Array]:
    """Correlated standard normals, higher being safer, and who defaulted."""
    draw = np.random.default_rng(seed)
    traits = 0.4 * draw.normal(size=count) + np.sqrt(0.84) * draw.normal(size=(len(weights), count))
    return traits, (draw.random(count) < expit(level - np.array(weights) @ traits)).astype(int)


def _banded(trait: Array, *names: str) -> Array:
    return np.array(names, dtype=object)[np.searchsorted([-0.7, 0.7], trait)]


def business_history(count: int = 8000, seed: int = 1) -> Report:
    weights = [0.45, 0.25, 0.35, 0.3, 0.15, 0.15, 0.15, 0.15, 0.2, 0.3, 0.25, 0.15, 0.1, 0.1, 0.1, 0.1]
    z, defaulted = _traits(count, weights, -4.7, seed)
    return of_columns(
        "Synthetic business history",
        debt_to_assets=(100 * expit(0.1 - 0.8 * z[0])).round(1),
        current_ratio=(1.5 * np.exp(0.45 * z[1])).round(2),
        income_cover_of_debt=(45 * np.exp(0.45 * z[2]) - 22).round(1),
        net_margin=(4.5 + 5 * z[3]).round(1),
        asset_turnover=(1.2 * np.exp(0.45 * z[4])).round(2),
        working_capital_to_assets=(16 + 15 * z[5]).round(1),
        net_asset_growth=(6 + 12 * z[6]).round(1),
        receivables_turnover=(7 * np.exp(0.5 * z[7])).round(1),
        sales_growth=(5 + 13 * z[8]).round(1),
        industry_outlook=_banded(z[9], "Declining", "Stable", "Growing"),
        process_capability=_banded(z[10], "Weak", "Adequate", "Strong"),
        staff_count=np.ceil(25 * np.exp(z[11])),
        staff_age=np.clip(39 + 5 * z[12], 20, 65).round(),
        staff_pay=(48_000 * np.exp(0.25 * z[13])).round(-2),
        research_staff_share=np.clip(5 + 6 * z[14], 0, 100).round(),
        research_to_sales=np.maximum(1.5 + 2 * z[15], 0).round(1),
        defaulted=defaulted,
    )


def later_business_loans() -> Report:
    """New borrowers of the same kind, in a year when sales grew less for all, though no more of them defaulted."""
    columns = {column.heading: column.values for column in business_history(6000, seed=4).columns}
    columns["sales_growth"] = (np.asarray(columns["sales_growth"]) - 5).round(1)
    return of_columns("Synthetic later loans", **columns)


def consumer_history(count: int = 8000) -> Report:
    z, defaulted = _traits(count, [0.3, 0.45, 0.5, 0.55, 0.25, 0.2, 0.2], -4.3, 2)
    return of_columns(
        "Synthetic consumer history",
        income=(58_000 * np.exp(0.45 * z[0])).round(-2),
        debt_to_income=(70 * expit(-0.6 - 0.7 * z[1])).round(1),
        credit_used=(100 * expit(-0.5 - 1.2 * z[2])).round(),
        late_payments=np.floor(np.maximum(0.4 - 1.4 * z[3], 0)),
        credit_history=np.minimum(11 * np.exp(0.55 * z[4]), 50).round(),
        time_in_job=np.minimum(4 * np.exp(0.8 * z[5]), 45).round(1),
        housing=_banded(z[6], "Rents", "Has a mortgage", "Owns outright"),
        defaulted=defaulted,
    )


def loan_lives(count: int = 12_000) -> Report:
    draw, month = np.random.default_rng(3), np.arange(1, 61)
    grade = draw.integers(0, 4, count)
    default = np.array([0.42, 1.56, 4.68, 11.62])[grade, None] / 1200 * (month / 5 * np.exp(-month / 14) + 0.35)
    chance = draw.random((count, len(month)))
    event = np.where(chance < default, 1, 2 * (chance > 1 - 0.016 * np.minimum(month / 12, 1)))
    watched, ended = (
        draw.integers(6, 75, count).clip(max=60),
        np.where(event.any(axis=1), (event > 0).argmax(axis=1) + 1, 99),
    )
    outcome = np.where(ended <= watched, event[np.arange(count), ended.clip(max=60) - 1], 0)
    return of_columns(
        "Synthetic loan lives",
        months=np.minimum(ended, watched),
        outcome=np.array(["running", "default", "prepaid"], dtype=object)[outcome],
        group=np.array(["Baa3", "Ba2", "B1", "B3"], dtype=object)[grade],
    )
