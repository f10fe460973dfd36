"""A synthetic book, its loss history, and applications to add to it."""

import numpy as np
from scipy.special import ndtri

from domain.portfolio.factors import chance_given
from services.policy.model import Policy
from services.tables.report import Report, of_columns


def _loans(policy: Policy, count: int, seed: int) -> dict[str, np.ndarray]:
    """The fourth sector is the large and weak one."""
    draw, last = np.random.default_rng(seed), policy.cut_off_place(policy.products[0])
    weak = np.arange(len(policy.sectors)) == 3
    sector = draw.choice(len(policy.sectors), count, p=(1 + weak) / (1 + weak).sum())
    grade = np.clip(np.round(draw.normal(0.58 + 0.13 * weak[sector], 0.17) * last), 0, last).astype(int)
    return {
        "id": np.array([f"L{number:04}" for number in range(1, count + 1)], dtype=object),
        "sector": np.array(policy.sectors, dtype=object)[sector],
        "grade": np.array(policy.grade_names, dtype=object)[grade],
        "amount": np.clip(draw.lognormal(12.1, 0.8, count), 10_000, 4e6).round(-3),
        "term": draw.choice([36, 60, 84], count),
        "rate": (6.7 + 0.35 * np.array([item.pd for item in policy.scale])[grade] + draw.normal(0, 0.5, count)).round(
            2
        ),
    }


def loan_book(policy: Policy) -> Report:
    loans = _loans(policy, 2500, 6)
    return of_columns("Synthetic book", **loans, months_on_book=np.random.default_rng(7).integers(0, 24, 2500))


def applications(policy: Policy) -> Report:
    return of_columns(
        "Synthetic applications", **{name: values for name, values in _loans(policy, 20, 8).items() if name != "rate"}
    )


def loss_history(policy: Policy) -> Report:
    draw, years = np.random.default_rng(9), 30
    economy = draw.normal(0, 0.35, years)
    rates = {
        grade.name: (45 * draw.binomial(400, chance_given(ndtri(grade.pd / 100), economy, 0.35**2)) / 400).round(3)
        for grade in policy.scale[::3]
    }
    return of_columns("Synthetic loss rates", year=np.arange(years) + 1996, **rates)


def scenario_table(_: Policy) -> Report:
    draw = np.random.default_rng(10)
    periods = {f"L{number:04}": draw.integers(1, 37, 2000) * (draw.random(2000) < 0.08) for number in range(1, 21)}
    return of_columns("Synthetic scenarios", book_loss=draw.normal(-1e6, 2e6, 2000).round(), **periods)
