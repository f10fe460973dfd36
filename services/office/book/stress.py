"""The book in worse times, against the capital that the rules ask for."""

from dataclasses import dataclass, replace

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.portfolio.factors import MOST_CORRELATION
from services.office.book.by_loan import Losses, one_year
from services.office.book.holdings import Holdings
from services.pricing.assumptions import substitute
from services.pricing.risk_weights import Security, weight_of
from services.reports.findings import Work
from services.tables.report import Report, of_rows

_SCENARIOS = 10_000


@dataclass(frozen=True)
class Stress:
    """How much worse things get; the defaults change nothing.

    `capital_held` is money. With None it is the policy's capital ratio on these loans' risk-weighted assets.
    """

    pd_multiple: float = 1
    lgd_rise: float = 0  # points
    correlation_rise: float = 0  # points, for every pair of borrowers
    capital_held: float | None = None

    def __post_init__(self) -> None:
        for name, most in (("pd_multiple", 100), ("lgd_rise", 100), ("correlation_rise", 95), ("capital_held", 1e15)):
            if not 0 <= (getattr(self, name) or 0) <= most:
                raise InputError(f"This must be from 0 to {most:,.0f}.", name)


def _weighted_assets(holdings: Holdings, stress: Stress, work: Work) -> float:
    """As in a quote, a better guarantor takes the borrower's place for its share."""
    policy, borrowers = work.policy, holdings.left.borrowers_of(holdings.rows)
    share, guarantors = substitute(policy, borrowers)
    lgd = np.minimum(holdings.lgd_unguaranteed + stress.lgd_rise / 100, 1)
    total, product = 0.0, holdings.left.product[holdings.rows]
    for place in np.unique(product):
        risk, rows = policy.products[place].risk, product == place
        security = Security(holdings.lgd_floor[rows], holdings.weighted_share[rows])
        for who, part in ((borrowers, 1 - share), (guarantors, share)):
            pd = who.pd[rows] / 100 * stress.pd_multiple
            weight = weight_of(policy.capital, risk, pd, lgd[rows], holdings.maturity[rows], security)
            total += float(np.sum(weight * (part * holdings.exposure)[rows]))
    return total


def stress_report(
    holdings: Holdings, base: Losses, matrix: Array, confidence: float, seed: int, stress: Stress, work: Work
) -> tuple[Report, dict[str, float]]:
    book, capital, exposure = holdings.obligors, work.policy.capital, holdings.exposure.sum()
    pd, lgd = np.minimum(book.pd * stress.pd_multiple, 1), np.minimum(holdings.lgd + stress.lgd_rise / 100, 1)
    tighter = matrix + stress.correlation_rise / 100
    if tighter.max() > MOST_CORRELATION:
        raise InputError(f"This takes a correlation past {MOST_CORRELATION:.0%}.", "correlation_rise")
    count = min(len(base.scenarios), max(_SCENARIOS, int(100 / (1 - confidence))))
    stressed = one_year(replace(book, pd=pd), holdings.exposure * lgd, tighter, confidence, count, seed, work.progress)
    assets = np.array([_weighted_assets(holdings, state, work) for state in (Stress(), stress)])
    usual = capital.target_ratio / 100 if capital.ratio is None else capital.ratio / 100
    held = usual * assets[0] if stress.capital_held is None else stress.capital_held
    left = held - np.array([0, stressed.expected - base.expected])
    needs = {
        f"the minimum ({capital.minimum:g}%)": capital.minimum / 100 * assets,
        f"the buffers ({capital.target_ratio:g}%)": capital.target_ratio / 100 * assets,
        "economic capital": np.array([base.capital, stressed.capital]),
    }
    if capital.leverage_floor is not None:
        needs[f"the leverage floor ({capital.leverage_floor:g}%)"] = np.full(2, capital.leverage_floor / 100 * exposure)
    rows = [
        ("Expected loss", base.expected, stressed.expected, ""),
        ("Loss quantile (VaR)", base.quantile, stressed.quantile, ""),
        ("Economic capital", base.capital, stressed.capital, ""),
        ("Risk-weighted assets", *assets, ""),
        ("Capital, after the extra expected loss", *left, ""),
        *(
            (f"To spare over {name}", *(left - need), "Met" if left[1] >= need[1] else "Not met")
            for name, need in needs.items()
        ),
    ]
    notes = (
        []
        if stress.capital_held is not None
        else [f"Capital held is taken as {work.style.percent(100 * usual, 1)} of these loans' risk-weighted assets."]
    )
    figures = {
        "expected_loss": stressed.expected,
        "loss_quantile": stressed.quantile,
        "economic_capital": stressed.capital,
    }
    return of_rows("Stress", {"Figure": None, "Today": 0, "Stressed": 0, "Under stress": None}, rows, notes), figures
