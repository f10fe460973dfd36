"""Refits each product's take-up on its own outcomes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.demand.fitting import Estimate, FittedDemand
from domain.demand.like_for_like import completed, demand_with_slope, like_for_like_slope, loan_shapes
from domain.logit import log_loss
from services.office.models.factors import is_missing
from services.office.models.outcome_files import Merged
from services.office.models.take_up import FEWEST_OF_EACH, feature_of
from services.policy.demand import FittedTakeUp
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.take_up import category_of, design_of

FEWEST_OFFERS = 50
MODEL_NAME = "joint logit"
_FEWEST_DEPARTURES = 0.1  # the share of offers off the recommended rate, for the slope to rest on them


@dataclass(frozen=True)
class Refit:
    """One product's. There is a `model` to adopt unless `why_not` gives the reason."""

    product: str
    rows: pd.DataFrame
    why_not: str = ""
    slope: Estimate | None = None
    model: FittedTakeUp | None = None
    level: float | None = None  # the logit's a, for the average offer
    log_loss: float | None = None  # held out
    elasticity: float | None = None

    @property
    def is_weak(self) -> bool:
        return self.model is not None and self.slope is not None and not self.slope.is_significant


def _column(values: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(dtype=float)
    return np.array([category_of(value) for value in values], dtype=object)


def _candidates(rows: pd.DataFrame, design: Array, policy: Policy) -> Array:
    """What may have moved both the rate and the customer's other offers."""
    pds = rows["grade"].map({grade.name: max(grade.pd, 1e-4) for grade in policy.scale}).to_numpy(dtype=float)
    shapes = loan_shapes(_column(rows["amount"]), _column(rows["term"]), pds)
    columns = np.hstack([shapes, pd.get_dummies(rows[["grade", "sector"]]).to_numpy(dtype=float)])
    recommended = _column(rows["recommended_rate"])
    if np.mean(np.abs(recommended - _column(rows["rate"])) > 0.005) < _FEWEST_DEPARTURES:
        return columns
    # It carries what the file leaves out, such as security and the day's cost of funds.
    return np.column_stack([columns, completed(recommended, np.hstack([design, columns]))])


def _refit(merged: Merged, rows: pd.DataFrame, product: Product, policy: Policy) -> Refit:
    taken, rate = _column(rows["accepted"]), _column(rows["rate"]) / 100
    if len(rows) < FEWEST_OFFERS or min(taken.sum(), (1 - taken).sum()) < FEWEST_OF_EACH:
        needs = f"{FEWEST_OFFERS}, with {FEWEST_OF_EACH} won and {FEWEST_OF_EACH} lost"
        return Refit(product.name, rows, f"too few offers (a fit needs {needs})")
    names = ["grade", "amount", "term", *(feature.name for feature in product.asked_features)]
    values = {name: _column(rows[name]) for name in names if name in rows}
    values = {name: column for name, column in values.items() if len(set(column[~is_missing(column)])) > 1}
    table = merged.table(rows[:1])
    features = [feature_of(table, name, values, policy, bends=name in ("amount", "term")) for name in values]
    design = design_of(features, values, len(rows))
    candidates = _candidates(rows, design, policy)
    slope = like_for_like_slope(design, candidates, rate, taken)
    if slope is None:
        return Refit(product.name, rows, "like loans were all offered one rate, so its effect cannot be measured")
    if slope.value <= 0:
        return Refit(product.name, rows, "the slope has the wrong sign, as if dearer sold more", slope)
    demand, out = demand_with_slope(slope.value, design, rate, taken), np.arange(len(rows)) % 4 == 3
    trial_slope = like_for_like_slope(design[~out], candidates[~out], rate[~out], taken[~out])
    trial = demand_with_slope(trial_slope.value if trial_slope else 0, design[~out], rate[~out], taken[~out])
    model = FittedTakeUp(
        name=MODEL_NAME,
        features=tuple(features),
        demand=demand,
        lowest_rate=float(rows["rate"].min()),
        highest_rate=float(rows["rate"].max()),
    )
    loss = log_loss(trial.log_odds(design[out], rate[out]), taken[out])
    elasticity = FittedDemand(demand, np.zeros(0)).elasticity(design, rate)
    return Refit(product.name, rows, "", slope, model, demand.level[0], loss, elasticity)


def refits(merged: Merged, policy: Policy) -> list[Refit]:
    """For each of the policy's products, and then each other that the files name."""
    groups = {str(key): rows for key, rows in merged.rows.groupby(merged.rows["product"].str.casefold())}
    known = [
        _refit(merged, groups.pop(product.name.casefold(), merged.rows[:0]), product, policy)
        for product in policy.products
    ]
    return known + [Refit(rows["product"].iloc[0], rows, "it is not in the policy") for rows in groups.values()]
