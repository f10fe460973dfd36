"""A synthetic capital plan."""

import numpy as np

from services.policy.model import Policy
from services.tables.report import Report, Series, of_rows

BALANCE_SHEET = {"investable": 500_000_000, "other_assets": 700_000_000, "liabilities": 1_130_000_000}
# The limits on shares are a board's appetite: a buffer of liquid bills, and little unsecured lending to households.
_CLASSES = [
    ("Large companies", "A", 4, 4.7, 55, 50, 10, 25),
    ("Small companies", "BB", 3, 7.2, 55, 85, 5, 15),
    ("Mortgages", "BBB", 7, 5.4, 80, 35, 15, 30),
    ("Vehicles", "BB", 4, 7.1, 60, 75, 5, 12),
    ("Personal", "B", 3, 11.5, 20, 75, None, 5),
    ("Treasury bills", None, 1, 3.7, None, 0, 15, None),
]


def asset_classes(_: Policy) -> Report:
    return of_rows(
        "Synthetic asset classes",
        dict.fromkeys(("id", "rating", "years", "rate", "recovery", "risk_weight", "min_share", "max_share")),
        _CLASSES,
    )


def rating_curves() -> list[dict[str, object]]:
    spreads = {"AAA": 0.3, "AA": 0.45, "A": 0.7, "BBB": 1.3, "BB": 2.6, "B": 4.8, "CCC": 10.5}
    return [
        {"rating": rating, "rates": [round(rate + spread, 2) for rate in (3.7, 3.65, 3.7, 3.78, 3.85)]}
        for rating, spread in spreads.items()
    ]


def curve_table(_: Policy) -> Report:
    rows = [(curve["rating"], *np.asarray(curve["rates"]).tolist()) for curve in rating_curves()]
    return of_rows("Synthetic rating curves", dict.fromkeys(("rating", "1", "2", "3", "4", "5")), rows)


def correlation_table(_: Policy) -> Report:
    names = [row[0] for row in _CLASSES if row[1]]
    return Report(
        "Synthetic correlations",
        [Series("id", names), *(Series(name, [1 if other == name else 0.2 for other in names]) for name in names)],
    )
