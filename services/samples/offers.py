"""Synthetic offers, and segments to price."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from services.policy.model import Policy
from services.tables.report import Report, of_columns, of_rows


class _Market(NamedTuple):
    """What rivals ask, in points, and how customers respond."""

    base: float  # for a large loan with no risk
    per_loss: float  # for each point of expected loss
    per_root: float  # for its square root, which stands for capital
    fixed_cost: float  # money a year, spread over the amount
    sharpness: float  # fall in the log-odds of acceptance for each point
    amounts: tuple[int, int]
    lgds: tuple[float, ...]  # of the kinds of security that borrowers bring


_MARKETS = {
    "SME term loan": _Market(6.2, 0.9, 1.0, 150, 2.0, (10_000, 3_000_000), (0, 0.15, 0.3, 0.45, 0.45)),
    "Personal loan": _Market(7.6, 1.1, 0.8, 115, 1.2, (3000, 75_000), (0, 0.3, 0.85, 0.85, 0.85)),
    "Vehicle loan": _Market(6.4, 1.0, 0.1, 150, 2.4, (6000, 150_000), (0.15, 0.22, 0.35, 0.5)),
    "Mortgage": _Market(5.95, 1.1, 0.2, 520, 3.4, (60_000, 2_000_000), (0.1, 0.1, 0.13, 0.17)),
}
_CHANNELS = {"Branch": (0.5, 0.85), "Broker": (-0.2, 1.2), "Online": (0.0, 1.1)}  # level, and a multiple of the slope


def past_offers(policy: Policy, product: str = "SME term loan", count: int = 12_000) -> Report:
    market, draw = _MARKETS[product], np.random.default_rng(4)
    grades = [grade for grade in policy.scale if grade.pd < 15] or list(policy.scale)
    grade, channel = draw.integers(0, len(grades), count), draw.integers(0, len(_CHANNELS), count)
    level, steepness = np.array(list(_CHANNELS.values()))[channel].T
    loss = (np.array([item.pd for item in grades])[grade] * draw.choice(market.lgds, count)).round(4)
    least, most = np.log(market.amounts)
    amount = np.exp(draw.uniform(least, most, count)).round(-2)
    rivals = market.base + market.per_loss * loss + market.per_root * np.sqrt(loss) + 100 * market.fixed_cost / amount
    over = draw.uniform(-2.5, 3.5, count) / market.sharpness
    return of_columns(
        "Synthetic offers",
        grade=np.array([item.name for item in grades], dtype=object)[grade],
        expected_loss_pct=loss,
        amount=amount,
        channel=np.array(list(_CHANNELS), dtype=object)[channel],
        rate=(rivals + over).round(2),
        accepted=(draw.random(count) < expit(level - steepness * market.sharpness * over)).astype(int),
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
