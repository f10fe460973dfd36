"""Synthetic outcomes, as the officers export them."""

import numpy as np
from scipy.special import expit

from services.policy.model import Policy
from services.tables.report import Report, of_columns

SLOPE = 70
_BRANCHES = {"Central": 0.15, "East": 0.3, "North": 0.1, "West": 0.6}  # the mean discount, in points
_REASONS = ("Price", "Went to another bank", "Terms or security", "Too slow", "No longer needed", "Not known")
_SHARES = (1, 0.6, 0.004)  # of the offers, by product; later products are like the last
_SENT_TWICE = 0.03


def branch_outcomes(policy: Policy, count: int = 4000, seed: int = 6) -> Report:
    """Rivals, like the bank, ask more for small, long and risky loans. Against their rate the slope is SLOPE."""
    draw = np.random.default_rng(seed)
    shares = np.array([_SHARES[min(place, len(_SHARES) - 1)] for place in range(len(policy.products))])
    product = draw.choice(len(shares), count, p=shares / shares.sum())
    grades = [grade for grade in policy.scale if grade.pd < 15] or list(policy.scale)
    grade, branch = draw.integers(0, len(grades), count), draw.integers(0, len(_BRANCHES), count)
    size, term = draw.lognormal(0, 0.7, count), draw.choice([12, 24, 36, 48, 60, 84], count)
    usual = np.array([float(item.usual.amount or 50_000) for item in policy.products])[product]
    pds = np.array([item.pd for item in grades])[grade]
    market = 5 + 2 * (product % 2) + 0.6 * pds + 0.015 * term + 0.5 / size * (36 / term) ** 0.5
    recommended = (market + 0.3 + draw.normal(0, 0.1, count)).round(2)
    discount = np.array(list(_BRANCHES.values()))[branch] + draw.normal(0, 0.6, count)
    rate = (recommended - np.where(draw.random(count) < 0.7, discount, 0)).round(2)
    accepted = draw.random(count) < expit(0.3 - SLOPE * (rate - market) / 100)
    reason = np.where(accepted, -1, draw.choice(len(_REASONS), count, p=[0.4, 0.25, 0.1, 0.05, 0.1, 0.1]))
    references = np.array([f"S{seed}-{number:05}" for number in range(count)], dtype=object)
    columns = {
        "id": references,
        "accepted": accepted.astype(int),
        "rate": rate,
        "grade": np.array([item.name for item in grades], dtype=object)[grade],
        "amount": np.maximum((usual * size).round(-2), 100),
        "term": term,
        "product": np.array([item.name for item in policy.products], dtype=object)[product],
        "deal": references,
        "loan": np.ones(count, dtype=int),
        "decided": (np.datetime64("2026-01-05") + draw.integers(0, 180, count)).astype(str).astype(object),
        "branch": np.array(list(_BRANCHES), dtype=object)[branch],
        "recommended_rate": recommended,
        "exception": (recommended - rate > 1).astype(int),
        "lost_reason": np.array([*_REASONS, ""], dtype=object)[reason],
        "competitor_rate": np.where(np.isin(reason, (0, 1)), (market - draw.uniform(0, 0.6, count)).round(2), np.nan),
    }
    rows = np.concatenate([np.arange(count), np.arange(int(_SENT_TWICE * count))])
    return of_columns("Synthetic outcomes", **{name: values[rows] for name, values in columns.items()})
