"""A business's ratios, worked out from its accounts. A scorecard factor with one of these names is filled in."""

from collections.abc import Callable, Mapping
from math import copysign, inf

FIGURES = {
    "total_assets": "Total assets",
    "total_debt": "Total debt",
    "current_assets": "Current assets",
    "current_liabilities": "Current liabilities",
    "receivables": "Receivables",
    "sales": "Sales",
    "operating_income": "Operating income",
    "net_income": "Net income",
    "research": "R&D spending",
    "last_sales": "Sales a year before",
    "last_net_assets": "Net assets a year before",
}
MAY_BE_NEGATIVE = ("operating_income", "net_income", "last_net_assets")

# What is divided, by which figure, and whether the result is a percent.
_RATIOS: dict[str, tuple[Callable[[Mapping[str, float]], float], str, bool]] = {
    "debt_to_assets": (lambda f: f["total_debt"], "total_assets", True),
    "current_ratio": (lambda f: f["current_assets"], "current_liabilities", False),
    "income_cover_of_debt": (lambda f: f["operating_income"], "total_debt", True),
    "net_margin": (lambda f: f["net_income"], "sales", True),
    "asset_turnover": (lambda f: f["sales"], "total_assets", False),
    "working_capital_to_assets": (lambda f: f["current_assets"] - f["current_liabilities"], "total_assets", True),
    "net_asset_growth": (lambda f: f["total_assets"] - f["total_debt"] - f["last_net_assets"], "last_net_assets", True),
    "receivables_turnover": (lambda f: f["sales"], "receivables", False),
    "sales_growth": (lambda f: f["sales"] - f["last_sales"], "last_sales", True),
    "research_to_sales": (lambda f: f["research"], "sales", True),
}
RATIO_NAMES = frozenset(_RATIOS)


def ratios(figures: Mapping[str, float]) -> dict[str, float]:
    """Those that the figures allow. Over a base of 0 a ratio is infinite; over a negative one it has no meaning."""
    found = {}
    for name, (top, bottom, is_percent) in _RATIOS.items():
        try:
            if figures[bottom] > 0:
                found[name] = round(top(figures) / figures[bottom] * (100 if is_percent else 1), 2)
            elif figures[bottom] == 0 and top(figures):
                found[name] = copysign(inf, top(figures))
        except KeyError:
            continue
    return found
