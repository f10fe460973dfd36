"""Regulatory capital for each unit of balance."""

from enum import StrEnum

import numpy as np

from domain.arrays import Array, Curves, ratio, remaining_sum
from domain.special import ndtr, ndtri

RISK_WEIGHT_PER_CAPITAL = 12.5  # 1 / 8%
_IRB_CONFIDENCE = 0.999
_LOWEST_PD = 1e-5  # the maturity adjustment has a pole just under 3e-6


class AssetClass(StrEnum):
    """The Basel IRB class, which sets the asset correlation and whether maturity counts."""

    CORPORATE = "corporate"
    MORTGAGE = "residential_mortgage"
    OTHER_RETAIL = "other_retail"
    REVOLVING = "qrre"


class CollateralClass(StrEnum):
    """The Basel kind of collateral, which sets the floor under the LGD of what it covers."""

    FINANCIAL = "financial"
    RECEIVABLES = "receivables"
    REAL_ESTATE = "real_estate"
    PHYSICAL = "other_physical"


# CRE32.16 and 32.58. For a mortgage or a revolving retail loan the floor is the same whatever secures it.
LGD_FLOORS = {
    AssetClass.CORPORATE: 0.25,
    AssetClass.MORTGAGE: 0.05,
    AssetClass.OTHER_RETAIL: 0.30,
    AssetClass.REVOLVING: 0.50,
}
SECURED_LGD_FLOORS = {
    CollateralClass.FINANCIAL: 0.0,
    CollateralClass.RECEIVABLES: 0.10,
    CollateralClass.REAL_ESTATE: 0.10,
    CollateralClass.PHYSICAL: 0.15,
}
SUPERVISORY_HAIRCUT = 0.40  # CRE32.11, on all but financial collateral


def irb_correlation(asset_class: AssetClass, pd: Array, turnover: Array | float = 50.0) -> Array:
    """`turnover` is a company's annual sales in millions of euros."""

    def blend(at_high_pd: float, at_low_pd: float, decay: float) -> Array:
        weight = np.expm1(-decay * pd) / np.expm1(-decay)
        return at_high_pd * weight + at_low_pd * (1 - weight)

    match asset_class:
        case AssetClass.CORPORATE:
            return blend(0.12, 0.24, 50) - 0.04 * (1 - (np.clip(turnover, 5, 50) - 5) / 45)
        case AssetClass.MORTGAGE:
            return np.full_like(pd, 0.15)
        case AssetClass.OTHER_RETAIL:
            return blend(0.03, 0.16, 35)
        case AssetClass.REVOLVING:
            return np.full_like(pd, 0.04)


def irb_risk_weight(
    asset_class: AssetClass, pd: Array, lgd: Array, maturity: Array | float, turnover: Array | float = 50.0
) -> Array:
    """The Basel risk-weight function, without the 1.06 scaling. `maturity` is in years."""
    pd = np.maximum(pd, _LOWEST_PD)
    correlation = irb_correlation(asset_class, pd, turnover)
    stressed_pd = ndtr((ndtri(pd) + np.sqrt(correlation) * ndtri(_IRB_CONFIDENCE)) / np.sqrt(1 - correlation))
    weight = RISK_WEIGHT_PER_CAPITAL * (stressed_pd - pd) * lgd
    if asset_class is not AssetClass.CORPORATE:
        return weight
    slope = (0.11852 - 0.05478 * np.log(pd)) ** 2
    return weight * (1 + (np.clip(maturity, 1, 5) - 2.5) * slope) / (1 - 1.5 * slope)


def remaining_life(balances: Curves, length: Curves) -> Curves:
    """The principal-weighted years left at the start of each period."""
    return ratio(remaining_sum(balances * length), balances, 0.0)
