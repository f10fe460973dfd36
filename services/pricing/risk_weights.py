"""The regulator's risk weight, by the one rule that prices, the bank's ratio and the stress test share."""

from typing import NamedTuple

import numpy as np

from domain.arrays import Array
from domain.value.capital import AssetClass, irb_risk_weight
from services.policy.bank import Capital
from services.policy.products import Risk


class Security(NamedTuple):
    """What Basel makes of a loan's collateral, in fractions."""

    lgd_floor: Array
    weighted_share: Array  # of the exposure, after financial collateral


def weight_of(capital: Capital, risk: Risk, pd: Array, lgd: Array, maturity: Array, security: Security) -> Array:
    """By IRB, with the policy's floors, where the policy uses IRB, and otherwise standardised. All in fractions."""
    standardised = risk.risk_weight / 100 * security.weighted_share
    if capital.method != "irb":
        return standardised
    least_pd = capital.pd_floor / 100 * (2 if risk.asset_class is AssetClass.REVOLVING else 1)
    pd, lgd = np.clip(pd, least_pd, 1 - 1e-9), np.maximum(lgd, security.lgd_floor)
    modelled = irb_risk_weight(risk.asset_class, pd, lgd, maturity, risk.turnover)
    return np.maximum(modelled, capital.output_floor / 100 * standardised)
