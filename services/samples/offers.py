"""Synthetic offers, and segments to price."""

import numpy as np
from scipy.special import expit

from services.policy.model import Policy
from services.tables.report import Report, of_columns, of_rows

# What rivals ask of the safest borrower, what they add for each point of PD, and how sharply customers compare.
_MARKETS = {
    "SME term loan": (6.0, 0.66, 1.3),
    "Personal loan": (8.2, 1.25, 0.7),
    "Vehicle loan": (6.4, 0.45, 1.4),
    "Mortgage": (5.9, 0.22, 2.6),
}
_CHANNELS = {"Branch": (0.5, 0.85), "Broker": (-0.2, 1.2), "Online": (0.0, 1.1)}  # level, and a multiple of the slope


def past_offers(policy: Policy, product: str = "SME term loan", count: int = 12_000) -> Report:
    base, per_pd, sharpness = _MARKETS[product]
    draw = np.random.default_rng(4)
    grades = [grade for grade in policy.scale if grade.pd < 15] or list(policy.scale)
    grade, channel = draw.integers(0, len(grades), count), draw.integers(0, len(_CHANNELS), count)
    level, steepness = np.array(list(_CHANNELS.values()))[channel].T
    over = draw.uniform(-2, 3.5, count) / sharpness
    return of_columns(
        "Synthetic offers",
        grade=np.array([item.name for item in grades], dtype=object)[grade],
        channel=np.array(list(_CHANNELS), dtype=object)[channel],
        rate=(base + per_pd * np.array([item.pd for item in grades])[grade] + over).round(2),
        accepted=(draw.random(count) < expit(0.4 + level - steepness * sharpness * over)).astype(int),
    )


def segments(policy: Policy) -> Report:
    product, draw = policy.products[0], np.random.default_rng(5)
    grades = policy.scale[: policy.cut_off_place(product) + 1][::-2][::-1]
    rows = [
        (
            f"{grade.name} {channel}",
            grade.name,
            product.usual.amount,
            product.usual.term,
            int(draw.integers(50, 400)),
            round(7.6 + 0.4 * grade.pd, 1),
            "logit",
            round(0.9 + level + 0.85 * steepness * (6.4 + 0.72 * grade.pd), 2),
            round(85 * steepness, 1),
        )
        for grade in grades
        for channel, (level, steepness) in _CHANNELS.items()
    ]
    headings = ("id", "grade", "amount", "term", "applicants", "rate", "takeup", "takeup_a", "takeup_b")
    return of_rows("Synthetic segments", dict.fromkeys(headings), rows)
