"""Turns what is known of an offer into a take-up model's inputs."""

from collections.abc import Mapping, Sequence

import numpy as np

from domain.arrays import Array
from domain.rating.card import category_key
from services.policy.demand import Feature
from services.policy.model import Policy
from services.policy.ties import Tie
from services.pricing.grades import place_by_pd, places_of

_FORMS = {"plain": np.positive, "log": np.log, "inverse": np.reciprocal, "root": np.sqrt}

_IN_OTHER_UNITS = {tie.value for tie in Tie if tie.size != 1}


def category_of(value: object) -> str:
    """A value as a category's name: 36.0 is "36", and NaN is empty."""
    return ("" if np.isnan(value) else f"{value:.15g}") if isinstance(value, float) else str(value)


def raw_columns(feature: Feature, values: Array) -> Array:
    """NaN for a value that is missing or was never seen."""
    if feature.categories:
        places = {category_key(name): place for place, name in enumerate(feature.categories)}
        listed = values.tolist()
        known = {value: places.get(category_key(category_of(value)), -1) for value in set(listed) if value == value}
        found = np.array([known.get(value, -1) for value in listed])[:, None]
        return np.where(found < 0, np.nan, found == np.arange(1, len(feature.categories)))
    capped = np.clip(values.astype(float), feature.low, feature.high)
    return np.column_stack([_FORMS[form](capped) for form in feature.forms])


def coded(feature: Feature, values: Array) -> Array:
    """One feature's centred and scaled columns, (offers, columns). A missing or unseen value is 0, the average."""
    return np.nan_to_num((raw_columns(feature, values) - feature.centres) / feature.scales)


def design_of(features: Sequence[Feature], values: Mapping[str, Array], rows: int) -> Array:
    """The design matrix, (rows, 1 + columns): ones, then each feature coded. `values` is by the feature's name."""
    return np.hstack([np.ones((rows, 1)), *(coded(feature, values[feature.name]) for feature in features)])


def value_for(feature: Feature, policy: Policy, facts: Mapping[str, float | str | None]) -> float | str:
    """`facts` has the loan's amount, term, ltv, pd, expected_loss, sector and product, and answers by name."""
    if feature.source == "grade" and feature.categories and (places := places_of(policy, feature.categories)):
        return feature.categories[int(np.abs(np.array(places) - place_by_pd(policy, float(facts["pd"] or 0))).argmin())]
    if feature.source in _IN_OTHER_UNITS:
        tie = Tie(feature.source)
        return np.nan if (figure := facts.get(tie.fact)) is None else float(figure) / tie.size
    value = facts.get({"asked": f"asked {feature.name}", "grade": "pd"}.get(feature.source, feature.source))
    return ("" if feature.categories else np.nan) if value is None else value
